"""Moves one joint's setpoint towards its target, within the limits of position, speed and acceleration."""

import math

from bci_limb_nodes.control.command import LIFE_S
from bci_limb_nodes.control.profile import Joint
from bci_limb_nodes.hardware.driver import Setpoint

#: When its command runs out, a joint comes to rest within this time, however gentle its acceleration.
BRAKE_S = 0.07
_ARRIVED = 1e-7


class Axis:
    def __init__(self, joint: Joint) -> None:
        self.joint = joint
        self.place(joint.home)

    def place(self, position: float) -> None:
        """Stand still here, with no target."""
        self.setpoint = Setpoint(position, effort=self.joint.limits.effort)
        self._target, self._pace, self._expires_s = position, 0.0, -math.inf

    def aim(self, target: float, duration_s: float, now_s: float) -> None:
        """Head for a target within the limits, at the pace that gets there in ``duration_s``."""
        pace = abs(target - self.setpoint.position) / duration_s if duration_s > 0 else math.inf
        if target == self._target:
            # Repeating a target must not put off the arrival.
            pace = max(pace, self._pace)
        self._target, self._pace, self._expires_s = target, min(pace, self.joint.limits.speed), now_s + LIFE_S

    def advance(self, step_s: float, now_s: float) -> None:
        position, velocity = self.setpoint.position, self.setpoint.velocity
        acceleration = self.joint.acceleration
        if now_s >= self._expires_s + BRAKE_S:
            self.setpoint = Setpoint(position, effort=self.setpoint.effort)
            return
        if now_s > self._expires_s:
            wanted, acceleration = 0.0, max(acceleration, self.joint.limits.speed / BRAKE_S)
        else:
            wanted = self._approach(self._target - position, step_s)
        change = acceleration * step_s
        velocity = min(max(wanted, velocity - change), velocity + change)
        self.setpoint = Setpoint(position + velocity * step_s, velocity, self.setpoint.effort)

    def _approach(self, offset: float, step_s: float) -> float:
        """The highest velocity from which, after this step, the joint can still brake short of its target."""
        distance, acceleration = abs(offset) - _ARRIVED / 2, self.joint.acceleration
        if distance < _ARRIVED / 2:
            return 0.0
        # The root of v step + v^2 / 2a = distance, in the form that loses no digits.
        speed = 2 * distance / (step_s + math.sqrt(step_s**2 + 2 * distance / acceleration))
        return math.copysign(min(speed, self._pace), offset)
