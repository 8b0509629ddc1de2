"""How closely a joint that the decoder drives follows the one that the person's muscles drive."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci_limb_nodes.control.controller import Controller
from bci_limb_nodes.evaluation.trace import Trace
from bci_limb_nodes.robots.laws import Proportional, Travel, Velocity
from bci_limb_nodes.robots.profile import Joint, Profile
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.training.emg_teacher import WORKING

#: Aasted (2011) asks for the strength of a movement to be within this share of the EMG's.
REQUIREMENT = 0.2
_TIME_CONSTANT_S = 0.5


@dataclass(frozen=True)
class JointError:
    """Mean distances from the EMG-driven joint, as shares of the joint's movement at full effort."""

    joint: str
    error: float
    #: The same for a joint that never moves.
    still_error: float
    #: Both again, over only the time in which the joint's muscles work. None if they never did.
    active_error: float | None
    active_still_error: float | None

    @property
    def meets_requirement(self) -> bool:
        """Long rests make any error small, so it must hold in movement, and keeping still must do worse."""
        return self.active_error is not None and self.active_error <= REQUIREMENT and self.error < self.still_error


def joint_errors(
    traces: Sequence[Trace], true_efforts: Sequence[Floats], classes: Sequence[str], profile: Profile
) -> tuple[JointError, ...]:
    """One for each joint that the classes move. ``true_efforts`` has (n_rows, n_classes) for each trace."""
    gains = {
        joint.name: [profile.classes.get(name, {}).get(joint.name, 0.0) for name in classes] for joint in profile.joints
    }
    profile = replace(profile, joints=tuple(_returning(joint) for joint in profile.joints if any(gains[joint.name])))
    wanted, decoded = [], []
    for trace, efforts in zip(traces, true_efforts, strict=True):
        commanded = (trace.commands[:, None] == np.arange(len(classes))) * trace.efforts[:, None]
        wanted.append(_excursions(profile, classes, trace.times_s, efforts))
        decoded.append(_excursions(profile, classes, trace.times_s, commanded))
    misses, stills = np.abs(np.vstack(wanted) - np.vstack(decoded)), np.abs(np.vstack(wanted))
    errors = []
    for joint, miss, still in zip(profile.joints, misses.T, stills.T, strict=True):
        active = np.abs(np.vstack(true_efforts) @ gains[joint.name]) >= WORKING
        in_movement = (float(each[active].mean()) if active.any() else None for each in (miss, still))
        errors.append(JointError(joint.name, float(miss.mean()), float(still.mean()), *in_movement))
    return tuple(errors)


def _returning(joint: Joint) -> Joint:
    """Under velocity control both joints would soon lie at the same limit, so Aasted's own law stands in for it."""
    if not isinstance(joint.law, Velocity):
        return joint
    return replace(joint, law=Proportional(Travel(joint.home, joint.limits), _TIME_CONSTANT_S))


def _excursions(profile: Profile, classes: Sequence[str], times_s: Floats, efforts: Floats) -> Floats:
    """Shape (n_rows, n_joints): 0 at home, and 1 or -1 at a limit."""
    controller = Controller(profile)
    steps = (
        controller.step(dict(zip(classes, row, strict=True)), time_s)
        for time_s, row in zip(times_s.tolist(), efforts.tolist(), strict=True)
    )
    positions = np.reshape([list(targets.values()) for targets in steps], (len(times_s), len(profile.joints)))
    home, lower, upper = np.reshape([(j.home, j.limits.lower, j.limits.upper) for j in profile.joints], (-1, 3)).T
    reach = np.where(positions > home, upper - home, home - lower)
    return np.asarray((positions - home) / np.where(reach > 0, reach, 1.0))
