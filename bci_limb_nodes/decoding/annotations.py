"""Annotations: which class holds at which time."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.signals.blocks import IDLE, Cue, Floats, Indices, is_resting
from bci_limb_nodes.sources.recording import Recording

UNLABELLED = -1
#: The time that a person takes to react, and a window to fill.
SETTLE_S = 1.0
MAX_CLASSES = 40
_MOST_NAMED = 12


@dataclass(frozen=True)
class Annotations:
    """The cues of one recording, named for their classes. Time without a cue is unlabelled."""

    cues: tuple[Cue, ...]
    #: From the EMG teacher: for given times and classes, the efforts, shape (n_rows, n_classes).
    efforts: Callable[[Floats, Sequence[str]], Floats] | None = None

    def label(self, times_s: Floats, classes: Sequence[str], settle_s: float = SETTLE_S) -> tuple[Indices, Indices]:
        """The number of the class, and of the cue, at each of these rising times.

        A cue counts from ``settle_s`` after its onset, or from its middle if that is sooner. Where cues overlap, the
        later one counts.
        """
        targets, numbers = np.full((2, len(times_s)), UNLABELLED)
        for number, cue in sorted(enumerate(self.cues), key=lambda item: item[1].onset_s):
            if cue.label in classes:
                onset, settled = np.searchsorted(
                    times_s, cue.onset_s + np.array([0, min(settle_s, cue.duration_s / 2)])
                )
                end = np.searchsorted(times_s, cue.end_s, side="right")
                targets[onset + 1 : settled] = numbers[onset + 1 : settled] = UNLABELLED
                targets[settled:end], numbers[settled:end] = classes.index(cue.label), number
        return targets, numbers


def cue_annotations(recording: Recording, labels: Mapping[str, str] | None) -> Annotations:
    """With ``labels``, only the events that it lists count, each as its class."""
    if labels is None:
        return Annotations(tuple(cue for cue in recording.cues if not cue.label.startswith(IDLE)))
    listed = ((cue, next(filter(labels.__contains__, _names(cue)), None)) for cue in recording.cues)
    return Annotations(tuple(replace(cue, label=labels[name]) for cue, name in listed if name is not None))


def _names(cue: Cue) -> tuple[str, str]:
    """``stimulus/11`` is also a ``stimulus``."""
    return cue.label, cue.label.rpartition("/")[0] or cue.label


def checked_annotations(recordings: Sequence[Recording], labels: Mapping[str, str] | None) -> list[Annotations]:
    """What to train on. Every recording must have some cues, and every event in ``labels`` must occur."""
    for recording in recordings:
        if not cue_annotations(recording, labels).cues:
            raise InputError(
                f"{recording.name}: has none of the events that --labels names. It has {event_names([recording])}."
                if recording.cues
                else f"{recording.name}: has no cues to learn from. Add annotations, a label column or a BIDS "
                "_events.tsv, or record with 'bci-limb calibrate'."
            )
    events = {name for recording in recordings for cue in recording.cues for name in _names(cue)}
    if absent := [event for event in labels or () if event not in events]:
        raise InputError(
            f"--labels: no recording has the event {', '.join(absent)}. They have {event_names(recordings)}."
        )
    return [cue_annotations(recording, labels) for recording in recordings]


def event_names(recordings: Sequence[Recording]) -> str:
    """The most frequent events, for a message."""
    counts = Counter(cue.label for recording in recordings for cue in recording.cues)
    names = ", ".join(sorted(repr(name) for name, _ in counts.most_common(_MOST_NAMED)))
    more = f" and {len(counts) - _MOST_NAMED} more" if len(counts) > _MOST_NAMED else ""
    return names + more + " (in --labels, put \\ before a comma in a name)" * any("," in name for name in counts)


def choose_classes(run_annotations: Sequence[Annotations], all_wanted: bool) -> tuple[str, ...]:
    """The classes, rest first. One needs two cues, so that one can be held out; stray events are left out."""
    counts = Counter(cue.label for annotations in run_annotations for cue in annotations.cues)
    classes = sorted((name for name in counts if counts[name] > 1), key=lambda name: (not is_resting(name), name))
    rare = ", ".join(sorted(counts.keys() - classes)[:_MOST_NAMED])
    if rare and (all_wanted or len(classes) < 2):
        raise InputError(f"There is only one cue of {rare}. Record at least two of each class, and better twenty.")
    if len(classes) < 2:
        raise InputError(f"The only class is {', '.join(classes) or 'none'}. Record rest and at least one movement.")
    if len(classes) > MAX_CLASSES:
        raise InputError(f"{len(classes)} classes are above the limit of {MAX_CLASSES}. Choose some with --labels.")
    if rare:
        warnings.warn(f"Events that occur only once are left out: {rare}.", InputWarning, stacklevel=2)
    return tuple(classes)
