"""Control laws: how the drive of a joint's opposing muscles, from -1 to 1, moves its target.

Equation numbers are those of Aasted (2011), *Hybrid Sensing and Adaptive Control for Direct Brain Actuation of
Artificial Limbs*. His laws step once a control cycle. Here each is solved over the time that has passed, so the rate
of decisions does not change the motion.
"""

import math
from dataclasses import dataclass
from typing import Protocol

from bci_limb_nodes.robots.limits import Limits
from bci_limb_nodes.yaml_file import Section

_PID_STEP_S = 0.002


@dataclass(frozen=True)
class LawState:
    position: float
    #: The summed error of a PID law. None starts it afresh, in balance at ``position``.
    integral: float | None = None


@dataclass(frozen=True)
class Travel:
    """A joint's neutral position, and its limits on either side."""

    home: float
    limits: Limits

    def desired(self, drive: float) -> float:
        """The position that a drive asks for (equations 4.2 and 5.3): home at rest, and a limit at full effort."""
        end = self.limits.upper if drive > 0 else self.limits.lower
        return self.home + abs(drive) * (end - self.home)


class Law(Protocol):
    def step(self, state: LawState, drive: float, elapsed_s: float) -> LawState:
        """The state after ``drive`` has acted for ``elapsed_s``. The caller keeps it within the limits."""


@dataclass(frozen=True)
class Velocity:
    """The drive sets the speed, so the joint stays where it is at rest."""

    speed: float

    def step(self, state: LawState, drive: float, elapsed_s: float) -> LawState:
        return LawState(state.position + drive * self.speed * elapsed_s)


@dataclass(frozen=True)
class OneSpeed(Velocity):
    """Velocity control for valves, which are either open or shut."""

    def step(self, state: LawState, drive: float, elapsed_s: float) -> LawState:
        return super().step(state, (drive > 0) - (drive < 0), elapsed_s)


@dataclass(frozen=True)
class Proportional:
    """Equation 4.1, ``P += G (D - P)``, with the gain ``G = 1 - exp(-elapsed / time constant)``."""

    travel: Travel
    time_constant_s: float

    def step(self, state: LawState, drive: float, elapsed_s: float) -> LawState:
        gain = -math.expm1(-elapsed_s / self.time_constant_s)
        return LawState(state.position + gain * (self.travel.desired(drive) - state.position))


@dataclass(frozen=True)
class Pid:
    """Equations 5.4 and 5.5, ``M = kp E - kd v + ki sum(E)`` with ``E = D - M``, with the sum taken over time."""

    travel: Travel
    kp: float
    ki: float
    kd: float

    def step(self, state: LawState, drive: float, elapsed_s: float) -> LawState:
        home = self.travel.home
        position, desired = state.position - home, self.travel.desired(drive) - home
        integral = position / self.ki if state.integral is None else state.integral
        n_steps = math.ceil(elapsed_s / _PID_STEP_S)
        for _ in range(n_steps):
            # Solved for the new position, which keeps the law stable whatever the gains.
            step_s = elapsed_s / n_steps
            pull, drag = self.kp + self.ki * step_s, self.kd / step_s
            position = (pull * desired + drag * position + self.ki * integral) / (1 + pull + drag)
            integral += (desired - position) * step_s
        return LawState(home + position, integral)


@dataclass(frozen=True)
class Decay:
    """Equations 6.1 and 6.2, ``M = (1 - D) (M + L D drive)`` once every ``cycle_s``, where L is half the travel."""

    travel: Travel
    decay: float
    cycle_s: float

    def step(self, state: LawState, drive: float, elapsed_s: float) -> LawState:
        limits, kept = self.travel.limits, 1 - self.decay
        settled = self.travel.home + kept * drive * (limits.upper - limits.lower) / 2
        return LawState(settled + (state.position - settled) * kept ** (elapsed_s / self.cycle_s))


def read_law(joint: Section, travel: Travel) -> Law:
    """The law that a joint's section chooses. The default is velocity control at half the top speed."""
    top_speed = travel.limits.speed
    if "law" not in joint:
        return Velocity(top_speed / 2)
    law = joint.section("law")
    match law.choice("name", ("velocity", "proportional", "pid", "decay")):
        case "velocity":
            law.allow(("name", "speed"))
            return Velocity(law.positive("speed", top_speed / 2, at_most=top_speed))
        case "proportional":
            law.allow(("name", "time_constant_s"))
            return Proportional(travel, law.positive("time_constant_s", 1.0))
        case "pid":
            law.allow(("name", "kp", "ki", "kd"))
            gains = (0.0, 1000.0)
            return Pid(travel, law.number("kp", 1.0, gains), law.positive("ki", 1.5), law.number("kd", 0.7, gains))
        case _:
            law.allow(("name", "decay", "cycle_s"))
            return Decay(travel, law.positive("decay", 0.08, at_most=0.99), law.positive("cycle_s", 0.1))
