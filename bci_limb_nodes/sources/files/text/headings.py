"""The layout of a table, going by the headings of its columns and the description of its maker's export."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from bci_limb_nodes.signals.quality import ELECTRODE_KINDS
from bci_limb_nodes.sources.files.channels import Channel, kind_of, named_channel
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.files.text.exports import PLAIN, find
from bci_limb_nodes.sources.files.text.layout import Layout
from bci_limb_nodes.sources.files.text.table import Table
from bci_limb_nodes.sources.files.units import may_be_voltage

_MOST_G = 16
_NAME_AND_UNIT = re.compile(r"(.+?)\s*(?:[(\[]([^(\[]*)[)\]]|_([um\N{MICRO SIGN}]V))")
#: Clocks whose rates are this close to a stated one, or to each other, tick together.
_SAME_RATE = 0.02


class _Column(NamedTuple):
    name: str
    place: int
    unit: str
    rate_hz: float | None = None


def stated_rate_hz(table: Table) -> float | None:
    """The rate in a line above the table, such as ``Sample Rate = 250 Hz``."""
    found = find(table.export.rate, "".join(table.preamble))
    return _rate_hz(table, found) if found else None


def _rate_hz(table: Table, found: re.Match[str]) -> float:
    number, is_kilo = found["rate"].lower(), bool(found.groupdict().get("kilo"))
    # No device samples at 2 Hz and says so to three places.
    if re.fullmatch(r"\d[.,' ]000|\d\d[' ]000", number) and not is_kilo:
        number = re.sub(r"\D", "", number)
    elif table.dialect.separator == "," and not re.search(r",\d+e", number):
        number = number.partition(",")[0]
    return float(re.sub("[' ]", "", number).replace(",", ".")) * (1000 if is_kilo else 1)


def is_header_for(table: Table, names: Sequence[str]) -> bool:
    """Whether ``--channel-names`` names every column of a table, and among them a label, a marker or a clock."""
    roles = "|".join((PLAIN.label, PLAIN.marker, PLAIN.clock, PLAIN.counter))
    return len(names) == table.width and bool(columns_called(names, roles))


def columns_called(names: Sequence[str], pattern: str) -> list[int]:
    return [i for i, name in enumerate(names) if pattern and re.fullmatch(pattern, name, re.IGNORECASE)]


def holds_acceleration(table: Table, column: int) -> bool:
    """Whether a column is within what an accelerometer gives in g."""
    return all(abs(value) <= _MOST_G for value in table.first_numbers(column))


def named_layouts(table: Table) -> list[Layout]:
    """One layout for each sample rate, that of the electrodes first."""
    export, columns = table.export, _columns(table)
    names = [column.name for column in columns]
    clocks, counters, trials, labels, markers, ignored = (
        columns_called(names, pattern)
        for pattern in (export.clock, export.counter, export.trial, export.label, export.marker, export.ignored)
    )
    event_lists = [i for pattern in export.event_lists for i in columns_called(names, pattern)[:1]]
    # No signal is as large as a date, whatever its column is called.
    clocks += [i for i in range(table.width) if i not in clocks and table.holds_dates(i)]
    clocks += [each.place for each in columns if each.unit in ("s", "ms") and _rises(table.first_numbers(each.place))]
    if not names[0] and _rises(table.first_numbers(0)):
        (counters if any(names) else clocks).append(0)
    known = {*clocks, *counters, *trials, *labels, *markers, *ignored, *event_lists}
    others = [i for i in range(table.width) if i not in known]
    if not labels and not markers and not export.signal:
        labels = [i for i in others if table.is_text(i) and len(set(table.column(i))) * 4 <= len(table.head)][:1]
    signals = [columns[i] for i in others if not table.is_text(i) and (names[i] or table.first_numbers(i))]
    signals = _with_titles(table, _signals(table, signals))
    has_lists = len(event_lists) == len(export.event_lists) > 0
    layout = Layout(
        _channels(table, signals),
        stated_rate_hz(table),
        counter=next((i for i in counters if not table.is_text(i)), None),
        clock=next(iter(clocks), None),
        label=_label_column(table, labels),
        markers=() if has_lists else tuple(markers),
        event_lists=tuple(event_lists) if has_lists else (),
        trial=next(iter(trials), None),
    )
    return _by_clock(table, layout, signals, clocks) if export.has_own_clocks and signals else [layout]


def _columns(table: Table) -> list[_Column]:
    listed = None if any(table.names) else find(table.export.names, "".join(table.preamble))
    headings = [*listed[1].split(), *table.names][: table.width] if listed else table.names
    return [
        _Column(parts[1], i, parts[2] or parts[3] or "")
        if (parts := _NAME_AND_UNIT.fullmatch(heading))
        else _Column(heading, i, table.units[i])
        for i, heading in enumerate(headings)
    ]


def _rises(values: Sequence[float]) -> bool:
    """Whether a column goes up in even steps, as a time or a row number does and no signal would."""
    steps = [after - before for before, after in pairwise(values)]
    return len(steps) > 2 and min(steps) > 0 and max(steps) < 1.5 * min(steps)


def _label_column(table: Table, labels: Sequence[int]) -> int | None:
    """Of several, one that is called label or class, or else the first."""
    chosen = min(labels, key=lambda i: not find("label|class", table.names[i]), default=None)
    if chosen is not None and len(labels) > 1:
        warn(
            table.path,
            f"its classes are taken from {table.names[chosen]}, and not from "
            f"{', '.join(table.names[i] for i in labels if i != chosen)}. To choose another, name every column with "
            "--channel-names, as in time,C3,C4,-,label.",
        )
    return chosen


def _signals(table: Table, columns: Sequence[_Column]) -> list[_Column]:
    if not table.export.signal:
        return [each._replace(name=each.name or f"ch{number}") for number, each in enumerate(columns, 1)]
    matches = (re.fullmatch(table.export.signal, each.name, re.IGNORECASE) for each in columns)
    return [each._replace(name=found["name"]) for each, found in zip(columns, matches, strict=True) if found]


def _with_titles(table: Table, columns: Sequence[_Column]) -> list[_Column]:
    """Add what the line about each channel says. The lines are in the order of the columns, if all were exported."""
    titles = [found for line in table.preamble if (found := find(table.export.channel, line))]
    by_name = {title["name"]: title for title in titles}
    in_order = titles if len(titles) == len(columns) else [None] * len(columns)
    return [
        column._replace(unit=title["unit"] or column.unit, rate_hz=_rate_hz(table, title))
        if (title := by_name.get(column.name, placed))
        else column
        for column, placed in zip(columns, in_order, strict=True)
    ]


def _channels(table: Table, columns: Sequence[_Column]) -> list[Channel]:
    """Among named electrodes, a column that is called by some long word is not one of them."""
    named = sum(kind_of(each.name, "misc") in ELECTRODE_KINDS for each in columns) * 2 >= len(columns)
    channels = []
    for name, place, unit, _ in columns:
        default = table.export.kind
        if (named and re.fullmatch(r"\D{5,}", name)) if default == "eeg" else not may_be_voltage(unit):
            default = "misc"
        channel = named_channel(name, place, unit, default)
        if not (table.export.may_count and channel.kind == "motion") or holds_acceleration(table, place):
            channels.append(channel)
    return channels


def _by_clock(table: Table, layout: Layout, columns: Sequence[_Column], clocks: Sequence[int]) -> list[Layout]:
    """A channel that was resampled on export goes by its clock, and no longer at the rate that its title states."""
    members: dict[tuple[int | None, float | None], list[Channel]] = defaultdict(list)
    known_hz: dict[tuple[int | None, float | None], float] = {}
    for column, channel in zip(columns, layout.channels, strict=True):
        clock = max((i for i in clocks if i < column.place), default=None)
        times_s = [] if clock is None else table.first_numbers(clock)
        n_steps = times_s.index(max(times_s)) if times_s else 0
        rate_hz = n_steps / (times_s[n_steps] - times_s[0]) if n_steps else column.rate_hz or 1.0
        stated_hz = column.rate_hz if math.isclose(column.rate_hz or 0, rate_hz, rel_tol=_SAME_RATE) else None
        alike = (key for key, other_hz in known_hz.items() if math.isclose(other_hz, rate_hz, rel_tol=_SAME_RATE))
        key = next(alike, (clock, stated_hz))
        known_hz.setdefault(key, rate_hz)
        members[key].append(channel)
    first, *others = sorted(members, key=lambda key: not any(each.kind in ELECTRODE_KINDS for each in members[key]))
    return [
        replace(layout, channels=members[first], clock=first[0], rate_hz=first[1]),
        *(Layout(members[key], key[1], clock=key[0]) for key in others),
    ]
