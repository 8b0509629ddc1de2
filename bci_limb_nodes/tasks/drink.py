"""Of three cups, take the one that is asked for, bring it to the mouth and put it back."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.drivers.cups import CUPS, MOUTH_M, SCENE, has_fallen
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.tasks.task import Outcome, Scene, Task, Trial

_LIMIT_S = 90.0
_LIFTED_M, _AT_MOUTH_M, _IN_PLACE_M = 0.03, 0.08, 0.05
#: A cup stands if its axis is this near to upright, as a cosine.
_UPRIGHT = 0.98


class Drink(Task):
    PROFILE, DRIVER, ASSISTED = "shoulder_arm", f"sim:{SCENE}", True

    def __init__(self, profile: Profile, movements: Sequence[str], seed: int) -> None:
        self.profile, self._movements, self._rng = profile, movements, random.Random(seed)
        self._actions = {action.name: action for action in profile.actions}
        self._grasps = [joint for joint in profile.joints if joint.holding_effort is not None]
        if not (CUPS.keys() <= self._actions.keys() and self._grasps):
            raise InputError(
                f"{profile.path}: drink needs the actions {', '.join(CUPS)}, and a joint with a holding_effort. "
                f"Start from the profile {self.PROFILE}."
            )
        self.tolerances = {joint.name: 0.3 if joint in self._grasps else 0.04 for joint in profile.joints}
        self._cups: list[str] = []

    def variant(self, assisted: bool) -> Profile:
        """Unassisted, two movements drive the selected joint and a third goes on to the next, as clinics fit it."""
        if assisted:
            return self.profile
        first = self.profile.joints[0].name
        classes = {name: {first: 1.0 - 2 * way} if way < 2 else {} for way, name in enumerate(self._movements)}
        return replace(self.profile, classes=classes, switches=frozenset(self._movements[2:3]), choosing=None)

    def begin(self, scene: Scene) -> None:
        self._cups = self._cups or self._rng.sample(list(CUPS), len(CUPS))
        self.goal, self._begun_s, self._drunk = self._cups.pop(), scene.time_s, False
        self.prompt = f"Drink from the {self.goal}, and put it back."
        poses = [{joint.name: joint.home for joint in self.profile.joints}]
        for step in self._actions[self.goal].steps:
            poses.append({**poses[-1], **step})
        self.route = poses[1:] + poses[-2::-1]

    def judge(self, scene: Scene) -> Trial | None:
        time_s, cup = scene.time_s - self._begun_s, scene.objects[self.goal]
        self._drunk |= math.dist(cup[:3], MOUTH_M) < _AT_MOUTH_M
        standing = math.dist(cup[:3], CUPS[self.goal]) < _IN_PLACE_M and 1 - 2 * (cup[4] ** 2 + cup[5] ** 2) > _UPRIGHT
        let_go = all(abs(scene.positions[each.name] - each.home) < self.tolerances[each.name] for each in self._grasps)
        outcomes = {
            Outcome.DROP: any(map(has_fallen, scene.objects.values())),
            Outcome.WRONG_GOAL: any(scene.objects[n][2] > CUPS[n][2] + _LIFTED_M for n in CUPS if n != self.goal),
            Outcome.TIME_OUT: time_s > _LIMIT_S,
            Outcome.SUCCESS: self._drunk and standing and let_go,
        }
        return next((Trial(self.goal, outcome, time_s) for outcome, met in outcomes.items() if met), None)
