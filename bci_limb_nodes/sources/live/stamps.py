"""Takes the jumps of a sender's clock out of its time stamps."""

import math
from collections import deque
from dataclasses import replace
from itertools import pairwise

import numpy as np

from bci_limb_nodes.signals.lateness import FOREIGN_S
from bci_limb_nodes.sources.live.tracks import Chunk

#: A smaller step cannot be told from jitter. It is made up for like drift.
_JUMP_S = 0.1
#: How much of a step must also show in the age of the samples, for the clock to be blamed.
_SHARE = 0.8


def foreign_offset_s(age_s: float) -> float:
    """What to add to a stamp that is this old on arrival: nothing, unless it must come from some other clock."""
    return 0.0 if -0.5 < age_s < FOREIGN_S else age_s


class StampRepair:
    """A step in the stamps is a jump of the clock if the age of the samples on arrival takes the same step.

    After a loss or a delay, the samples that follow are as fresh as ever, and so those steps stay.
    """

    def __init__(self) -> None:
        self._ages_s: deque[float] = deque(maxlen=50)
        self._last_stamp_s = self._last_offset_s = math.nan
        self._stamp_shift_s = self._offset_shift_s = 0.0

    def __call__(self, chunk: Chunk) -> Chunk:
        stamps_s = np.where(np.isfinite(chunk.stamps_s), chunk.stamps_s, chunk.arrival_s - chunk.offset_s)
        if not self._ages_s:
            self._offset_shift_s = foreign_offset_s(chunk.arrival_s - chunk.offset_s - stamps_s[-1])
        elif abs(chunk.offset_s - self._last_offset_s) > _JUMP_S:
            # The offset has caught up with a jump that is already taken out of the stamps.
            self._offset_shift_s -= chunk.offset_s - self._last_offset_s
        offset_s = chunk.offset_s + self._offset_shift_s
        steps_s = np.diff(stamps_s, prepend=self._last_stamp_s) - 1 / chunk.track.rate_hz
        self._last_stamp_s, self._last_offset_s = stamps_s[-1], chunk.offset_s

        stamps_s += self._stamp_shift_s
        jumps = np.flatnonzero(np.abs(steps_s) > _JUMP_S) if self._ages_s else ()
        for start, stop in pairwise([*jumps, len(stamps_s)]):
            extra_age_s = chunk.arrival_s - offset_s - stamps_s[stop - 1] - min(self._ages_s)
            shift_s = _shift_s(steps_s[start], extra_age_s)
            stamps_s[start:] += shift_s
            self._stamp_shift_s += shift_s
        self._ages_s.append(chunk.arrival_s - offset_s - stamps_s[-1])
        return replace(chunk, stamps_s=stamps_s, offset_s=offset_s)


def _shift_s(step_s: float, extra_age_s: float) -> float:
    if -extra_age_s / step_s > _SHARE:
        return -step_s
    # Where a loss and a jump come together, only the part that leads into the future is the clock's.
    return extra_age_s if extra_age_s < -_JUMP_S else 0.0
