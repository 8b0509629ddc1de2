"""X-series servos on one bus, after the ROBOTIS e-Manual. It shares no code with dynamixel-sdk."""

import math
import struct
from functools import cache

from support.pty_device import PtyDevice, approach

HEADER, PATTERN, STUFFED = b"\xff\xff\xfd\x00", b"\xff\xff\xfd", b"\xff\xff\xfd\xfd"
SYNC_READ, SYNC_WRITE, STATUS = 0x82, 0x83, 0x55
DRIVE_MODE, OPERATING_MODE, TORQUE, HARDWARE_ERROR, WATCHDOG, VELOCITY, GOAL, PRESENT = (
    10,
    11,
    64,
    70,
    98,
    112,
    116,
    132,
)
MODEL, HOMING_OFFSET, PWM_LIMIT, MAX_POSITION, MIN_POSITION, P_GAIN, GOAL_PWM, CURRENT = 0, 20, 36, 48, 52, 84, 100, 126
XM430_W350 = {MODEL: 1020, PWM_LIMIT: 885, MAX_POSITION: 4095, P_GAIN: 800, GOAL_PWM: 885}
TRIPPED = 0xFF


@cache
def _divided(value):
    for _ in range(8):
        value = (value << 1) ^ (0x18005 if value & 0x8000 else 0)
    return value


def crc(data):
    value = 0
    for byte in data:
        value = _divided(value ^ byte << 8)
    return value.to_bytes(2, "little")


def status_packet(servo_id, data, error=0):
    body = (bytes((STATUS, error)) + data).replace(PATTERN, STUFFED)
    packet = HEADER + struct.pack("<BH", servo_id, len(body) + 2) + body
    return packet + crc(packet)


class Servo:
    def __init__(self, position):
        self.table = bytearray(147)
        self.table[OPERATING_MODE] = 3
        for address, value in XM430_W350.items():
            struct.pack_into("<h", self.table, address, value)
        #: How far a load keeps it below its goal, in ticks.
        self.droop = 0.0
        self.position, self.blocked = position, False
        self.silence_s = 0.0

    def __getitem__(self, address):
        return struct.unpack_from("<i", self.table, address)[0]

    def word(self, address):
        return struct.unpack_from("<h", self.table, address)[0]

    @property
    def pwm(self):
        """As a share of all that it has: the P gain over 128, times the error, cut at Goal PWM."""
        # Stopped by its watchdog, it only carries its load.
        error = self.droop if self.table[WATCHDOG] == TRIPPED else self[GOAL] - self.position
        pwm, most = self.word(P_GAIN) / 128 * error, self.word(GOAL_PWM)
        return max(-most, min(most, pwm)) / 885 * bool(self.table[TORQUE])

    def read(self, address, size):
        struct.pack_into("<h", self.table, CURRENT, round(self.pwm * 2.3 / 0.00269))
        struct.pack_into("<h", self.table, CURRENT - 2, round(self.pwm * 885))  # Present PWM
        struct.pack_into("<i", self.table, PRESENT, round(self.position))
        return bytes(self.table[address : address + size])

    def write(self, address, data):
        value = int.from_bytes(data, "little", signed=True)
        if address in (GOAL, GOAL_PWM, VELOCITY) and self.table[WATCHDOG] == TRIPPED:
            return
        if address == GOAL and not self[MIN_POSITION] <= value <= self[MAX_POSITION]:
            return
        if address == GOAL_PWM and abs(value) > self.word(PWM_LIMIT):
            return
        if address == WATCHDOG and self.table[WATCHDOG] == TRIPPED and data != b"\0":
            return
        if address == TORQUE and not self.table[TORQUE]:
            self.position %= 4096
        self.table[address : address + len(data)] = data

    def advance(self, duration_s):
        self.silence_s += duration_s
        if not self.table[TORQUE]:
            return False
        if 0 < self.table[WATCHDOG] < 128 and self.silence_s > self.table[WATCHDOG] * 0.02:
            self.table[WATCHDOG] = TRIPPED
        if self.blocked or self.table[WATCHDOG] == TRIPPED:
            return False
        before, ticks_s = self.position, self[VELOCITY] * 0.229 * 4096 / 60 or math.inf
        self.position = approach(before, self[GOAL] - self.droop, ticks_s * duration_s)
        return self.position != before


class DynamixelBus(PtyDevice):
    def __init__(self, folder, positions):
        super().__init__(folder)
        self.servos = {servo_id: Servo(position) for servo_id, position in positions.items()}
        #: How often the host spoke while the servos were answering.
        self.collisions = 0

    def answer(self, data):
        reply = b""
        for piece in data.split(HEADER)[1:]:
            self.collisions += bool(reply)
            packet = (HEADER + piece)[: 7 + int.from_bytes(piece[1:3], "little")]
            if len(packet) >= 14 and crc(packet[:-2]) == packet[-2:]:
                reply += self._obey(packet[7], packet[8:-2].replace(STUFFED, PATTERN))
        return reply

    def advance(self, duration_s):
        return sum(servo.advance(duration_s) for servo in self.servos.values()) > 0

    def _obey(self, instruction, parameters):
        (address, size), rest, reply = struct.unpack_from("<HH", parameters), parameters[4:], b""
        for servo in self.servos.values():
            servo.silence_s = 0.0
        if instruction == SYNC_WRITE:
            for start in range(0, len(rest), size + 1):
                if rest[start] in self.servos:
                    self.servos[rest[start]].write(address, rest[start + 1 : start + 1 + size])
        elif instruction == SYNC_READ:
            for servo_id in rest:
                if (servo := self.servos.get(servo_id)) is None:
                    break
                reply += status_packet(servo_id, servo.read(address, size), 0x80 * bool(servo.table[HARDWARE_ERROR]))
        return reply
