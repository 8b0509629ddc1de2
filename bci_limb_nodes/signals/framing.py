"""Cuts a stream into hops of a fixed length and rate, so that nothing later depends on how it arrived."""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bci_limb_nodes.signals.blocks import Block, Floats, Kind, StreamInfo
from bci_limb_nodes.signals.channels import find_channels
from bci_limb_nodes.signals.resampling import Resampler

HOPS_PER_S = 12.5
#: A gap up to this long is bridged. After a longer one, everything starts anew.
SHORT_GAP_S = 0.1
#: The hops by which one stream may be ahead of another. Files are read many seconds at a time.
_MOST_WAITING = 2000


def hop_length(rate_hz: float) -> int:
    """The samples from one decision to the next."""
    return max(1, int(rate_hz / HOPS_PER_S))


@dataclass(eq=False, slots=True)
class Hop:
    """The samples between two decisions, shape (n_channels, n_times), all finite."""

    #: The time of the newest sample used.
    time_s: float
    samples: Floats
    #: Whether this hop does not follow on from the one before.
    restart: bool
    #: Per channel, the share of samples that were lost, and stand at the last known value. None if there were none.
    bridged: Floats | None


class Framer:
    """Picks ``channels`` by name, bridges short gaps, and resamples to ``rate_hz``."""

    _index: int
    _restart: bool
    _waiting: Floats
    _resampler: Resampler | None

    def __init__(self, channels: Sequence[str], rate_hz: float) -> None:
        self.lost_samples = 0
        self._channels, self._rate_hz, self._n_times = channels, rate_hz, hop_length(rate_hz)
        self._info: StreamInfo | None = None
        self._places = np.empty(0, int)
        self._start(0)

    def push(self, block: Block) -> Iterator[Hop]:
        """The hops that this block completes."""
        info = block.info
        if info is not self._info and info != self._info:
            self._places = np.array(find_channels(self._channels, info.channels))
            self._info = info
            self._start(block.first_index)
        gap = block.first_index - self._index - self._waiting.shape[1]
        self.lost_samples += max(gap, 0)
        if gap < 0 or gap > SHORT_GAP_S * info.rate_hz:
            self._start(block.first_index)
        elif gap:
            self._waiting = np.hstack([self._waiting, np.full((len(self._channels), gap), np.nan)])
        self._waiting = np.concatenate([self._waiting, block.samples.take(self._places, axis=0)], axis=1)
        while self._waiting.shape[1] >= (n_needed := self._n_needed()):
            taken, self._waiting = self._waiting[:, :n_needed], self._waiting[:, n_needed:]
            self._index += n_needed
            samples, bridged = self._bridge(np.ascontiguousarray(taken))
            if self._resampler is not None:
                samples = self._resampler(samples, self._n_times)
            restart, self._restart = self._restart, False
            yield Hop(info.time_s(self._index - 1), samples, restart, bridged)

    def _start(self, index: int) -> None:
        self._index = index
        self._restart = True
        self._waiting = np.empty((len(self._channels), 0))
        self._last = np.zeros(len(self._channels))
        self._resampler = None
        if self._info is not None and not math.isclose(self._info.rate_hz, self._rate_hz, rel_tol=1e-3):
            self._resampler = Resampler(self._info.rate_hz, self._rate_hz)

    def _n_needed(self) -> int:
        return self._n_times if self._resampler is None else self._resampler.n_needed(self._n_times)

    def _bridge(self, samples: Floats) -> tuple[Floats, Floats | None]:
        known = np.isfinite(samples)
        bridged = None
        if np.count_nonzero(known) < known.size:
            bridged = 1.0 - known.mean(axis=1)
            newest_known = np.maximum.accumulate(np.where(known, np.arange(1, samples.shape[1] + 1), 0), axis=1)
            samples = np.take_along_axis(np.hstack([self._last[:, None], samples]), newest_known, axis=1)
        self._last = samples[:, -1]
        return samples, bridged


class JointFramer:
    """Frames streams of several kinds, and joins their hops by signal time. While one is silent, there are none."""

    def __init__(self, channels: Mapping[Kind, Sequence[str]], rate_hz: float) -> None:
        self._framers = {kind: Framer(names, rate_hz) for kind, names in channels.items()}
        self._waiting = {kind: deque[Hop](maxlen=_MOST_WAITING) for kind in channels}
        self._hop_s, self._skipped = hop_length(rate_hz) / rate_hz, False

    @property
    def lost_samples(self) -> int:
        return sum(framer.lost_samples for framer in self._framers.values())

    def push(self, block: Block) -> Iterator[Hop]:
        if len(self._framers) == 1:
            yield from next(iter(self._framers.values())).push(block)
            return
        for hop in self._framers[block.info.kind].push(block):
            own = self._waiting[block.info.kind]
            self._skipped |= len(own) == own.maxlen
            own.append(hop)
            while all(self._waiting.values()):
                earliest, *_, latest = sorted(self._waiting.values(), key=lambda hops: hops[0].time_s)
                if latest[0].time_s - earliest[0].time_s >= self._hop_s:
                    earliest.popleft()
                    self._skipped = True
                else:
                    yield self._join([hops.popleft() for hops in self._waiting.values()])

    def _join(self, hops: Sequence[Hop]) -> Hop:
        restart, self._skipped = self._skipped or any(hop.restart for hop in hops), False
        bridged = np.hstack([np.zeros(len(hop.samples)) if hop.bridged is None else hop.bridged for hop in hops])
        samples = np.vstack([hop.samples for hop in hops])
        return Hop(max(hop.time_s for hop in hops), samples, restart, bridged if bridged.any() else None)
