"""The Target Achievement Control test (Simon et al. 2011): bring the joints to a posture, and keep them there."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots.actions import Action, Choosing, Pose
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.tasks.task import Outcome, Scene, Task, Trial

_TOLERANCE = {"rad": math.radians(5), "m": 0.005}
_DWELL_S, _SECONDS_A_JOINT = 2.0, 15.0
#: Targets lie at these shares of a joint's travel.
_PLACES = (0.25, 0.75)
_MOST_JOINTS = 2


class Targets(Task):
    PROFILE, ASSISTED = "arm", False

    def __init__(self, profile: Profile, movements: Sequence[str], seed: int) -> None:
        self.profile, self._rng = profile, random.Random(seed)
        ways = {(joint, drive > 0) for name in movements for joint, drive in profile.classes.get(name, {}).items()}
        both_ways = [joint for joint in profile.joints if {(joint.name, True), (joint.name, False)} <= ways]
        if both_ways and profile.switches.intersection(movements):
            both_ways = list(profile.joints)
        driven = [joint for joint in profile.joints if any(joint.name == name for name, _ in ways)]
        if not (joints := (both_ways or driven)[:_MOST_JOINTS]):
            raise InputError(f"{profile.path}: none of the model's classes moves a joint. Choose another profile.")
        self.tolerances = {
            j.name: min(_TOLERANCE[j.limits.unit], (j.limits.upper - j.limits.lower) / 10) for j in joints
        }
        self._postures: dict[str, Pose] = {}
        for places in product(_PLACES, repeat=len(joints)):
            pairs = list(zip(joints, places, strict=True))
            name = ", ".join(f"{joint.name} {'high' if place > 0.5 else 'low'}" for joint, place in pairs)
            self._postures[name] = {j.name: j.limits.lower + at * (j.limits.upper - j.limits.lower) for j, at in pairs}

    def variant(self, assisted: bool) -> Profile:
        actions = tuple(Action(name, (pose,), "stay") for name, pose in self._postures.items()) * assisted
        return replace(
            self.profile, actions=actions, choosing=(self.profile.choosing or Choosing()) if assisted else None
        )

    def begin(self, scene: Scene) -> None:
        self.goal = self._rng.choice([name for name, pose in self._postures.items() if not self._at(pose, scene)])
        self.route, self.prompt = [self._postures[self.goal]], "Move each joint into its mark, and hold it there."
        self._begun_s = self._away_s = scene.time_s
        self._last, self._path = self._point(scene.positions), 0.0
        self._start = self._last

    def judge(self, scene: Scene) -> Trial | None:
        point = self._point(scene.positions)
        self._last, self._path = point, self._path + math.dist(point, self._last)
        if not self._at(self.route[0], scene):
            self._away_s = scene.time_s
        if scene.time_s - self._away_s >= _DWELL_S:
            return Trial(
                self.goal, Outcome.SUCCESS, self._away_s - self._begun_s, math.dist(point, self._start) / self._path
            )
        if self._away_s - self._begun_s > _SECONDS_A_JOINT * len(point):
            return Trial(self.goal, Outcome.TIME_OUT, scene.time_s - self._begun_s)
        return None

    def _point(self, positions: Pose) -> list[float]:
        return [positions[name] / tolerance for name, tolerance in self.tolerances.items()]

    def _at(self, pose: Pose, scene: Scene) -> bool:
        return all(abs(scene.positions[name] - at) <= self.tolerances[name] for name, at in pose.items())
