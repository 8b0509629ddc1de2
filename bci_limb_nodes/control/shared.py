"""Shared control: the wearer chooses and vetoes, and the limb does the rest."""

import math
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any

from bci_limb_nodes.control.choosing import Chooser, Signal
from bci_limb_nodes.control.motion import Motion
from bci_limb_nodes.robots.actions import Action, Choosing
from bci_limb_nodes.robots.profile import Profile

PAUSE, GO_ON, GO_BACK, UNLOCK = "pause", "go on", "go back", "unlock"
#: Decisions further apart than this have a gap between them.
_MAX_STEP_S = 0.5


class Phase(StrEnum):
    CHOOSING = "choosing"
    MOVING = "moving"
    PAUSED = "paused"
    WAITING = "waiting"
    LOCKED = "locked"


class SharedControl:
    """Runs a profile's actions on signal time."""

    def __init__(self, profile: Profile, signal: Signal) -> None:
        self._profile, self._signal, self._choosing = profile, signal, profile.choosing or Choosing()
        self._actions = {action.name: action for action in profile.actions}
        self.targets = {joint.name: joint.home for joint in profile.joints}
        self.motion: Motion | None = None
        #: Every action that was begun.
        self.chosen: list[str] = []
        self._time_s = math.nan
        self._enter(Phase.CHOOSING)

    def offer(self, actions: Sequence[Action]) -> None:
        """A planner's goals, in place of those that it offered before."""
        before, self._actions = self._actions, {each.name: each for each in (*self._profile.actions, *actions)}
        if self.phase is Phase.CHOOSING and list(before) != list(self._actions):
            self._enter(Phase.CHOOSING)

    def reset(self) -> None:
        """The signal was lost. An action halts, and does not go on unasked."""
        self._time_s = math.nan

    def place(self, positions: Mapping[str, float]) -> None:
        """Go on from here, as when the limb is not armed. Nothing is chosen meanwhile."""
        self.targets |= {j.name: j.limits.clip(positions[j.name]) for j in self._profile.joints if j.name in positions}
        self._enter(Phase.PAUSED if self.phase is Phase.MOVING else self.phase)

    def lock(self) -> None:
        self._enter(Phase.LOCKED)

    def begin(self, name: str) -> None:
        self.motion = Motion(self._actions[name], self._profile.joints, self.targets)
        self.chosen.append(name)
        self._enter(Phase.MOVING)

    def step(
        self, efforts: Mapping[str, float], leads: Sequence[float], time_s: float, positions: Mapping[str, float]
    ) -> dict[str, float]:
        """The targets after one decision. ``leads`` are the movements' log odds against rest, or none if it is held."""
        elapsed_s, self._time_s = time_s - self._time_s, time_s
        if not leads or not 0 < elapsed_s <= _MAX_STEP_S:
            if self.phase is Phase.MOVING:
                self._enter(Phase.PAUSED, "the signal was lost")
            return self.targets
        self._phase_s += elapsed_s
        if (choice := self.chooser.step(leads, elapsed_s)) is not None:
            self._obey(choice)
        elif self.phase is Phase.MOVING and self.motion:
            self._advance(self.motion, elapsed_s, positions)
        elif self.phase is Phase.CHOOSING and 0 < self._choosing.lock_after_s < self._phase_s:
            self.lock()
        return self.targets

    def view(self) -> dict[str, Any]:
        """What the wearer is shown, fit for JSON."""
        chooser = self.chooser
        options = [
            {"name": name, "evidence": round(share, 2), "class": chooser.class_for(name)}
            for name, share in zip(chooser.options, chooser.progress(), strict=True)
        ]
        action, returning = (self.motion.action.name, self.motion.returning) if self.motion else ("", False)
        state = {"phase": str(self.phase), "reason": self._reason, "action": action, "returning": returning}
        return state | {"options": options, "offered": chooser.offered, "mode": chooser.mode, "count": len(self.chosen)}

    def _advance(self, motion: Motion, elapsed_s: float, positions: Mapping[str, float]) -> None:
        motion.advance(elapsed_s)
        self.targets = motion.targets
        if motion.obstructed(positions):
            free = (joint for joint in self._profile.joints if joint.holding_effort is None)
            # What it had not caught up with is given up, but never further than it may lag.
            for joint in (joint for joint in free if joint.name in positions):
                lag = min(max(self.targets[joint.name] - positions[joint.name], -joint.tolerance), joint.tolerance)
                self.targets[joint.name] = joint.limits.clip(self.targets[joint.name] - lag)
            self._enter(Phase.PAUSED, "something is in the way")
        elif motion.finished and (motion.returning or motion.action.then == "stay"):
            self.motion = None
            self._enter(Phase.CHOOSING)
        elif motion.finished and motion.action.then == "return":
            motion.turn_back(self.targets)
        elif motion.finished:
            self._enter(Phase.WAITING)

    def _obey(self, choice: str) -> None:
        if self.phase is Phase.LOCKED:
            unlocked = (
                Phase.CHOOSING if self.motion is None else Phase.WAITING if self.motion.finished else Phase.PAUSED
            )
            self._enter(unlocked if choice == UNLOCK else Phase.LOCKED)
        elif self.motion is None:
            self.begin(choice)
        elif choice == PAUSE:
            self._enter(Phase.PAUSED)
        else:
            (self.motion.turn_back if choice == GO_BACK else self.motion.go_on)(self.targets)
            self._enter(Phase.MOVING)

    def _enter(self, phase: Phase, reason: str = "") -> None:
        self.phase, self._reason, self._phase_s = phase, reason, 0.0
        rate, returning = self._choosing.error_rate, bool(self.motion and self.motion.returning)
        # Going back lets go of what the action has grasped, so it takes twice the evidence.
        letting_go = rate**2 if self.motion and self.motion.holding else rate
        offers = {
            Phase.CHOOSING: dict.fromkeys(self._actions, rate),
            Phase.MOVING: {PAUSE: rate},
            Phase.PAUSED: {GO_ON: letting_go} if returning else {GO_ON: rate, GO_BACK: letting_go},
            Phase.WAITING: {GO_BACK: letting_go},
            Phase.LOCKED: {UNLOCK: rate**2, "stay locked": rate**2},
        }[phase]
        self.chooser = Chooser(list(offers), self._signal, list(offers.values()), paced=phase is Phase.LOCKED)
