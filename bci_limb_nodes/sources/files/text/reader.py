"""Reads a text file of samples in one pass for each sample rate, whichever program wrote it."""

from collections import Counter
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.signals.limits import check_limits
from bci_limb_nodes.sources.files.contents import Contents, Group, spans_between
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.files.spool import Spool
from bci_limb_nodes.sources.files.text.brainflow_csv import brainflow_layout, is_brainflow
from bci_limb_nodes.sources.files.text.clock import choose_rate_hz, study_clock
from bci_limb_nodes.sources.files.text.columns import read_columns
from bci_limb_nodes.sources.files.text.exports import PLAIN
from bci_limb_nodes.sources.files.text.headings import is_header_for, named_layouts
from bci_limb_nodes.sources.files.text.labels import TableCues
from bci_limb_nodes.sources.files.text.layout import Layout
from bci_limb_nodes.sources.files.text.losses import ArrivalLosses, CounterLosses, EvenClockLosses, check_gaps
from bci_limb_nodes.sources.files.text.openbci import is_openbci, openbci_layout
from bci_limb_nodes.sources.files.text.table import Table, find_table
from bci_limb_nodes.sources.options import ReadOptions


def read_text(path: Path, options: ReadOptions) -> Contents:
    table = find_table(path)
    if is_header := is_header_for(table, options.channel_names):
        export = replace(PLAIN, rate=table.export.rate, end=table.export.end)
        table = replace(table, names=options.channel_names, export=export)
    main, *others = named_layouts(table) if is_header else _layouts(table, options)
    if not main.channels:
        raise InputError(f"{path}: has no column of samples. Give a table with one column for each channel.")
    for kind, count in Counter(each.kind for each in main.channels).items():
        if kind != "misc" and not options.channel_names:
            check_limits(str(path), count, 1.0)
    found = [_read(table, main, options.rate_hz), *(_read(table, layout, None) for layout in others)]
    parts = [part for part in found if part]
    return Contents([group for group, _ in parts], [cue for _, cues in parts for cue in cues], is_named=is_header)


def _layouts(table: Table, options: ReadOptions) -> list[Layout]:
    """The files of the OpenBCI GUI and of BrainFlow may have no headings, and go by the places of their columns."""
    if is_openbci(table):
        return [openbci_layout(table)]
    if not any(table.names) and table.export is PLAIN:
        # A spreadsheet may end each row with a separator.
        bare = table if any(table.column(table.width - 1)) else replace(table, names=table.names[:-1])
        if options.board or is_brainflow(bare):
            return [brainflow_layout(bare, options.board)]
    return named_layouts(table)


def _read(table: Table, layout: Layout, given_hz: float | None) -> tuple[Group, list[Cue]] | None:
    path, pieces = table.path, read_columns(table, layout)
    first = next((piece for piece in pieces if len(piece.samples)), None)
    if first is None:
        return None
    heading = "" if layout.clock is None else f"{table.names[layout.clock]} {table.units[layout.clock]}"
    clock = study_clock(first.times, heading, given_hz or layout.rate_hz)
    rate_hz = choose_rate_hz(path, given_hz, layout.rate_hz, clock)
    unit_s = clock.unit_s if clock and clock.agrees_with(rate_hz) else np.nan
    counter = CounterLosses(first.counts, layout.is_ganglion)
    by_clock = EvenClockLosses(clock.rate_hz) if clock and clock.is_steady else ArrivalLosses()
    losses = counter if counter.is_usable else by_clock
    cues, spool = TableCues(table, layout, rate_hz), Spool(len(layout.channels))
    for piece in chain([first], pieces):
        cues.add(piece)
        if len(piece.samples):
            losses.add(spool.n_times, piece.counts, piece.times * unit_s, rate_hz)
            spool.append(piece.samples)
    gaps = losses.gaps()
    check_gaps(path, gaps, rate_hz)
    if gaps and losses is not counter:
        warn(path, f"has about {sum(lost for _, lost in gaps)} rows fewer than its clock implies. They count as lost.")
    channels = [replace(channel, row=row) for row, channel in enumerate(layout.channels)]
    group = Group(channels, rate_hz, spans_between(spool.n_times, gaps), spool.read)
    return group, cues.cues(group.time_s)
