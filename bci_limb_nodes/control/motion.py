"""Runs an action's poses smoothly, forwards or back the same way."""

from collections.abc import Mapping, Sequence

from bci_limb_nodes.robots.actions import Action, Pose
from bci_limb_nodes.robots.profile import Joint

#: The peak speed of an action, as a share of each joint's limit.
_PACE = 0.6
#: A minimum-jerk movement peaks at this many times its mean speed (Flash and Hogan 1985).
_PEAK = 1.875
_SHORTEST_S = 0.5


class Motion:
    def __init__(self, action: Action, joints: Sequence[Joint], start: Pose) -> None:
        self.action, self._joints = action, joints
        self._poses = [dict(start)]
        for step in action.steps:
            self._poses.append({**self._poses[-1], **step})
        #: The number of the pose that it heads for, and whether it is on its way back.
        self._next, self.returning = 1, False
        self.go_on(start)

    @property
    def finished(self) -> bool:
        return not 0 <= self._next < len(self._poses)

    @property
    def holding(self) -> bool:
        """Whether a grasp has moved from where it began."""
        grasps = (joint for joint in self._joints if joint.holding_effort is not None)
        return any(abs(self.targets[joint.name] - self._poses[0][joint.name]) > joint.slack for joint in grasps)

    def go_on(self, start: Pose) -> None:
        """Begin the present step anew, from here."""
        self.targets, self._start, self._elapsed_s = dict(start), dict(start), 0.0
        if not self.finished:
            goal = self._poses[self._next]
            times_s = (abs(goal[j.name] - start[j.name]) * _PEAK / (_PACE * j.limits.speed) for j in self._joints)
            self._duration_s = max(_SHORTEST_S, *times_s)

    def turn_back(self, start: Pose) -> None:
        if not self.returning:
            self._next, self.returning = self._next - 1 - self.finished, True
        self.go_on(start)

    def advance(self, elapsed_s: float) -> None:
        self._elapsed_s += elapsed_s
        share, goal = min(self._elapsed_s / self._duration_s, 1.0), self._poses[self._next]
        share = share**3 * (10 - 15 * share + 6 * share**2)
        between = {name: at + share * (goal[name] - at) for name, at in self._start.items()}
        self.targets = {joint.name: joint.limits.clip(between[joint.name]) for joint in self._joints}
        if self._elapsed_s >= self._duration_s:
            self._next += -1 if self.returning else 1
            self.go_on(self.targets)

    def obstructed(self, positions: Mapping[str, float]) -> bool:
        """Whether a joint other than a grasp has fallen behind."""
        free = (joint for joint in self._joints if joint.holding_effort is None and joint.name in positions)
        return any(abs(self.targets[joint.name] - positions[joint.name]) > joint.tolerance for joint in free)
