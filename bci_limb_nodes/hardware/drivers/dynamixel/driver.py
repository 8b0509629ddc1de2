"""The conversation on the bus. It is half duplex, so writes go out with the next question, once all have answered."""

import time
from collections.abc import Mapping
from contextlib import suppress

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import Feedback, Setpoint
from bci_limb_nodes.hardware.drivers.dynamixel import registers
from bci_limb_nodes.hardware.drivers.dynamixel.packets import (
    STATUS_BYTES,
    SYNC_BYTES,
    Reply,
    read_replies,
    sync_read,
    sync_write,
)
from bci_limb_nodes.hardware.drivers.dynamixel.servo import WATCHDOG, BusServo
from bci_limb_nodes.hardware.drivers.serial_driver import SerialDriver
from bci_limb_nodes.hardware.drivers.serial_line import DeviceError
from bci_limb_nodes.robots.profile import Profile

_BAUDS = (115_200, 1_000_000, 2_000_000, 3_000_000, 4_000_000)
_DEFAULT_BAUD = 1_000_000
_LONGEST_ROUND_S = 0.018
_RETURN_DELAY_S = 0.0005
_REPLY_TIMEOUT_S = 0.05
_ROUNDS_MISSED = 3


class DynamixelDriver(SerialDriver):
    """Opened as ``dynamixel:PORT`` or ``dynamixel:PORT@BAUD``. Torque comes on at the first move, and stays on."""

    device = "Dynamixel"

    def __init__(self, address: str, profile: Profile) -> None:
        port, baud = _split_address(address, len(profile.joints))
        self._servos = {joint.name: BusServo(joint, profile) for joint in profile.joints}
        self._ids = [servo.id for servo in self._servos.values()]
        self._questions = {block: sync_read(*block, self._ids) for block in (registers.SETUP, registers.STATE)}
        self._n_missed = 0
        self.advice = (
            f"Check the power, and that Dynamixel Wizard finds ID {', '.join(map(str, self._ids))} at {baud} baud"
        )
        self._forget()
        super().__init__(port, baud, profile)

    def close(self) -> None:
        self.halt()
        if self._hold_goals:
            # There will be no next question to send them with, so wait until the bus is free.
            time.sleep(_LONGEST_ROUND_S)
            with suppress(DeviceError):
                self._line.write(self._hold_write())
        super().close()

    def _forget(self) -> None:
        self._block = registers.SETUP
        self._asked_s: float | None = None
        self._received = b""
        self._known = False
        self._pwms: dict[int, int] = {}
        self._sent_pwms: dict[int, int] = {}
        self._goals: dict[int, int] = {}
        self._hold_goals: dict[int, int] = {}
        self._running = False

    def _exchange(self, now_s: float) -> Feedback | None:
        if self._asked_s is None:
            self._line.read()
            self._ask(b"", now_s)
        elif replies := self._complete_replies():
            self._take(replies, now_s)
            self._ask(self._goal_writes(), now_s)
        elif now_s - self._asked_s > _REPLY_TIMEOUT_S:
            self._note_miss(now_s)
            # No new goal goes to servos that cannot be heard.
            self._ask(b"", now_s)
        if not self._known:
            return None
        servos = self._servos.items()
        efforts = {name: effort for name, servo in servos if (effort := servo.effort) is not None}
        return Feedback(
            positions={name: servo.position for name, servo in servos},
            measured=True,
            efforts=efforts,
            effort_limited=frozenset(efforts),
            goals={name: goal for name, servo in servos if (goal := servo.held_goal) is not None},
        )

    def _ask(self, writes: bytes, now_s: float) -> None:
        self._asked_s, self._received = now_s, b""
        self._line.write(writes + self._hold_write() + self._questions[self._block])

    def _complete_replies(self) -> dict[int, Reply]:
        self._received += self._line.read()
        replies = read_replies(self._received, self._block[1])
        return {servo_id: replies[servo_id] for servo_id in self._ids} if replies.keys() >= set(self._ids) else {}

    def _take(self, replies: Mapping[int, Reply], now_s: float) -> None:
        self._note_answer()
        self._asked_s, self._n_missed = None, 0
        if self._block == registers.SETUP:
            for servo in self._servos.values():
                servo.take_setup(replies[servo.id])
            self._block = registers.STATE
            return
        for servo in self._servos.values():
            servo.take_state(replies[servo.id], now_s)
            if servo.state.goal == self._hold_goals.get(servo.id) or servo.state.watchdog == registers.WATCHDOG_TRIPPED:
                self._hold_goals.pop(servo.id, None)
            if self._running:
                servo.check_running(self._sent_pwms.get(servo.id))
        self._known = True

    def _note_miss(self, now_s: float) -> None:
        self._asked_s = None
        replies = read_replies(self._received, self._block[1])
        if len(self._received) > len(replies) * (STATUS_BYTES + self._block[1]):
            self._note_damage(now_s)
        elif replies:
            self._n_missed += 1
            if self._n_missed >= _ROUNDS_MISSED:
                # Each servo waits for the one before it, so only the first that is silent is known to be missing.
                missing = next(servo_id for servo_id in self._ids if servo_id not in replies)
                raise DeviceError(f"with ID {missing} does not answer. Check its cable, its ID and its baud rate")

    def _goal_writes(self) -> bytes:
        if not self._goals:
            return b""
        goals = sync_write(*registers.GOAL_POSITION, self._goals)
        if self._pwms and (not self._running or self._pwms != self._sent_pwms):
            goals, self._sent_pwms = sync_write(*registers.GOAL_PWM, self._pwms) + goals, self._pwms
        if self._running:
            return goals
        self._running, self._hold_goals = True, {}
        # A tripped watchdog locks the goal, and an old goal must be gone before the torque comes on.
        return b"".join(
            (
                sync_write(*registers.BUS_WATCHDOG, dict.fromkeys(self._ids, 0)),
                sync_write(*registers.PROFILE_VELOCITY, {servo.id: servo.velocity for servo in self._servos.values()}),
                goals,
                sync_write(*registers.BUS_WATCHDOG, dict.fromkeys(self._ids, WATCHDOG)),
                sync_write(*registers.TORQUE_ENABLE, dict.fromkeys(self._ids, 1)),
            )
        )

    def _hold_write(self) -> bytes:
        return sync_write(*registers.GOAL_POSITION, self._hold_goals) if self._hold_goals else b""

    def _drive(self, setpoints: Mapping[str, Setpoint]) -> None:
        asked = [(servo, setpoints[name]) for name, servo in self._servos.items()]
        for servo, _ in asked:
            servo.check_within_travel()
        self._goals = {servo.id: servo.goal(setpoint.position) for servo, setpoint in asked}
        self._pwms = {
            servo.id: pwm for servo, setpoint in asked if (pwm := servo.goal_pwm(setpoint.effort)) is not None
        }

    def _hold(self) -> None:
        goals, running = self._goals, self._running
        self._goals, self._running = {}, False
        if not running:
            return
        self._hold_goals = {servo.id: servo.hold_goal(goals[servo.id]) for servo in self._servos.values()}
        if self._asked_s is None or self._complete_replies():
            self._line.write(self._hold_write())


def _split_address(address: str, n_servos: int) -> tuple[str, int]:
    port, text = address.rsplit("@", 1) if "@" in address else (address, str(_DEFAULT_BAUD))
    round_bytes = 2 * SYNC_BYTES + n_servos * (2 + registers.GOAL_POSITION[1] + STATUS_BYTES + registers.STATE[1])
    usable = [str(baud) for baud in _BAUDS if 10 * round_bytes / baud + n_servos * _RETURN_DELAY_S < _LONGEST_ROUND_S]
    if text not in usable:
        remedy = f"Use one of {', '.join(usable)}, as in dynamixel:{port}@{usable[0]}" if usable else "Use fewer"
        raise InputError(
            f"{address}: {n_servos} Dynamixels cannot be read 50 times a second at {text!r} baud. {remedy}."
        )
    return port, int(text)
