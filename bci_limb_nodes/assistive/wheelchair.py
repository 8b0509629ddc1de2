"""From go, stop, left and right to a velocity. After Mendoza (2012), chapter 5."""

import math
from collections.abc import Sequence
from typing import Any

from bci_limb_nodes.assistive.device import STOP, read_actions
from bci_limb_nodes.hardware.axis import MAX_STEP_S
from bci_limb_nodes.robots.assistive import AssistiveProfile

GO, LEFT, RIGHT = "go", "left", "right"
#: The default and the most that each setting may be, in metres, radians and seconds.
_SETTINGS = {
    "speed": (0.5, 1.7),
    "acceleration": (0.5, 3.0),
    "braking": (1.5, 5.0),
    "turn_speed": (0.8, 2.0),
    "turn_acceleration": (2.0, 6.0),
    "turn_deg": (45.0, 180.0),
    "go_s": (20.0, 600.0),
}


class Wheelchair:
    """Every action runs out by itself: a turn after its angle, and a go after ``go_s`` without another gesture."""

    def __init__(self, profile: AssistiveProfile) -> None:
        classes, section = profile.actions, profile.settings
        self.actions = read_actions(classes, (GO, STOP, LEFT, RIGHT))
        if missing := [action for action in (GO, STOP) if action not in self.actions.values()]:
            classes.refuse("", f"has no gesture for {missing[0]}. Add one")
        section.allow(_SETTINGS)
        self._limits = {name: section.positive(name, *bounds) for name, bounds in _SETTINGS.items()}
        #: Forward in m/s, and to the left in rad/s.
        self.speed = self.turning = 0.0
        self._go_s = self._to_turn = 0.0

    def needs(self) -> Sequence[str]:
        return GO, STOP

    def act(self, action: str, time_s: float) -> None:
        if action == STOP:
            self.let_go()
        elif action == GO or (action and self._go_s):
            self._go_s = self._limits["go_s"]
        if action in (LEFT, RIGHT):
            step = math.radians(self._limits["turn_deg"]) * (1 if action == LEFT else -1)
            self._to_turn = min(max(self._to_turn + step, -math.pi), math.pi)

    def let_go(self) -> None:
        self._go_s = self._to_turn = 0.0

    def halt(self) -> None:
        """Zero at once. The base then brakes as hard as it is set to."""
        self.let_go()
        self.speed = self.turning = 0.0

    def step(self, elapsed_s: float) -> None:
        """Move the velocity on by this much steady time. A late step makes no leap."""
        limits, step_s = self._limits, min(elapsed_s, MAX_STEP_S)
        self._go_s = max(self._go_s - elapsed_s, 0.0)
        speed, change = (limits["speed"], limits["acceleration"]) if self._go_s else (0.0, limits["braking"])
        self.speed = _towards(self.speed, speed, change * step_s)
        # The base kept the last velocity for all the time that has passed.
        left = self._to_turn - self.turning * elapsed_s
        self._to_turn = left if left * self._to_turn > 0 else 0.0
        turning = min(limits["turn_speed"], math.sqrt(limits["turn_acceleration"] * abs(self._to_turn)))
        self.turning = _towards(
            self.turning, math.copysign(turning, self._to_turn), limits["turn_acceleration"] * step_s
        )

    def view(self) -> dict[str, Any]:
        return {
            "line": f"{self.speed:.2f} m/s  {self.turning:+.2f} rad/s",
            "going": self._go_s > 0,
            "speed": round(self.speed, 2),
            "to_turn": round(self._to_turn, 2),
            "turn": math.radians(self._limits["turn_deg"]),
        }


def _towards(value: float, goal: float, most: float) -> float:
    return (goal if abs(goal - value) <= most else value + math.copysign(most, goal - value)) + 0.0
