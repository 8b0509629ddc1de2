"""XDF, the format of LSL's LabRecorder."""

import io
import logging
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue, Floats
from bci_limb_nodes.signals.limits import check_limits
from bci_limb_nodes.sources.files.contents import Contents, Group, Span
from bci_limb_nodes.sources.files.cues import code_label
from bci_limb_nodes.sources.files.event_names import class_names
from bci_limb_nodes.sources.files.lsl_description import Description, Rows
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.files.spool import Spool
from bci_limb_nodes.sources.files.triggers import HeldCodes, Trigger, channel_trigger, whole_codes, with_triggers
from bci_limb_nodes.sources.files.xdf_chunks import SoundPart
from bci_limb_nodes.sources.options import ReadOptions

#: A stream keeps its stated rate unless it would then slip this far from the main stream.
_MOST_SLIP_S = 0.02
_NOTABLE_RATE_ERROR = 0.01
#: A stream that lies this far from the main one was stamped by another clock.
_OTHER_CLOCK_S = 600.0
#: A clock whose offset jumps by this much was reset.
_RESET_S = 1.0
#: A step between stamps that is longer than both of these is a break, as in pyxdf.
_BREAK_S, _BREAK_SAMPLES = 1.0, 500


class _Refusal(BaseException):
    """Carries an ``InputError`` out of pyxdf, which takes any ``Exception`` for a damaged chunk and reads on."""


@dataclass(frozen=True)
class _Signal:
    """A regular stream. ``edges_s`` has the LSL times of the first and last sample of each segment."""

    name: str
    rows: Rows
    rate_hz: float
    segments: list[tuple[int, int]]
    edges_s: Floats
    spool: Spool


def read_xdf(path: Path, options: ReadOptions) -> Contents:
    streams, spools = _load(path)
    signals = [_signal(each, spools[key]) for each in streams if (key := each["info"]["stream_id"]) in spools]
    if not signals:
        return Contents([])
    signals.sort(key=_preference)
    main = signals[0]
    signals = [each for each in signals if _shares_clock(path, each.name, each.edges_s, main)]
    to_time_s = _time_line(path, signals)
    groups = [_group(signal, to_time_s(signal.edges_s)) for signal in signals]
    cues, triggers = list[Cue](), list[Trigger]()
    for stream in streams:
        if stream["info"]["stream_id"] in spools or not len(stream["time_series"]):
            continue
        description = _describe(stream["info"])
        if not description.holds_only_events:
            if description.names_a_signal:
                warn(path, f"{description.name} is left out, as it states no sample rate.")
        elif _shares_clock(path, description.name, stream["time_stamps"], main):
            times_s = to_time_s(stream["time_stamps"])
            if _is_sampled(description, times_s):
                triggers += _sampled_triggers(path, description, times_s, stream["time_series"])
            else:
                labels = _marker_labels(description, stream["time_series"])
                cues += [Cue(float(onset_s), 0.0, label) for onset_s, label in zip(times_s, labels, strict=True)]
    triggers += [
        channel_trigger(path, f"{signal.name} {row + 1}", group.pieces([row]), group.rate_hz, group.start_s)
        for signal, group in zip(signals, groups, strict=True)
        for row in signal.rows.triggers
    ]
    return Contents(groups, with_triggers(cues, triggers))


