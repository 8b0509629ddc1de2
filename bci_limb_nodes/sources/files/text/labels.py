"""Makes cues of a table's columns of labels, markers and events."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import zip_longest

import numpy as np

from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.files.cues import PULSE_S, Runs, marker, with_lengths
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.files.text.cells import clean_label
from bci_limb_nodes.sources.files.text.columns import Columns
from bci_limb_nodes.sources.files.text.layout import Layout
from bci_limb_nodes.sources.files.text.table import Table
from bci_limb_nodes.sources.files.triggers import HeldCodes, Trigger, are_too_many, with_triggers

#: Joins a label to its trial. It cannot be in a cell, since reading takes it out.
_JOIN = "\0"


class TableCues:
    """Gathers the events of a table as its rows are read."""

    def __init__(self, table: Table, layout: Layout, rate_hz: float) -> None:
        self._table, self._layout, self._rate_hz = table, layout, rate_hz
        self._clean_cell = lru_cache(4096)(partial(clean_label, table.path))
        self._clean = np.frompyfunc(self._clean_cell, 1, 1)
        #: The stretches of rows that have one label and belong to one trial.
        self._runs = Runs()
        self._markers = [HeldCodes(table.path, table.names[i] or f"column {i + 1}", rate_hz) for i in layout.markers]
        #: Events that are not held by rows: each is a row, and a cue that is timed from that row.
        self._listed: list[tuple[int, Cue]] = []
        self._n_rows = 0

    def add(self, piece: Columns) -> None:
        self._listed += [(self._n_rows + row, Cue(0.0, 0.0, self._clean_cell(cell))) for row, cell in piece.between]
        if len(piece.samples) and self._layout.label is not None:
            keys = np.asarray(self._clean(piece.labels))
            if piece.trials is not None:
                keys = np.array([f"{key}{_JOIN}{trial}" for key, trial in zip(keys, piece.trials, strict=True)], object)
            self._runs.add(self._n_rows, keys)
        for held, cells in zip(self._markers, piece.markers.T, strict=True):
            held.add(self._n_rows, np.asarray(self._clean(cells)))
        if self._layout.event_lists:
            for row in np.flatnonzero(piece.event_lists[:, 0] != "").tolist():
                self._listed += [(self._n_rows + row, cue) for cue in self._unpack(piece, row)]
        self._n_rows += len(piece.samples)

    def cues(self, time_s: Callable[[int], float]) -> list[Cue]:
        """``time_s`` gives the time of a row."""
        listed = [replace(cue, onset_s=time_s(row) + cue.onset_s) for row, cue in self._listed]
        triggers = [Trigger("", listed), *(held.trigger(time_s) for held in self._markers)]
        pattern = self._table.export.incidental
        own = [Trigger(name, [cue for cue in cues if not re.fullmatch(pattern, cue.label)]) for name, cues in triggers]
        cues = with_triggers(self._labelled(time_s), own)
        spellings = sorted({cue.label for cue in cues})
        folded = Counter(label.casefold() for label in spellings)
        if alike := ", ".join(label for label in spellings if folded[label.casefold()] > 1):
            warn(self._table.path, f"the labels {alike} differ only in case. Use --labels to make them one class.")
        incidental = [cue for each in triggers for cue in each.cues if re.fullmatch(pattern, cue.label)]
        return with_lengths(cues) + [replace(cue, duration_s=PULSE_S) for cue in incidental] if incidental else cues

    def _unpack(self, piece: Columns, row: int) -> Iterator[Cue]:
        for label, *times in zip_longest(*(cell.split(":") for cell in piece.event_lists[row]), fillvalue=""):
            date_s, duration_s = (self._table.dialect.number(each) for each in times)
            after_s = math.nan if date_s is None else date_s - piece.times[row]
            yield marker(float(np.nan_to_num(after_s)), duration_s or 0.0, self._clean_cell(label))

    def _labelled(self, time_s: Callable[[int], float]) -> list[Cue]:
        stops = [*self._runs.starts[1:], self._n_rows]
        labels = (key.partition(_JOIN)[0] for key in self._runs.values)
        runs = [run for run in zip(self._runs.starts, stops, labels, strict=False) if run[2]]
        events = [run for run in runs if run[2] != "0"]
        if are_too_many(len(events), self._n_rows, self._rate_hz):
            warn(
                self._table.path,
                "its column of labels changes too often to hold cues, and gives no events. Keep the rows in order of "
                "time, and name every column with --channel-names if another holds the labels.",
            )
            return []
        # A label column in which only a few single rows are not 0 holds markers too.
        are_pulses = 0 < len(events) < self._n_rows / 10 and all(stop - start == 1 for start, stop, _ in events)
        make, runs = (marker, events) if are_pulses else (Cue, runs)
        return [
            make(time_s(start), time_s(stop - 1) + 1 / self._rate_hz - time_s(start), label)
            for start, stop, label in runs
        ]
