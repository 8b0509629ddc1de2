"""What the simulated person sets out to do with each aid. They go by what they are shown, so they mend mistakes."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from bci_limb_nodes.assistive.device import STOP
from bci_limb_nodes.assistive.keyboard import BACKSPACE, SELECT, SPACE
from bci_limb_nodes.assistive.room import BACK
from bci_limb_nodes.assistive.wheelchair import GO, LEFT, RIGHT

View = Mapping[str, Any]

#: The gates of an L-shaped circuit, in metres. It has five left turns and a right one.
COURSE = ((5.0, 0.0), (5.0, 2.5), (2.5, 2.5), (2.5, 5.0), (0.0, 5.0), (0.0, 0.0))
GATE_RADIUS_M = 0.8
SENTENCE = "hello world "
#: From making up one's mind to the chair's answer.
_FORESIGHT_S = 1.0


class Task(Protocol):
    #: What has been achieved, oldest first.
    done: list[str]

    def wish(self, view: View) -> str:
        """The action to take now, or none. It is asked for every view, and heeded when the person is free."""


class Ride:
    def __init__(self) -> None:
        self.done: list[str] = []
        self._n_gates = 0

    def wish(self, view: View) -> str:
        if "pose" not in view:
            return ""
        x_m, y_m, heading = view["pose"]
        ahead_m = view["speed"] * _FORESIGHT_S
        goal = COURSE[self._n_gates % len(COURSE)]
        if math.dist((x_m, y_m), goal) < GATE_RADIUS_M:
            self._n_gates += 1
            laps, gate = divmod(self._n_gates, len(COURSE))
            self.done.append(f"passed gate {gate} of {len(COURSE)}" if gate else f"completed lap {laps} of the course")
            return ""
        x_m, y_m = x_m + ahead_m * math.cos(heading), y_m + ahead_m * math.sin(heading)
        if math.dist((x_m, y_m), goal) < GATE_RADIUS_M / 2 + ahead_m / 2:
            return STOP
        error = math.remainder(math.atan2(goal[1] - y_m, goal[0] - x_m) - heading - view["to_turn"], math.tau)
        if abs(error) < 0.6 * view["turn"]:
            return "" if view["going"] else GO
        if view["going"] and abs(error) > 1.3 * view["turn"]:
            return STOP
        return LEFT if error > 0 else RIGHT


class Typing:
    def __init__(self) -> None:
        self.done: list[str] = []

    def wish(self, view: View) -> str:
        text = view["text"]
        wanted = SENTENCE * (len(text) // len(SENTENCE) + 1)
        key = wanted[len(text)].replace(" ", SPACE) if wanted.startswith(text) else BACKSPACE
        if key != BACKSPACE and len(text) // len(SENTENCE) > len(self.done):
            self.done.append(f"typed {SENTENCE.strip()!r}")
        if view["cursor"] is None:
            return key
        for row, keys in enumerate(view["rows"]):
            if key in keys:
                down, right = row - view["cursor"][0], keys.index(key) - view["cursor"][1]
                return "down" if down > 0 else "up" if down else "right" if right > 0 else "left" if right else SELECT
        return ""


class Switching:
    """Switches each device in turn."""

    def __init__(self) -> None:
        self.done: list[str] = []
        self._lit = ("", "")

    def wish(self, view: View) -> str:
        devices = [(room, name, on) for room, listed in view["rooms"] for name, on in listed]
        rounds, number = divmod(len(self.done), len(devices))
        room, name, on = devices[number]
        if on == (rounds % 2 == 0):
            self.done.append(f"switched {room}/{name} {'on' if on else 'off'}")
            return ""
        before, self._lit = self._lit, (view["room"], view["lit"])
        wanted = name if view["room"] == room else BACK if view["room"] else room
        return SELECT if view["lit"] == wanted and self._lit != before else ""


TASKS: dict[str, Callable[[], Task]] = {"wheelchair": Ride, "keyboard": Typing, "room": Switching}
