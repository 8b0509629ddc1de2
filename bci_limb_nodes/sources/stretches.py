"""Cues against other stretches of time: those that are marked bad, and the gaps between cues."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse

import numpy as np

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import REST, Cue
from bci_limb_nodes.sources.recording import Recording

#: Stretches that overlap by less than this only touch.
_TOUCH_S = 0.01
#: What is left of a cue must be longer than a usual trial, or it is a trial that was spoilt.
_SHORTEST_REMAINDER_S = 4.0
_SHORTEST_GAP_S = 1.0


def clear_of(cues: Sequence[Cue], marks: Sequence[Cue]) -> tuple[tuple[Cue, ...], tuple[Cue, ...]]:
    """The cues that no mark overlaps with the long parts of those that one does, and then the latter whole."""
    onsets_s, ends_s = np.array([mark.onset_s for mark in marks]), np.array([mark.end_s for mark in marks])
    kept, spoilt = [], []
    for cue in cues:
        overlaps = (onsets_s < cue.end_s - _TOUCH_S) & (ends_s > cue.onset_s + _TOUCH_S)
        over = [marks[i] for i in np.flatnonzero(overlaps).tolist()]
        kept += [part for part in _uncovered(cue, over) if part.duration_s > _SHORTEST_REMAINDER_S] if over else [cue]
        spoilt += [cue] * bool(over)
    return tuple(sorted(kept, key=lambda cue: cue.onset_s)), tuple(spoilt)


def as_marked(recording: Recording) -> list[Cue]:
    """The cues of a recording before any was cut or left out, and its marks of bad signal."""

    def is_part(cue: Cue) -> bool:
        return any(
            whole.label == cue.label and whole.onset_s <= cue.onset_s and cue.end_s <= whole.end_s + _TOUCH_S
            for whole in recording.spoilt
        )

    return [*filterfalse(is_part, recording.cues), *recording.spoilt, *recording.bad_marks]


def with_rest(
    recordings: Sequence[Recording], labels: Mapping[str, str] | None, rest: str
) -> tuple[list[Recording], Mapping[str, str] | None]:
    """Apply ``--rest``. With ``gaps``, the recordings gain cues of rest, and any ``labels`` gain their class."""
    if rest == "cues":
        return list(recordings), labels
    if rest != "gaps":
        raise InputError(f"--rest: cannot be {rest!r}. Choose from: cues, gaps.")
    gaps = [_gaps(recording) for recording in recordings]
    if not any(gaps):
        raise InputError(
            f"--rest: no recording has {_SHORTEST_GAP_S:g} s between the end of one event and the next. See their "
            "lengths with 'bci-limb inspect', and name the event that is rest with --labels, as in T0=rest."
        )
    filled = [
        replace(recording, cues=tuple(sorted([*recording.cues, *own], key=lambda cue: cue.onset_s)))
        for recording, own in zip(recordings, gaps, strict=True)
    ]
    return filled, None if labels is None else {REST: REST, **labels}


def _gaps(recording: Recording) -> list[Cue]:
    """Every event counts as taken time, since one that ``--labels`` leaves out may be a movement too."""
    if not recording.cues:
        return []
    first_s, last_s = min(cue.onset_s for cue in recording.cues), max(cue.onset_s for cue in recording.cues)
    parts = _uncovered(Cue(first_s, last_s - first_s, REST), [*recording.cues, *recording.spoilt, *recording.bad_marks])
    return [part for part in parts if part.duration_s >= _SHORTEST_GAP_S - _TOUCH_S]


def _uncovered(whole: Cue, covers: Sequence[Cue]) -> Iterator[Cue]:
    start_s = whole.onset_s
    for cover in (*sorted(covers, key=lambda cue: cue.onset_s), Cue(whole.end_s, 0.0, "")):
        if start_s < (stop_s := min(cover.onset_s, whole.end_s)):
            yield Cue(start_s, stop_s - start_s, whole.label)
        start_s = max(start_s, cover.end_s)
