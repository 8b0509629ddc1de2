"""A model's decisions on one recording, beside what the person was doing."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bci_limb_nodes.decoding.annotations import SETTLE_S, Annotations
from bci_limb_nodes.decoding.policy import NO_MOVEMENT
from bci_limb_nodes.models.pipeline import Decision
from bci_limb_nodes.signals.blocks import Flags, Floats, Indices, is_resting
from bci_limb_nodes.sources.recording import Recording


@dataclass(frozen=True, eq=False)
class Trace:
    """Each array has a row for each decision. Classes are given by number."""

    recording: Recording
    annotations: Annotations
    times_s: Floats
    probabilities: Floats
    commands: Indices
    efforts: Floats
    held: Flags
    #: The true class and the number of its cue, or ``UNLABELLED``.
    targets: Indices
    cues: Indices

    @property
    def starts(self) -> Flags:
        """The decisions with which a movement begins."""
        return np.asarray((self.commands != NO_MOVEMENT) & (np.diff(self.commands, prepend=NO_MOVEMENT) != 0))


def trace(
    recording: Recording,
    annotations: Annotations,
    decisions: Iterable[Decision],
    classes: tuple[str, ...],
    settle_s: float = SETTLE_S,
) -> Trace:
    numbers = {name: number for number, name in enumerate(classes) if not is_resting(name)}
    rows = [
        (each.time_s, numbers.get(each.command, NO_MOVEMENT), each.effort, bool(each.row.hold), *each.probabilities)
        for each in decisions
    ]
    times_s, commands, efforts, held, *probabilities = np.reshape(rows, (-1, 4 + len(classes))).T
    targets, cues = annotations.label(times_s, classes, settle_s)
    return Trace(
        recording,
        annotations,
        times_s,
        np.transpose(probabilities),
        commands.astype(int),
        efforts,
        held > 0,
        targets,
        cues,
    )
