"""Moves one joint's setpoint towards its target, within the limits of position, speed, acceleration and effort."""

import math
from dataclasses import replace

from bci_limb_nodes.control.command import LIFE_S
from bci_limb_nodes.hardware.driver import TICK_S, WATCHDOG_S, Feedback, Setpoint
from bci_limb_nodes.hardware.stall import StallDetector
from bci_limb_nodes.hardware.trail import Trail
from bci_limb_nodes.robots.actuators import Valves
from bci_limb_nodes.robots.laws import OneSpeed
from bci_limb_nodes.robots.profile import Joint

#: When its command runs out, a joint comes to rest within this time, however gentle its acceleration.
BRAKE_S = 0.07
#: A late tick makes up for no more time than this, so that the setpoint never leaps.
MAX_STEP_S = 0.05
_ARRIVED = 1e-7
_NOWHERE = (math.inf, -math.inf)


class Axis:
    def __init__(self, joint: Joint) -> None:
        self.joint = joint
        self.setpoint = Setpoint(joint.home, effort=joint.limits.effort)
        self._target, self._pace, self._expires_s = joint.home, 0.0, -math.inf
        #: The targets that mean: stay.
        self._stay = _NOWHERE
        self._stall = StallDetector(joint.slack)
        # While it is blocked: the newest target, and the one at which the sender stopped pushing.
        self._asked = joint.home
        self._paused_at: float | None = None
        self.place(joint.home)

    def place(self, position: float, goal: float | None = None) -> None:
        """Stand still with no target, at the ``goal`` that the device holds if it tells one.

        Senders know only the position, and keep within the limits. So a target that is either means: stay.
        """
        goal = position if goal is None else goal
        here = (position, goal, self.joint.limits.clip(position))
        jitter = self.joint.slack / 10
        self._stand(goal, (min(here) - jitter, max(here) + jitter) if len(set(here)) > 1 else _NOWHERE)
        #: The way in which the joint was found blocked, 1 or -1, until it is asked to move anew.
        self.blocked = 0
        self._trail = Trail(self.joint.tolerance)
        self._valve_speed = 0.0

    def reckon(self) -> None:
        """The device tells no position, so that of a pair of valves is worked out from the time that they are open."""
        if isinstance(self.joint.actuator, Valves) and isinstance(self.joint.law, OneSpeed):
            self._valve_speed = self.joint.law.speed

    def aim(self, target: float, duration_s: float, now_s: float) -> None:
        """Head for a target within the limits, at the pace that gets there in ``duration_s``."""
        if self._stay[0] <= target <= self._stay[1] and not self._tries_again(target):
            return
        self._stay, self.blocked = _NOWHERE, 0
        if self.setpoint.effort != self.joint.limits.effort:
            self.setpoint = replace(self.setpoint, effort=self.joint.limits.effort)
        pace = abs(target - self.setpoint.position) / duration_s if duration_s > 0 else math.inf
        if target == self._target:
            # Repeating a target must not put off the arrival.
            pace = max(pace, self._pace)
        self._target, self._pace, self._expires_s = target, min(pace, self.joint.limits.speed), now_s + LIFE_S

    def watch(self, feedback: Feedback, now_s: float) -> None:
        """Back off if the joint is blocked. A grasp keeps its holding effort instead, if the device can limit that."""
        name, goal = self.joint.name, self.setpoint.position
        if not feedback.measured or name not in feedback.positions or self.blocked:
            return
        position = feedback.positions[name]
        self._trail.note(goal, position, now_s)
        if not (direction := self._stall.direction(goal, position, now_s)):
            return
        edge = position - direction * self.joint.slack / 10
        stay = (edge, math.inf) if direction > 0 else (-math.inf, edge)
        self.blocked, self._asked, self._paused_at = direction, self._target, None
        if self.joint.holding_effort is not None and name in feedback.effort_limited:
            self.setpoint = replace(self.setpoint, effort=self.joint.holding_effort)
            self._stand(goal, stay)
        else:
            self._stand(self._trail.hold(position), stay)

    def error(self, position: float, limited: bool) -> float:
        """How far the joint is from following. With no limit on its force, a block excuses nothing that is asked."""
        return abs(position - (self._asked if self.blocked and not limited else self.setpoint.position))

    def advance(self, elapsed_s: float, now_s: float) -> None:
        if self._valve_speed:
            self._switch_valves(elapsed_s, now_s)
            return
        position, velocity, step_s = self.setpoint.position, self.setpoint.velocity, min(elapsed_s, MAX_STEP_S)
        if not velocity and position == self._target:
            return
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

    def _stand(self, goal: float, stay: tuple[float, float]) -> None:
        self.setpoint = Setpoint(goal, effort=self.setpoint.effort)
        self._target, self._pace, self._expires_s, self._stay = goal, 0.0, -math.inf, stay
        self._stall.reset()

    def _tries_again(self, target: float) -> bool:
        """Whether a blocked joint's target has come to rest, and now goes on. One long push does not hammer."""
        if not self.blocked:
            return False
        if self._paused_at is not None and (target - self._paused_at) * self.blocked > self.joint.slack:
            return True
        reference = self._asked if self._paused_at is None else self._paused_at
        if (target - reference) * self.blocked <= 0:
            self._paused_at = target
        self._asked = target
        return False

    def _switch_valves(self, elapsed_s: float, now_s: float) -> None:
        position = self.setpoint.position + self.setpoint.velocity * min(elapsed_s, WATCHDOG_S)
        offset, one_tick = self._target - position, self._valve_speed * TICK_S
        if self.setpoint.velocity:
            # It runs a little past its target, or it would close between any two commands of one stroke.
            velocity = self.setpoint.velocity
            if offset * math.copysign(1, velocity) < -0.75 * one_tick:
                self._stand(position, (self._target, self._target))
                return
        else:
            velocity = math.copysign(self._valve_speed, offset) if abs(offset) >= one_tick else 0.0
        ahead = position + velocity * TICK_S
        if now_s > self._expires_s or (self.joint.limits.clip(ahead) - ahead) * velocity < 0:
            velocity = 0.0
        self.setpoint = Setpoint(position, velocity, self.setpoint.effort)

    def _approach(self, offset: float, step_s: float) -> float:
        """The highest velocity from which, after this step, the joint can still brake short of its target."""
        distance, acceleration = abs(offset) - _ARRIVED / 2, self.joint.acceleration
        if distance < _ARRIVED / 2:
            return 0.0
        # The root of v step + v^2 / 2a = distance, in the form that loses no digits.
        speed = 2 * distance / (step_s + math.sqrt(step_s**2 + 2 * distance / acceleration))
        return math.copysign(min(speed, self._pace), offset)
