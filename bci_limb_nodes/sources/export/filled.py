"""Signals with their gaps filled, since the formats that are exported to have no way to leave one open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue, Floats, Kind, StreamInfo
from bci_limb_nodes.sources.files.cues import SKIP
from bci_limb_nodes.sources.files.spool import Spool
from bci_limb_nodes.sources.recording import Recording, Stream
from bci_limb_nodes.sources.stretches import as_marked

_PIECE_LENGTH = 4096
_LONGEST_GAP_S = 24 * 3600


@dataclass(frozen=True)
class Filled:
    """Streams of one rate, from time 0. ``annotations`` has the cues, and marks all that was filled in."""

    infos: Sequence[StreamInfo]
    spools: Sequence[Spool]
    annotations: Sequence[Cue]
    #: The channels that are marked bad.
    bad: Sequence[str]

    @property
    def rate_hz(self) -> float:
        return self.infos[0].rate_hz

    @property
    def n_times(self) -> int:
        return self.spools[0].n_times

    @property
    def channels(self) -> list[tuple[str, Kind]]:
        return [(name, info.kind) for info in self.infos for name in info.channels]

    def read(self, start: int, stop: int) -> Floats:
        """Shape (n_channels, n_times)."""
        parts = zip(self.infos, self.spools, strict=True)
        return np.vstack([spool.read(list(range(len(info.channels))), start, stop) for info, spool in parts])

    def pieces(self) -> Iterator[tuple[slice, Floats]]:
        """All the samples, a few thousand at a time, each after its place."""
        for start in range(0, self.n_times, _PIECE_LENGTH):
            stop = min(start + _PIECE_LENGTH, self.n_times)
            yield slice(start, stop), self.read(start, stop)


def fill(recording: Recording, streams: Sequence[Stream]) -> Filled:
    """A gap repeats the sample before it, as zeros would be a huge step in a signal with an offset."""
    rate_hz = streams[0].info.rate_hz
    spools = [Spool(len(stream.info.channels)) for stream in streams]
    gaps: set[tuple[int, int]] = set()

    def fill_to(index: int, spool: Spool, sample: NDArray[np.float32]) -> None:
        if index - spool.n_times > _LONGEST_GAP_S * rate_hz:
            raise InputError(f"{recording.name}: has a gap of more than a day. Split the recording there.")
        if index > spool.n_times:
            gaps.add((spool.n_times, index))
        while index > spool.n_times:
            spool.append(np.tile(sample, (min(index - spool.n_times, _PIECE_LENGTH), 1)))

    latest: dict[Spool, NDArray[np.float32]] = {}
    for stream, spool in zip(streams, spools, strict=True):
        for block in stream.blocks():
            first_index = block.first_index + round(stream.info.start_s * rate_hz)
            fill_to(first_index, spool, latest.get(spool, block.samples[:, 0]))
            spool.append(block.samples.T[spool.n_times - first_index :])
            latest[spool] = block.samples[:, -1]
    for spool in spools:
        fill_to(max(each.n_times for each in spools), spool, latest[spool])
    skips = [Cue(start / rate_hz, (stop - start) / rate_hz, SKIP) for start, stop in gaps]
    annotations = sorted([*as_marked(recording), *skips], key=lambda cue: cue.onset_s)
    bad = [name for stream in streams for name in stream.bad]
    return Filled([stream.info for stream in streams], spools, annotations, bad)