def _load(path: Path) -> tuple[list[dict[str, Any]], dict[int, Spool]]:
    """The streams, with the samples of the regular ones moved to spools as they are read."""
    spools: dict[int, Spool] = {}
    described: dict[int, Description] = {}

    def spool(values: Any, stamps: Floats, header: dict[str, Any], key: int) -> tuple[Any, Floats, dict[str, Any]]:
        if key not in described:
            described[key] = _describe(header["info"])
        is_signal = key in spools or (described[key].rate_hz > 0 and not described[key].holds_only_events)
        if is_signal and values.size:
            try:
                if key not in spools:
                    _check_limits(path, described[key])
                    spools[key] = Spool(values.shape[1])
                spools[key].append(values)
            except InputError as error:
                raise _Refusal(error) from None
            values = np.empty((len(values), 0))
        return values, stamps, header

    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    try:
        with io.BufferedReader(SoundPart(path)) as file, np.errstate(all="ignore"):
            streams, _ = pyxdf.load_xdf(file, on_chunk=spool, dejitter_timestamps=False)
    except _Refusal as refusal:
        raise refusal.args[0] from None
    for stream in streams:
        _check_clock(path, stream)
    return streams, spools


def _check_clock(path: Path, stream: dict[str, Any]) -> None:
    """The releases of pyxdf that report no ``clock_segments`` misplace all that follows the reset of a clock."""
    if "clock_segments" not in stream["info"] and (abs(np.diff(stream["clock_values"])) > _RESET_S).any():
        raise InputError(
            f"{path}: the clock of {_text(stream['info'], 'name')} was reset during the recording, which this pyxdf "
            "gets wrong. Read it where NumPy 2 and the newest pyxdf are installed, and use 'bci-limb export' there."
        )


def _check_limits(path: Path, stream: Description) -> None:
    """Refuse a stream at its first samples, before the others are read."""
    for kind, count in Counter(each.kind for each in stream.rows().channels).items():
        if kind != "misc":
            check_limits(str(path), count, stream.rate_hz)


def _describe(info: dict[str, Any]) -> Description:
    n_rows = int(_text(info, "channel_count"))
    described = _children(info, "desc", "channels", "channel")
    entries = [{tag: _text(each, tag) for tag in each} if isinstance(each, dict) else {} for each in described]
    return Description(
        _text(info, "name"),
        _text(info, "type"),
        float(_text(info, "nominal_srate")),
        _text(info, "channel_format") == "string",
        [*entries, *[{}] * n_rows][:n_rows],
    )


def _signal(stream: dict[str, Any], spool: Spool) -> _Signal:
    description = _describe(stream["info"])
    stamps_s, timing = stream["time_stamps"], _children(stream["info"], "desc", "synchronization")
    if any(_text(each, "can_drop_samples").lower() == "true" for each in timing):
        segments, edges_s = [(0, len(stamps_s) - 1)], stamps_s[None, [0, -1]]
    else:
        segments, edges_s = _even_segments(stamps_s, description.rate_hz)
    return _Signal(description.name, description.rows(), description.rate_hz, segments, edges_s, spool)


def _even_segments(stamps_s: Floats, rate_hz: float) -> tuple[list[tuple[int, int]], Floats]:
    """The first and last sample between breaks, and their times on the straight line that fits the stamps best.

    pyxdf does the same, but those of its releases that run on NumPy 1.26 do not tell where the breaks were.
    """
    breaks = np.flatnonzero(abs(np.diff(stamps_s)) > max(_BREAK_S, _BREAK_SAMPLES / rate_hz)) + 1
    segments = [(first, stop - 1) for first, stop in pairwise([0, *breaks.tolist(), len(stamps_s)])]
    edges_s = []
    for part_s in np.split(stamps_s, breaks):
        steps, middle_s = np.arange(len(part_s)) - (len(part_s) - 1) / 2, part_s.mean()
        edges_s.append(middle_s + steps[[0, -1]] * (steps @ (part_s - middle_s)) / (steps @ steps or 1.0))
    return segments, np.array(edges_s)


def _preference(signal: _Signal) -> tuple[bool, bool]:
    """EEG comes first, and last a stream with nothing to decode."""
    kinds = {each.kind for each in signal.rows.channels}
    return "eeg" not in kinds, kinds <= {"misc"}


