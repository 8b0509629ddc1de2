"""The movements of the limb on screen, which the person mimics."""

import math
from collections.abc import Sequence

from bci_limb_nodes.calibration.protocol import Step
from bci_limb_nodes.robots.laws import Travel
from bci_limb_nodes.robots.profile import Joint
from bci_limb_nodes.signals.blocks import is_resting

#: The limb is still again by the time that a rest begins to count.
_RETURN_S = 1.0


class Mimic:
    """A movement takes its whole step, so that there is something to follow for as long as the cue lasts."""

    def __init__(self, joints: Sequence[Joint], steps: Sequence[Step]) -> None:
        self._steps = steps
        travels = {joint.name: Travel(joint.home, joint.limits) for joint in joints}
        #: Before each step, and after the last.
        self._poses = [{name: travel.home for name, travel in travels.items()}]
        for step in steps:
            wanted = {name: travel.desired(step.pose.get(name, 0.0)) for name, travel in travels.items()}
            self._poses.append(wanted if step.pose else self._poses[-1])

    def pose(self, number: int, elapsed_s: float) -> dict[str, float]:
        """The position of each joint, this far into a step."""
        step, (before, after) = self._steps[number], self._poses[number : number + 2]
        moving_s = min(step.duration_s, _RETURN_S) if is_resting(step.label) else step.duration_s
        # Quick off the mark, so that the direction is plain at once.
        share = math.sin(math.pi / 2 * min(max(elapsed_s / moving_s, 0.0), 1.0))
        return {name: at + share * (after[name] - at) for name, at in before.items()}
