"""From the effort of each class to a target for each joint."""

import math
from collections.abc import Mapping

from bci_limb_nodes.control.command import LIFE_S
from bci_limb_nodes.robots.laws import LawState
from bci_limb_nodes.robots.profile import Joint, Profile

#: Decisions further apart than this have a gap between them, in which nothing was asked for.
_MAX_STEP_S = 0.5


class Controller:
    """Runs a profile's laws on signal time. Offline, ``step`` is all that is needed."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._states = {joint.name: LawState(joint.home) for joint in profile.joints}
        self._drives = dict.fromkeys(self._states, 0.0)
        self._time_s = math.nan

    def reset(self) -> None:
        """Start a new time line. The targets stay where they are."""
        self._time_s = math.nan

    def place(self, positions: Mapping[str, float]) -> None:
        """Go on from these positions, as when the limb is not allowed to follow its targets."""
        for joint in self._profile.joints:
            if joint.name in positions:
                self._states[joint.name] = LawState(joint.limits.clip(positions[joint.name]))

    def step(
        self, efforts: Mapping[str, float], time_s: float, positions: Mapping[str, float] | None = None
    ) -> dict[str, float]:
        """The targets after ``efforts``, each from 0 to 1, have acted since the last step.

        With the limb's ``positions``, no target runs far ahead of its joint. They can only hold a target back, so
        false ones start no movement.
        """
        elapsed_s, self._time_s = time_s - self._time_s, time_s
        unbroken = 0 < elapsed_s <= _MAX_STEP_S
        for joint in self._profile.joints:
            state, drive = self._states[joint.name], self._drive(joint, efforts)
            if unbroken:
                state = joint.law.step(state, drive, elapsed_s)
            target = state.position
            if positions is not None and joint.name in positions:
                target = self._held_back(joint, drive, target, positions[joint.name])
            target = joint.limits.clip(target)
            # A law that is held back starts afresh, or its integral would wind up.
            self._states[joint.name] = state if target == state.position else LawState(target)
            self._drives[joint.name] = drive
        return {name: state.position for name, state in self._states.items()}

    def _drive(self, joint: Joint, efforts: Mapping[str, float]) -> float:
        """The pull of one muscle less that of its opposite."""
        drive = sum(
            min(effort, 1.0) * self._profile.classes.get(name, {}).get(joint.name, 0.0)
            for name, effort in efforts.items()
            if 0 < effort < math.inf
        )
        return min(max(drive, -1.0), 1.0)

    def _held_back(self, joint: Joint, drive: float, target: float, position: float) -> float:
        one_command = joint.limits.speed * LIFE_S
        before, start = self._drives[joint.name], self._states[joint.name].position
        # Beyond the tolerance, so that the supervisor still notices a joint that is stuck.
        lead = joint.tolerance + one_command
        if before != 0 and before * drive <= 0:
            # The person has let go, so what the joint has not caught up with is given up.
            lead, start = one_command, start - math.copysign(joint.tolerance, before)
        near = min(max(target, position - lead), position + lead)
        return min(max(near, min(start, target)), max(start, target))
