"""Makes cues of trigger channels and marker columns, and joins them to the other events of a file."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bci_limb_nodes.signals.blocks import Cue, Floats
from bci_limb_nodes.sources.files.cues import PULSE_S, SAME_EVENT_S, Runs, code_label, is_event, marker
from bci_limb_nodes.sources.files.event_names import refined
from bci_limb_nodes.sources.files.problems import warn

NO_CODE = ("", "0")
#: No experiment has more events a second, nor one in every few samples.
_MOST_EVENTS_HZ, _FEWEST_SAMPLES = 20.0, 5
#: So many changes are enough to tell that, and more would only take memory.
_ENOUGH_RUNS = 20_000
_FEW_EVENTS = 10
#: What a port reads when its highest lines are not connected.
_OPEN_LINES = frozenset(str(2**width - 2**low) for width in (8, 16, 17, 24) for low in range(width - 1))


class Trigger(NamedTuple):
    """The events of one channel or column."""

    name: str
    cues: Sequence[Cue]


class HeldCodes:
    """Follows a channel or a column that holds the code of each event for as long as that lasts."""

    def __init__(self, path: Path, name: str, rate_hz: float) -> None:
        self._path, self._name, self._rate_hz = path, name, rate_hz
        self._runs = Runs()
        self._stop = self._n_times = 0

    def add(self, position: int, codes: NDArray[Any]) -> None:
        """Take the next numbers, or labels."""
        if len(codes) and not (len(self._runs.starts) > _ENOUGH_RUNS and self._floats(len(self._runs.starts) // 2)):
            self._runs.add(position, codes)
            self._stop, self._n_times = position + len(codes), self._n_times + len(codes)

    def trigger(self, time_s: Callable[[int], float]) -> Trigger:
        """``time_s`` gives the time of a position."""
        labels = [value if isinstance(value, str) else code_label(value) for value in self._runs.values]
        runs = list(zip(self._runs.starts, [*self._runs.starts[1:], self._stop], labels, strict=False))
        if self._floats(sum(label not in NO_CODE for label in labels)):
            warn(self._path, f"{self._name} changes too often to be a trigger, and gives no events. Check its cable.")
            return Trigger(self._name, [])
        if idle := self._idle_level(runs):
            warn(self._path, f"{self._name} idles at {idle}, which is no event. If that is rest, use --rest gaps.")
        cues = [
            marker(time_s(start), time_s(stop - 1) + 1 / self._rate_hz - time_s(start), label)
            for start, stop, label in runs
            if label not in (*NO_CODE, idle)
        ]
        return Trigger(self._name, cues)

    def _floats(self, n_events: int) -> bool:
        return are_too_many(n_events, self._n_times, self._rate_hz)

    def _idle_level(self, runs: Sequence[tuple[int, int, str]]) -> str:
        """The code between pulses, or that of open lines. Any other that is held for long is a state, such as rest."""
        held: Counter[str] = Counter()
        for start, stop, label in runs:
            held[label] += stop - start
        level = max(held, key=held.__getitem__, default="")
        lengths = [stop - start for start, stop, label in runs if label not in (*NO_CODE, level)]
        if not any(map(held.__contains__, NO_CODE)) and (open_lines := _OPEN_LINES.intersection(held)):
            return max(open_lines, key=held.__getitem__)
        is_idle = median(lengths) < PULSE_S * self._rate_hz if lengths else len(runs) == 1
        return level if level not in NO_CODE and (is_idle or level in _OPEN_LINES) else ""


def are_too_many(n_events: int, n_times: int, rate_hz: float) -> bool:
    """Whether so many changes in so many samples can only be noise, or a measurement."""
    return n_events > max(_FEW_EVENTS, n_times * min(_MOST_EVENTS_HZ / rate_hz, 1 / _FEWEST_SAMPLES))


def whole_codes(values: Floats, mask: int = -1) -> NDArray[np.int64]:
    """The codes in the samples of a trigger channel. None is below 0."""
    return np.asarray(np.nan_to_num(values).clip(0, 2**31).round().astype(np.int64) & mask)


def channel_trigger(
    path: Path, name: str, pieces: Iterable[tuple[int, Floats]], rate_hz: float, start_s: float = 0.0, mask: int = -1
) -> Trigger:
    """Each piece is the index of its first sample, and values of shape (1, n_times)."""
    held = HeldCodes(path, name, rate_hz)
    for first_index, values in pieces:
        held.add(first_index, whole_codes(values[0], mask))
    return held.trigger(lambda index: start_s + index / rate_hz)


def with_triggers(annotations: Iterable[Cue], triggers: Iterable[Trigger]) -> list[Cue]:
    """Add the events of each trigger. One that coincides with an earlier event is that event, and may refine its name.

    A code that an earlier trigger has too is named for its own, as in ``Trigger2/1``.
    """
    cues, taken = sorted(annotations, key=lambda cue: cue.onset_s), set[str]()
    for name, more in triggers:
        places = [place for place, cue in enumerate(cues) if is_event(cue)]
        onsets_s = [*(cues[place].onset_s for place in places), math.inf]
        details, alone = [""] * len(cues), []
        for cue in more:
            nearest = bisect_left(onsets_s, cue.onset_s - SAME_EVENT_S)
            if onsets_s[nearest] <= cue.onset_s + SAME_EVENT_S and is_event(cue):
                details[places[nearest]] = cue.label
            else:
                alone.append(replace(cue, label=f"{name}/{cue.label}") if cue.label in taken else cue)
        labels = refined([cue.label for cue in cues], details)
        cues = [replace(cue, label=label) for cue, label in zip(cues, labels, strict=True)]
        cues = sorted(cues + alone, key=lambda cue: cue.onset_s)
        taken |= {cue.label for cue in alone if cue.label.isdigit()}
    return cues
