"""Finds where samples were lost, from a table's counter or else from its clock."""

import math
from pathlib import Path

import numpy as np

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Floats

#: A row, and the number of samples that were lost before it.
Gap = tuple[int, int]

#: How many values the counters of Emotiv, Ganglion and Cyton boards go through.
_CYCLES = (128, 129, 201, 256)
_GANGLION_PACKETS = 100
#: Rows arrive in bursts, but never this far apart unless the recording was paused.
_PAUSE_S = 1.0
_NEARBY_ROWS = 8
#: A clock that wanders comes back within this time, and a delay that outlasts it by this many samples is a loss.
_WANDER_S, _LASTING = 4.0, 0.3
_MOST_REACH = 4096
_LONGEST_PAUSE_S = 24 * 3600


class CounterLosses:
    """Follows a counter, whose step and cycle it learns from the first rows."""

    def __init__(self, first: Floats, is_ganglion: bool) -> None:
        steps = np.diff(first)
        self._step = float(np.median(steps)) if len(steps) else 1.0
        self._paired = is_ganglion and np.sum(steps == 0) > 0.3 * len(steps)
        self._cycle = next((cycle for cycle in _CYCLES if cycle - self._step <= first.max() < cycle), None)
        self.is_usable = self._paired or (self._step in (1, 2) and np.sum(steps == self._step) >= len(steps) / 2)
        self._previous = (math.nan, math.nan)
        self._gaps: list[Gap] = []

    def add(self, position: int, counts: Floats, times_s: Floats, rate_hz: float) -> None:
        """Take the next rows. ``times_s`` is NaN where there is no clock."""
        before = np.concatenate([[self._previous[0]], counts[:-1]])
        lost = self._lost(before, counts)
        waits_s = np.diff(times_s, prepend=self._previous[1])
        # A counter cannot tell how often it went round, so the clock measures a long gap.
        paused = (waits_s > _PAUSE_S) & ((lost > 0) | ((counts < before) & (self._cycle is None)))
        lost = np.where(paused, np.round(waits_s * rate_hz) - 1, lost)
        self._gaps += [(position + int(i), int(lost[i])) for i in np.flatnonzero(lost > 0)]
        self._previous = (counts[-1], times_s[-1])

    def _lost(self, before: Floats, counts: Floats) -> Floats:
        if self._paired:
            # The first round after the start ends one packet early, with no time missing.
            short_round = (before % _GANGLION_PACKETS == _GANGLION_PACKETS - 2) & (counts % _GANGLION_PACKETS == 0)
            return np.where(short_round, 0, 2 * ((counts - before) % _GANGLION_PACKETS - 1))
        steps = (counts - before) % self._cycle if self._cycle else counts - before
        return np.floor(steps / self._step) - 1

    def gaps(self) -> list[Gap]:
        return self._gaps


class EvenClockLosses:
    """Finds the steps in times of sampling that are not made up for, as those of a clock that wanders are."""

    def __init__(self, rate_hz: float) -> None:
        """``rate_hz`` is the one that the clock itself shows."""
        self._rate_hz = rate_hz
        self._reach = round(min(max(_WANDER_S * rate_hz, 4 * _NEARBY_ROWS), _MOST_REACH))
        #: The times from row ``_first`` on. Those before row ``_judged`` are only there to be compared with.
        self._times_s = np.zeros(0)
        self._first, self._judged = 0, 1
        self._gaps: list[Gap] = []

    def add(self, position: int, counts: Floats, times_s: Floats, rate_hz: float) -> None:
        """Take the next rows. ``times_s`` is NaN where the clock is missing."""
        self.add_times(times_s)

    def add_times(self, times_s: Floats) -> None:
        self._times_s = np.concatenate([self._times_s, times_s])
        self._judge(len(self._times_s) - self._reach)
        n_spent = max(0, self._judged - self._first - self._reach)
        self._times_s, self._first = self._times_s[n_spent:], self._first + n_spent

    def gaps(self) -> list[Gap]:
        self._judge(len(self._times_s))
        return self._gaps

    def _judge(self, stop: int) -> None:
        start = self._judged - self._first
        if stop <= start:
            return
        delays = self._times_s * self._rate_hz - np.arange(len(self._times_s))
        for row in (start + np.flatnonzero(np.diff(delays[start - 1 : stop]) > 0.6)).tolist():
            if lost := self._lost(delays[max(0, row - self._reach) : row], delays[row : row + self._reach]):
                self._gaps.append((self._first + row, lost))
        self._judged = self._first + stop

    def _lost(self, before: Floats, after: Floats) -> int:
        """Both have the delays, in samples, on one side of a long step."""
        lost = round(np.nanmin(after[:_NEARBY_ROWS]) - np.nanmax(before[-2:]))
        if lost <= 0 or np.nanmin(after) - np.nanmax(before) < _LASTING:
            return 0
        # At an end of the file there is no time to make up for a step, so it must be larger than those that go back.
        is_at_end = min(len(before), len(after)) < self._reach
        falls = np.nan_to_num(-np.diff(np.concatenate([before, after])))
        return 0 if is_at_end and (falls > 0.6).sum() > 2 and lost <= 2 * falls.max() + 1 else int(lost)


class ArrivalLosses:
    """Follows how far the rows have fallen behind their times of arrival.

    A row can be late, but never early. So a delay that is never made up again is a loss.
    """

    def __init__(self) -> None:
        self._origin_s = math.nan
        #: The rows at which the least delay of all later rows goes up, with that delay in samples.
        self._stairs: list[tuple[int, int]] = []
        self._settled = math.inf

    def add(self, position: int, counts: Floats, times_s: Floats, rate_hz: float) -> None:
        """Take the next rows. ``times_s`` is NaN where the clock is missing."""
        # The last rows have had no time to make up a delay.
        self._settled = position + len(times_s) - _PAUSE_S * rate_hz
        rows = position + np.flatnonzero(np.isfinite(times_s))
        if not len(rows):
            return
        if math.isnan(self._origin_s):
            self._origin_s = times_s[rows[0] - position] - rows[0] / rate_hz
        delays = np.round((times_s[rows - position] - self._origin_s) * rate_hz - rows)
        least = np.minimum.accumulate(delays[::-1])[::-1]
        first_row = int(rows[0])
        while self._stairs and self._stairs[-1][1] >= least[0]:
            first_row = self._stairs.pop()[0]
        self._stairs.append((first_row, int(least[0])))
        self._stairs += [(int(rows[i]), int(least[i])) for i in np.flatnonzero(np.diff(least)) + 1]

    def gaps(self) -> list[Gap]:
        """A single sample of delay is only the drift between two clocks."""
        steps = zip(self._stairs[1:], self._stairs, strict=False)
        gaps = [(row, delay - earlier) for (row, delay), (_, earlier) in steps if row < self._settled]
        return [gap for gap in gaps if gap[1] > 1]


def check_gaps(path: Path, gaps: list[Gap], rate_hz: float) -> None:
    """Refuse a jump that can only come from a damaged value or from two files that were joined."""
    for row, lost in gaps:
        if lost > _LONGEST_PAUSE_S * rate_hz:
            raise InputError(
                f"{path}: its clock or counter jumps by more than a day at sample {row + 1}. Mend it or split the file."
            )
