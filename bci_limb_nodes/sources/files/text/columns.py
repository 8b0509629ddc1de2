"""Picks out of a table's rows what its layout calls for, and drops the rows that are not samples."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.files.text.cells import parse_time_s
from bci_limb_nodes.sources.files.text.layout import Layout
from bci_limb_nodes.sources.files.text.rows import read_rows
from bci_limb_nodes.sources.files.text.table import Table

_LAST_GANGLION_SAMPLE_PACKET = 200


@dataclass(frozen=True, eq=False)
class Columns:
    """Some rows. ``samples`` has shape (n_rows, n_channels). A column that the file lacks is NaN or empty."""

    samples: Floats
    counts: Floats
    times: Floats
    labels: NDArray[np.object_]
    trials: NDArray[np.object_] | None
    #: Both have shape (n_rows, n_columns).
    markers: NDArray[np.object_]
    event_lists: NDArray[np.object_]
    #: The markers in rows of their own, each with the place of the next sample.
    between: list[tuple[int, str]]


def read_columns(table: Table, layout: Layout) -> Iterator[Columns]:
    signals = [channel.row for channel in layout.channels]
    motion = [i for i, channel in enumerate(layout.channels) if channel.kind == "motion"]
    clock_is_text = layout.clock is not None and table.is_text(layout.clock)
    numeric = signals + [i for i in (layout.counter, None if clock_is_text else layout.clock) if i is not None]
    events = [*layout.markers, *layout.event_lists]
    textual = events + [
        i for i in (layout.label, layout.trial, layout.clock if clock_is_text else None) if i is not None
    ]
    held = np.zeros(len(motion))
    feels_gravity = any(layout.channels[i].name.startswith("accel") for i in motion)
    n_impedances = n_missing = 0
    latest_time = -np.inf
    for rows in read_rows(table, numeric, textual):
        numbers = dict(zip(numeric, np.where(np.isinf(rows.numbers), np.nan, rows.numbers).T, strict=True))
        texts = dict(zip(textual, rows.texts.T, strict=True))
        absent = np.full(len(rows.numbers), np.nan)
        counts = absent if layout.counter is None else numbers[layout.counter]
        times = absent if layout.clock is None else numbers.get(layout.clock, absent)
        if layout.clock is not None and clock_is_text:
            times = np.array([parse_time_s(text) for text in texts[layout.clock]])
        kept = ~(counts > _LAST_GANGLION_SAMPLE_PACKET) if layout.is_ganglion else np.isnan(absent)
        n_impedances += int(np.sum(~kept))
        markers, is_empty = rows.texts[:, : len(layout.markers)], np.isnan(rows.numbers[:, : len(signals)]).all(axis=1)
        empty_rows = np.flatnonzero(is_empty).tolist()
        between = [(row, cell) for row in empty_rows for cell in markers[row] if _is_marker(table, cell)]
        kept[[row for row, _ in between]] = False
        if table.export.has_own_clocks:
            # A column that has ended is filled up with nothing, or with zeros.
            latest = np.fmax.accumulate(np.r_[latest_time, times])
            kept &= ~(is_empty & np.isnan(times)) & ~((times == 0) & (latest[:-1] > 0))
            latest_time = latest[-1]
        samples = rows.numbers[kept, : len(signals)]
        samples[:, motion] = _hold(samples[:, motion], held, feels_gravity)
        held = samples[-1, motion] if len(samples) else held
        n_missing += int(np.sum(~np.isfinite(samples)))
        labels = np.full(len(kept), "", object) if layout.label is None else texts[layout.label]
        trials = None if layout.trial is None else texts[layout.trial][kept]
        event_lists, places = rows.texts[kept, len(layout.markers) : len(events)], np.cumsum(kept)
        between = [(int(places[row]), cell) for row, cell in between]
        yield Columns(samples, counts[kept], times[kept], labels[kept], trials, markers[kept], event_lists, between)
    if n_impedances:
        warn(table.path, f"{n_impedances} rows hold impedances and no samples, and are left out.")
    if n_missing:
        warn(table.path, f"{n_missing} values are empty or not finite, and count as missing.")


def _is_marker(table: Table, cell: str) -> bool:
    number = table.dialect.number(cell)
    return number is None or abs(number) > 0


def _hold(motion: Floats, held: Floats, feels_gravity: bool) -> Floats:
    """Motion is sampled less often, and the rows in between keep the last reading.

    Those rows are empty, or all zero, which an accelerometer never is.
    """
    readings = np.vstack([held, motion])
    fresh = (np.nan_to_num(readings) if feels_gravity else np.isfinite(readings)).any(axis=1)
    return readings[np.maximum.accumulate(np.where(fresh, np.arange(len(readings)), 0))[1:]]
