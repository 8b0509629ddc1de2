"""What an event in a file is, and how long it lasts."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_limb_nodes.signals.blocks import Cue

#: An event that is shorter than this marks an instant, and not a stretch of time.
PULSE_S = 0.5
#: An instant becomes a cue that lasts until the next event, within these bounds.
SHORTEST_CUE_S = 1.0
LONGEST_CUE_S = 4.0
#: Two records of an event lie this close.
SAME_EVENT_S = 0.05
TRIGGER_NAME = re.compile(
    r"(hardware[ _]?)?(sti(m(ulus)?)?|trig(ger)?s?|trg|status|markers?|events?)"
    r"[ _]?(channel|value(int)?|id|code|hardware)?[ _]?\d*",
    re.IGNORECASE,
)
#: MNE's annotation for a stretch of a file that only fills a gap.
SKIP = "BAD_ACQ_SKIP"
#: Annotations that say something about the file, and nothing about the person or the signal.
_BOOKKEEPING = re.compile(rf"(comment/)?({SKIP}|(bad |edge )?boundary$|edge |new segment/|\+\d+\.\d+$)", re.IGNORECASE)
_BAD = re.compile(r"(Comment/)?(BAD|[Bb]ad(?![a-z]))")


class Runs:
    """Finds, piece by piece, where a sequence takes a new value."""

    def __init__(self) -> None:
        self.starts: list[int] = []
        self.values: list[Any] = []

    def add(self, position: int, values: NDArray[Any]) -> None:
        """Take the next piece, which starts at ``position``."""
        for i in [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1)]:
            if not self.values or values[i] != self.values[-1]:
                self.starts.append(position + int(i))
                self.values.append(values[i])


def code_label(code: float) -> str:
    """The name of a numbered event: ``769``, not ``769.0``."""
    return f"{code:.15g}"


def is_bad_mark(cue: Cue) -> bool:
    """Whether an annotation says that the signal under it is not to be used."""
    return bool(_BAD.match(cue.label)) and not _BOOKKEEPING.match(cue.label)


def is_event(cue: Cue) -> bool:
    """Whether an annotation says what happened."""
    return bool(cue.label) and not _BAD.match(cue.label) and not _BOOKKEEPING.match(cue.label)


def marker(onset_s: float, duration_s: float, label: str) -> Cue:
    """A cue, which has no duration if it is an event of no more than a pulse."""
    cue = Cue(onset_s, duration_s, label)
    return cue if duration_s >= PULSE_S or (duration_s > 0 and not is_event(cue)) else Cue(onset_s, 0.0, label)


def with_lengths(cues: Sequence[Cue]) -> list[Cue]:
    """Give each instant a length."""
    onsets_s = [*sorted(cue.onset_s for cue in cues), math.inf]

    def length_s(onset_s: float) -> float:
        return min(LONGEST_CUE_S, onsets_s[bisect_left(onsets_s, onset_s + SHORTEST_CUE_S)] - onset_s)

    return [cue if cue.duration_s > 0 else replace(cue, duration_s=length_s(cue.onset_s)) for cue in cues]