def _shares_clock(path: Path, name: str, stamps_s: Floats, main: _Signal) -> bool:
    apart_s = max(stamps_s.min() - main.edges_s.max(), main.edges_s.min() - stamps_s.max())
    if apart_s > _OTHER_CLOCK_S:
        warn(
            path,
            f"{name} is left out: its time stamps lie {apart_s:.0f} s from those of {main.name}, and so are on another "
            "clock. Have both programs stamp with LSL's local_clock(), or list the events in an _events.tsv.",
        )
    return not apart_s > _OTHER_CLOCK_S


def _time_line(path: Path, signals: list[_Signal]) -> Callable[[Floats], Floats]:
    """Maps LSL time to the recording's time, which is the main stream's sample count over its stated rate."""
    main = signals[0]
    lengths_s = np.diff(main.segments)[:, 0] / main.rate_hz
    measured_s = np.diff(main.edges_s)[:, 0]
    if abs(measured_s.sum() - lengths_s.sum()) > _NOTABLE_RATE_ERROR * lengths_s.sum():
        measured_hz = main.rate_hz * lengths_s.sum() / max(measured_s.sum(), 1e-9)
        warn(path, f"{main.name} states {main.rate_hz:g} Hz, which is used, but ran at {measured_hz:.1f} Hz.")
    lsl_s = np.maximum.accumulate(main.edges_s.ravel())
    steps_s = np.diff(lsl_s, prepend=min(signal.edges_s[0, 0] for signal in signals))
    steps_s[1::2] = lengths_s
    offsets_s = np.cumsum(steps_s) - lsl_s
    return lambda stamps: stamps + np.interp(stamps, lsl_s, offsets_s)


def _group(signal: _Signal, edges_s: Floats) -> Group:
    n_steps, length_s = int(np.diff(signal.segments).sum()), float(np.diff(edges_s).sum())
    slips = length_s > 0 and n_steps > 0 and abs(length_s - n_steps / signal.rate_hz) > _MOST_SLIP_S
    rate_hz = n_steps / length_s if slips else signal.rate_hz
    spans, end_index = [], 0
    for (first, last), start_s in zip(signal.segments, edges_s[:, 0] - edges_s[0, 0], strict=True):
        spans.append(Span(first, last + 1, max(end_index, round(float(start_s) * rate_hz))))
        end_index = spans[-1].first_index + last + 1 - first
    return Group(signal.rows.channels, rate_hz, spans, signal.spool.read, max(0.0, round(float(edges_s[0, 0]), 6)))


def _is_sampled(stream: Description, times_s: Floats) -> bool:
    """Whether a stream of codes really runs at its stated rate, so that only its changes are events."""
    return not stream.is_text and 0 < float(np.ptp(times_s)) * stream.rate_hz < 4 * len(times_s) and stream.rate_hz > 1


def _sampled_triggers(path: Path, stream: Description, times_s: Floats, values: Floats) -> Iterator[Trigger]:
    for row, codes in enumerate(values.T):
        held = HeldCodes(path, f"{stream.name} {row + 1}", stream.rate_hz)
        held.add(0, whole_codes(codes.astype(np.float64)))
        yield held.trigger(lambda position: float(times_s[position]))


def _marker_labels(stream: Description, samples: Any) -> list[str]:
    texts = [[each.strip() if stream.is_text else code_label(each) for each in sample] for sample in samples]
    if stream.marker_row or len(stream.entries) == 1:
        return [sample[stream.marker_row] for sample in texts]
    keys = [f"{entry.get('label', '')} {row}".strip() for row, entry in enumerate(stream.entries)]
    return class_names([dict(zip(keys, sample, strict=True)) for sample in texts])


def _children(element: Any, *tags: str) -> list[Any]:
    """The elements at a path in pyxdf's form of XML."""
    found = [element]
    for tag in tags:
        found = [child for parent in found if isinstance(parent, dict) for child in parent.get(tag, ())]
    return found


def _text(element: Any, tag: str) -> str:
    return next((child.strip() for child in _children(element, tag) if isinstance(child, str)), "")
