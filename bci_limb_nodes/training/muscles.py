"""Which EMG channel stands for which class, and its levels at rest and at full effort."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.signals.blocks import Floats, is_resting

#: The arm profile's classes. Muscles whose names tell nothing take them in this order.
_PAIRS = (
    ("grasp", "release"),
    ("elbow_flex", "elbow_extend"),
    ("wrist_flex", "wrist_extend"),
    ("pronate", "supinate"),
)
OPPOSITES = {one: other for pair in (*_PAIRS, ("left", "right")) for one, other in (pair, pair[::-1])}
#: The first pattern that a channel's name matches decides.
_CLASS_PATTERNS = {
    "elbow_flex": r"bicep|brachialis|brachiorad|elbow flex",
    "elbow_extend": r"tricep|elbow ext",
    "grasp": r"flex\w* dig|finger flex|\bfd[sp]\b|grasp",
    "release": r"ext\w* dig|finger ext|\bedc\b|release",
    "wrist_flex": r"flex|\bfc[ru]\b",
    "wrist_extend": r"extens|wrist ext|\bec(r[lb]?|u)\b",
    "pronate": r"pronat",
    "supinate": r"supinat",
}
_REST_QUANTILE, _FULL_QUANTILE = 0.2, 0.99
#: Full effort must be this many times the level at rest.
_LEAST_CONTRAST = 3.0
#: Unnamed channels that correlate this well show one movement.
_TOGETHER = 0.5
#: If clearer channels of other classes explain this share of a channel's variance, it shows only cross-talk.
_CROSS_TALK = 0.75


@dataclass(frozen=True)
class Muscle:
    channel: str
    label: str
    rest_uv: float
    full_uv: float


def find_muscles(channels: Sequence[str], envelopes: Floats, given: Mapping[str, str]) -> tuple[Muscle, ...]:
    """The muscles that work in ``envelopes`` (n_rows, n_channels). ``given`` has the user's classes for channels."""
    if resting := [name for name, label in given.items() if is_resting(label)]:
        raise InputError(f"--labels: {resting[0]} cannot stand for rest, which is when no muscle works. Leave it out.")
    levels = {name: _levels(column) for name, column in zip(channels, envelopes.T, strict=True)}
    working = [name for name, (rest, full) in levels.items() if full > _LEAST_CONTRAST * rest > 0]
    if not working:
        raise InputError(
            f"No EMG channel ({', '.join(channels)}) rises to {_LEAST_CONTRAST:g} times its level at rest. "
            "Check the electrodes, and record clear movements with rest between them."
        )
    if idle := [name for name in channels if name not in working]:
        _warn(f"EMG channels that show no clear contraction are left out: {', '.join(idle)}.")
    filled = [np.nan_to_num(envelopes[:, channels.index(name)], nan=levels[name][0]) for name in working]
    clipped = [np.clip(column, *levels[name]) for name, column in zip(working, filled, strict=True)]
    likeness = np.atleast_2d(np.corrcoef(clipped))
    labels = _classes(working, likeness, given)
    muscles = [Muscle(name, label, *levels[name]) for name, label in zip(working, labels, strict=True)]
    return tuple(muscle for place, muscle in enumerate(muscles) if not _echoes(place, muscles, likeness))


def _levels(envelope: Floats) -> tuple[float, float]:
    known = envelope[np.isfinite(envelope)]
    rest, full = np.quantile(known, (_REST_QUANTILE, _FULL_QUANTILE)) if known.size else (0.0, 0.0)
    return float(rest), float(full)


def _classes(channels: Sequence[str], likeness: Floats, given: Mapping[str, str]) -> list[str]:
    labels = [given.get(name) or _class_by_name(name) for name in channels]
    unnamed = [place for place, label in enumerate(labels) if not label]
    spare = (label for pair in _PAIRS if not set(pair) & set(labels) for label in pair)
    for place in unnamed:
        partners = [other for other in unnamed if other < place and likeness[place, other] >= _TOGETHER]
        labels[place] = labels[partners[0]] if partners else next(spare, channels[place])
    if unnamed:
        guess = ",".join(f"{name}={label}" for name, label in zip(channels, labels, strict=True))
        _warn(f"Not every EMG channel is named for its muscle. This is taken as --labels {guess}: give yours if not.")
    return labels


def _class_by_name(channel: str) -> str:
    words = re.sub(r"[^a-z]+", " ", channel.lower())
    return next((label for label, pattern in _CLASS_PATTERNS.items() if re.search(pattern, words)), "")


def _echoes(place: int, muscles: Sequence[Muscle], likeness: Floats) -> bool:
    own, contrasts = muscles[place], [muscle.full_uv / muscle.rest_uv for muscle in muscles]
    clearer = [n for n, other in enumerate(muscles) if contrasts[n] > contrasts[place] and other.label != own.label]
    correlations = likeness[place, clearer]
    if correlations @ np.linalg.pinv(likeness[np.ix_(clearer, clearer)]) @ correlations < _CROSS_TALK:
        return False
    _warn(f"{own.channel} only ever works together with other muscles, and is left out.")
    return True


def _warn(text: str) -> None:
    warnings.warn(text, InputWarning, stacklevel=2)
