"""A Pololu Maestro on its USB command port, in the compact protocol of its user's guide (0J40, section 5)."""

import math
import struct
from collections.abc import Mapping

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import Feedback, Setpoint
from bci_limb_nodes.hardware.drivers.serial_driver import SPEED_MARGIN, SerialDriver
from bci_limb_nodes.hardware.drivers.serial_line import DeviceError
from bci_limb_nodes.robots.actuators import PULSE_US, Servo
from bci_limb_nodes.robots.profile import Joint, Profile

SET_TARGET, SET_SPEED, SET_ACCELERATION, GET_POSITION, GET_ERRORS = 0x84, 0x87, 0x89, 0x90, 0xA1
_ERRORS = (
    "serial signal",
    "serial overrun",
    "serial buffer full",
    "serial CRC",
    "serial protocol",
    "serial timeout",
    "script stack",
    "script call stack",
    "script program counter",
)
_BAUD = 115_200  # The command port ignores it.
_N_CHANNELS = 24
_STEPS_PER_US = 4
_SPEED_UNIT_S = 0.01
_LARGEST_VALUE = 0x3FFF
# A Maestro runs on to its target whatever becomes of the host. So no target is ever further from the output that it
# last reported than this much travel, and motion ends by itself.
_LEAD_S = 0.06


def command(code: int, channel: int, value: int) -> bytes:
    return bytes((code, channel, value & 0x7F, value >> 7))


class MaestroDriver(SerialDriver):
    """Drives position servos only: nothing in a Maestro is sure to stop a motor or close a valve."""

    device = "Maestro"
    advice = "Use the first of its two ports, in the mode 'USB Dual Port' without CRC, and only channels that it has"

    def __init__(self, address: str, profile: Profile) -> None:
        self._servos = {joint.name: _servo(joint, profile) for joint in profile.joints}
        self._speeds_us_s = {
            joint.name: joint.limits.speed * self._servos[joint.name].scale for joint in profile.joints
        }
        self._question = bytes(byte for servo in self._servos.values() for byte in (GET_POSITION, servo.channel))
        self._question += bytes((GET_ERRORS,))
        self._answer = struct.Struct(f"<{len(self._servos) + 1}H")
        self._forget()
        super().__init__(address, _BAUD, profile)

    def _forget(self) -> None:
        self._received = b""
        self._n_answers: int | None = None
        self._outputs_us: dict[str, float] = {}

    def _exchange(self, now_s: float) -> Feedback | None:
        arrived = self._line.read()
        if self._n_answers is None:
            self._n_answers = 0
            self._line.write(self._limits() + self._question)
            return None
        self._received += arrived
        if len(self._received) >= self._answer.size:
            answer, self._received = self._received, b""
            self._n_answers += 1
            # The first answer only clears the errors from before our time.
            if self._n_answers > 1:
                self._take(answer)
            self._line.write(self._question)
        if self._n_answers < 2:
            return None
        return Feedback(positions={name: self._servos[name].from_device(us) for name, us in self._outputs_us.items()})

    def _take(self, answer: bytes) -> None:
        # Replies have no frame, so nothing after a stray byte can be trusted.
        if len(answer) != self._answer.size:
            raise DeviceError("sends more than it was asked for. Is it a Maestro?")
        *steps, errors = self._answer.unpack(answer)
        if errors:
            names = ", ".join(name for bit, name in enumerate(_ERRORS) if errors >> bit & 1)
            raise DeviceError(f"reports an error: {names or 'unknown'}. Look at its Control Center's Errors tab")
        outputs_us = {name: step / _STEPS_PER_US for name, step in zip(self._servos, steps, strict=True) if step}
        for name, output_us in outputs_us.items():
            if not PULSE_US[0] <= output_us <= PULSE_US[1]:
                raise DeviceError(f"reports a pulse of {output_us:g} us for {name}. Set its channel's mode to Servo")
        self._outputs_us = outputs_us
        self._note_answer()

    def _limits(self) -> bytes:
        commands = []
        for name, servo in self._servos.items():
            speed = math.ceil(self._speeds_us_s[name] * SPEED_MARGIN * _STEPS_PER_US * _SPEED_UNIT_S)
            commands.append(command(SET_SPEED, servo.channel, min(speed, _LARGEST_VALUE)))
            commands.append(command(SET_ACCELERATION, servo.channel, 0))
        return b"".join(commands)

    def _drive(self, setpoints: Mapping[str, Setpoint]) -> None:
        commands = []
        for name, servo in self._servos.items():
            target_us, lead_us = servo.to_device(setpoints[name].position), self._speeds_us_s[name] * _LEAD_S
            # A channel that is off goes straight to its first target.
            output_us = self._outputs_us.setdefault(name, target_us)
            target_us = min(max(target_us, output_us - lead_us), output_us + lead_us)
            commands.append(command(SET_TARGET, servo.channel, round(target_us * _STEPS_PER_US)))
        self._line.write(b"".join(commands))

    def _hold(self) -> None:
        """The last targets are all but reached. Sending the older, reported outputs would move the servos back."""


def _servo(joint: Joint, profile: Profile) -> Servo:
    where = f"{profile.path}: joints.{joint.name}"
    if joint.actuator is None:
        raise InputError(f"{where} does not say how it is wired to a Maestro. Add a servo section.")
    if not isinstance(joint.actuator, Servo):
        raise InputError(f"{where} is no servo, and a Maestro would let it run on if the host died. Use an Arduino.")
    if joint.actuator.channel >= _N_CHANNELS:
        raise InputError(f"{where} uses channel {joint.actuator.channel}. The largest Maestro has 0 to 23.")
    return joint.actuator
