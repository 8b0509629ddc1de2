"""Moves one joint slowly, on request, and tells what its device is sent: the way to find a calibration."""

import math
import time
from collections.abc import Callable
from typing import Protocol

from bci_limb_nodes.control.command import Command
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import TICK_S, Driver
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.hardware.supervisor import Supervisor
from bci_limb_nodes.robots.actuators import Servo
from bci_limb_nodes.robots.laws import OneSpeed
from bci_limb_nodes.robots.profile import Joint, Profile

#: How long to wait for a device or a node to answer.
PATIENCE_S = 10.0
_NUDGES_IN_TRAVEL = 50
#: The time after which a joint that has not quite arrived is taken to be as near as it gets.
_SETTLE_S = 2.0


class Limb(Protocol):
    """Both methods give the joints' positions, and raise ``InputError`` unless the limb is armed."""

    def arm(self) -> dict[str, float]: ...

    def follow(self, command: Command) -> dict[str, float]:
        """Send a command, and let a moment pass."""


class WiredLimb:
    """A driver in this process, behind a supervisor of its own. It needs no ROS."""

    def __init__(self, profile: Profile, driver: Driver) -> None:
        self._latch = Latch()
        self._supervisor = Supervisor(profile, driver, self._latch)

    def arm(self) -> dict[str, float]:
        give_up_s = time.monotonic() + PATIENCE_S
        while time.monotonic() < give_up_s and not (self._supervisor.feedback.ready or self._supervisor.feedback.fault):
            self._tick()
        if refusal := self._latch.arm("to jog"):
            raise InputError(f"Cannot arm: {refusal}.")
        return self._supervisor.positions

    def follow(self, command: Command) -> dict[str, float]:
        self._supervisor.command([command], time.monotonic())
        self._tick()
        if not self._latch.armed:
            raise InputError(f"The limb is {self._latch.state}: {self._latch.reason}.")
        return self._supervisor.positions

    def _tick(self) -> None:
        time.sleep(TICK_S)
        self._supervisor.tick(time.monotonic())


class Jogger:
    """Arms the limb when it is built."""

    def __init__(self, limb: Limb, joint: Joint) -> None:
        self._limb, self._joint = limb, joint
        self._position = limb.arm()[joint.name]
        self._target, self._duration_s = joint.limits.clip(self._position), 1.0

    def request(self, text: str) -> float:
        """The position that a typed line asks for: a number, or a nudge for each ``+`` or ``-``."""
        limits, text = self._joint.limits, text.strip()
        if set(text) <= {"+", "-"}:
            nudge = (limits.upper - limits.lower) / _NUDGES_IN_TRAVEL
            return limits.clip(self._target + nudge * (text.count("+") - text.count("-")))
        try:
            return check_position(self._joint, float(text))
        except InputError:
            raise
        except ValueError:
            raise InputError(f"Type a position in {limits.unit} such as 0.1, or +, - or q.") from None

    def go_to(self, target: float) -> None:
        joint = self._joint
        speed = joint.law.speed if isinstance(joint.law, OneSpeed) else joint.limits.speed / 4
        self._target, self._duration_s = target, abs(target - self._position) / speed
        near, give_up_s = (joint.limits.upper - joint.limits.lower) * 1e-4, time.monotonic() + self._duration_s
        self.hold(lambda: abs(self._position - target) < near or time.monotonic() > give_up_s + _SETTLE_S)

    def hold(self, until: Callable[[], bool]) -> None:
        """Keep on sending the target, since a silent sender loses the limb."""
        while not until():
            command = Command([self._joint.name], [self._target], self._duration_s)
            self._position = self._limb.follow(command)[self._joint.name]

    def report(self) -> str:
        joint = self._joint
        parts = [f"{joint.name} {round(self._position, 3) + 0:+.3f} {joint.limits.unit}"]
        if isinstance(joint.actuator, Servo):
            parts.append(f"servo {joint.actuator.to_device(self._position):.0f} us")
        if joint.dynamixel is not None:
            parts.append(f"dynamixel {joint.dynamixel.to_device(self._position):.0f} ticks")
        return "   ".join(parts)


def check_position(joint: Joint, position: float) -> float:
    limits = joint.limits
    if not (math.isfinite(position) and limits.lower <= position <= limits.upper):
        raise InputError(
            f"{joint.name} cannot go to {position:g}. Choose from {limits.lower:g} to {limits.upper:g} {limits.unit}."
        )
    return position
