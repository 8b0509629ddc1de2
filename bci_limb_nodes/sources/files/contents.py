"""What the reader of each format finds in a file, and how that becomes a recording."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Block, Cue, Floats, StreamInfo
from bci_limb_nodes.signals.limits import check_limits
from bci_limb_nodes.sources.files.channels import Channel, by_kind, renamed
from bci_limb_nodes.sources.files.cues import SKIP
from bci_limb_nodes.sources.files.problems import blaming, warn
from bci_limb_nodes.sources.files.scale import with_likely_scales
from bci_limb_nodes.sources.files.timeline import timeline_of
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.recording import Recording, Stream

BLOCK_S = 4.0
#: At the limits, a few seconds would take hundreds of megabytes.
_MOST_BLOCK_VALUES = 2**20


class Span(NamedTuple):
    """Samples ``start`` to ``stop`` of a file, among which none was lost, and the index in time of the first."""

    start: int
    stop: int
    first_index: int


@dataclass(frozen=True)
class Group:
    """Channels that were sampled together. ``read(rows, start, stop)`` has shape (n_rows, n_times)."""

    channels: Sequence[Channel]
    rate_hz: float
    spans: Sequence[Span]
    read: Callable[[list[int], int, int], Floats]
    start_s: float = 0.0

    @property
    def end_s(self) -> float:
        start, stop, first_index = self.spans[-1]
        return self.start_s + (first_index + stop - start) / self.rate_hz

    def time_s(self, position: int) -> float:
        """The time of the sample at a position in the file."""
        start, _, first_index = self.spans[max(0, bisect_right(self.spans, position, key=lambda span: span.start) - 1)]
        return self.start_s + (first_index + position - start) / self.rate_hz

    def pieces(self, rows: list[int]) -> Iterator[tuple[int, Floats]]:
        """A few seconds of some rows at a time, each with the index of its first sample."""
        length = math.ceil(min(BLOCK_S * self.rate_hz, _MOST_BLOCK_VALUES / max(1, len(self.channels))))
        for span in self.spans:
            for start in range(span.start, span.stop, length):
                yield span.first_index + start - span.start, self.read(rows, start, min(start + length, span.stop))


@dataclass(frozen=True)
class Contents:
    """The groups come in order of preference. A cue with no duration stands for an instant, and not all are events."""

    groups: Sequence[Group]
    cues: Sequence[Cue] = ()
    #: Whether the reader has already made use of ``--channel-names``.
    is_named: bool = False


def spans_between(n_times: int, gaps: Sequence[tuple[int, int]] = ()) -> list[Span]:
    """Cut ``n_times`` samples at each gap, which is a position and the number of samples lost before it."""
    spans, lost = [], 0
    for (start, more), (stop, _) in pairwise([(0, 0), *gaps, (n_times, 0)]):
        lost += more
        if stop > start:
            spans.append(Span(start, stop, start + lost))
    return spans


def without_skips(group: Group, annotations: Iterable[Cue]) -> Group:
    """Leave out the filling that a file holds for the times when nothing was acquired."""
    skips = sorted(
        (round(each.onset_s * group.rate_hz), round(each.end_s * group.rate_hz))
        for each in annotations
        if each.label.upper() == SKIP
    )
    spans = []
    for span in group.spans:
        index, shift = span.first_index, span.start - span.first_index
        end_index = span.stop - shift
        for first, stop in (*skips, (end_index, end_index)):
            if index < min(first, end_index):
                spans.append(Span(index + shift, min(first, end_index) + shift, index))
            index = max(index, stop)
    return replace(group, spans=spans)


def as_recording(path: Path, contents: Contents, options: ReadOptions) -> Recording:
    """Apply the options and the limits, and sort the channels into streams by kind."""
    groups = [group for group in contents.groups if group.spans]
    names = () if contents.is_named else options.channel_names
    channels = iter(renamed(path, [each for group in groups for each in group.channels], names))
    groups = [replace(group, channels=list(islice(channels, len(group.channels)))) for group in groups]
    streams = tuple(stream for group in groups for stream in _streams(path, group))
    if not streams:
        raise InputError(f"{path}: holds no samples of any signal. Check that the recording was started and saved.")
    if options.rate_hz and not any(math.isclose(group.rate_hz, options.rate_hz, rel_tol=1e-3) for group in groups):
        warn(path, f"--rate is not used, as the file states its own rate of {groups[0].rate_hz:g} Hz.")
    end_s = max(group.end_s for group in groups)
    timeline = timeline_of(path, contents.cues, end_s)
    return Recording(str(path), streams, timeline.cues, end_s, timeline.bad_marks, timeline.spoilt)


def _streams(path: Path, group: Group) -> Iterator[Stream]:
    for info, members in by_kind(group.channels, group.rate_hz):
        # A side stream, such as sound, is never decoded and so may be past the limits.
        if info.kind != "misc" or not 0 < group.rate_hz < 1e9:
            check_limits(str(path), len(members), group.rate_hz)
    with blaming(path):
        channels = with_likely_scales(path, group.channels, group.read, group.spans[0].start, group.spans[-1].stop)
    for info, members in by_kind(channels, group.rate_hz, group.start_s):
        bad = tuple(name for name, channel in zip(info.channels, members, strict=True) if channel.is_bad)
        yield Stream(info, partial(_blocks, path, info, group, members), bad)


def _blocks(path: Path, info: StreamInfo, group: Group, channels: Sequence[Channel]) -> Iterator[Block]:
    scales = np.array([[channel.scale] for channel in channels])
    with blaming(path):
        for first_index, values in group.pieces([channel.row for channel in channels]):
            with np.errstate(over="ignore", invalid="ignore"):
                samples = (values * scales).astype(np.float32, order="C")
            samples[np.isinf(samples)] = np.nan
            yield Block(info, first_index, samples)
