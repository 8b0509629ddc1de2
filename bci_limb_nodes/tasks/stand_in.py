"""Stands in for the person's mind: sees the scene late, and picks what to intend."""

from collections import deque
from collections.abc import Mapping

from bci_limb_nodes.control.choosing import Signal
from bci_limb_nodes.control.shared import GO_BACK, GO_ON, PAUSE, UNLOCK, Phase
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.tasks.task import Scene, Task

SIGHT_S = 0.3
#: A joint is left alone within this share of its tolerance.
_NEAR_ENOUGH = 0.9
#: A nudge that moved nothing is tried again for this much longer.
_LONGER_S = 0.08
#: When a signal that fades has left its option's bar this low for so long, it relaxes and tries afresh.
_NOWHERE, _PATIENCE_S, _RELAX_S = 0.3, 6.0, 4.0


class StandIn:
    """Make one for each trial. Like a practised wearer, it knows how late its own signal acts."""

    def __init__(self, task: Task, profile: Profile, signal: Signal) -> None:
        self._task, self._profile, self._signal = task, profile, signal
        self._scenes: deque[Scene] = deque()
        self._late_s, self._place = SIGHT_S + signal.delay_s, 0
        self._speeds = {j.name: getattr(j.law, "speed", j.limits.speed / 2) for j in profile.joints}
        #: The class that it holds, since when, the joint meant, where that was, and which way it should go.
        self._push: tuple[str, float, str, float, int] | None = None
        self._free_s = self._extra_s = 0.0
        self._before: tuple[str, float] | None = None
        self._hopeful_s = 0.0

    def wish(self, scene: Scene) -> str:
        """The movement to intend, or ``""`` for rest."""
        self._scenes.append(scene)
        while len(self._scenes) > 1 and self._scenes[1].time_s <= scene.time_s - SIGHT_S:
            self._scenes.popleft()
        seen = self._scenes[0]
        if "phase" not in seen.view:
            return self._steer(seen)
        right, returning = seen.view["action"] == self._task.goal, seen.view["returning"]
        there = all(abs(seen.positions[j] - at) <= self._task.tolerances[j] for j, at in self._task.route[-1].items())
        wanted = {
            Phase.CHOOSING: "" if there and len(self._task.route) == 1 else self._task.goal,
            Phase.MOVING: "" if right or returning else PAUSE,
            Phase.PAUSED: GO_ON if right or returning else GO_BACK,
            Phase.WAITING: GO_BACK,
            Phase.LOCKED: UNLOCK,
        }[seen.view["phase"]]
        option = next((option for option in seen.view["options"] if option["name"] == wanted), None)
        if option is None or not option["class"] or option["evidence"] > _NOWHERE or len(self._scenes) == 1:
            self._hopeful_s = seen.time_s
        relaxing = (seen.time_s - self._hopeful_s) % (_PATIENCE_S + _RELAX_S) > _PATIENCE_S
        return "" if option is None or (relaxing and self._signal.fades) else str(option["class"])

    def _steer(self, seen: Scene) -> str:
        if self._push is not None and not self._push_is_over(seen):
            return self._push[0]
        if self._push is not None:
            self._before, self._push, self._free_s = self._push[2:4], None, seen.time_s + self._late_s + 0.3
        if seen.time_s < self._free_s:
            return ""
        if self._before is not None:
            name, position = self._before
            still = abs(seen.positions[name] - position) < self._task.tolerances.get(name, 0.0) / 10
            self._extra_s, self._before = self._extra_s + _LONGER_S if still else 0.0, None
        while not (errors := self._errors(seen)) and self._place < len(self._task.route) - 1:
            self._place += 1
        if not errors:
            return ""
        selected = seen.view.get("joint")
        name = str(selected) if selected in errors else next(iter(errors))
        way = 0 if selected not in (None, name) else 1 if errors[name] > 0 else -1
        if label := self._class_for(name if selected is None else None, way):
            self._push = label, seen.time_s, selected or name, seen.positions[selected or name], way
        return label

    def _push_is_over(self, seen: Scene) -> bool:
        assert self._push is not None
        _, since_s, name, _, way = self._push
        held_s = seen.time_s - since_s
        if not way:
            return seen.view["joint"] != name or held_s > 3 * self._late_s
        # What it has asked for and not yet seen is still to come.
        coming = self._speeds[name] * min(held_s - self._extra_s, self._late_s)
        left = way * (self._task.route[self._place][name] - seen.positions[name])
        return left <= coming or held_s > 6.0 or (not self._errors(seen).get(name) and held_s > self._late_s)

    def _errors(self, seen: Scene) -> Mapping[str, float]:
        errors = {name: at - seen.positions[name] for name, at in self._task.route[self._place].items()}
        return {name: off for name, off in errors.items() if abs(off) > _NEAR_ENOUGH * self._task.tolerances[name]}

    def _class_for(self, joint: str | None, way: int) -> str:
        """With no ``joint``, for the one that is selected. With no ``way``, to go on to the next."""
        for label in self._signal.movements:
            drives = self._profile.classes.get(label, {})
            drive = next(iter(drives.values()), 0.0) if joint is None else drives.get(joint, 0.0)
            if drive * way > 0 or (not way and label in self._profile.switches):
                return label
        return ""
