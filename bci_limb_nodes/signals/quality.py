"""Says what is wrong with each electrode, second by second."""

from collections import Counter, deque
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from bci_limb_nodes.signals.blocks import MAINS_HZ, Block, Floats, Kind, StreamInfo

GOOD = "good"
#: The kinds whose unit is the microvolt.
ELECTRODE_KINDS: tuple[Kind, ...] = ("eeg", "emg", "eog")
FLAT_UV = 1e-3
#: No skin potential is this large, so a channel that stands still out here is at the end of the amplifier's range.
_RAIL_UV = 3000.0
_CLIPPED_SHARE = 0.25
_MAINS_UV = 100.0
_ARTEFACT_UV = 200.0
#: Some programs save signals at a wrong scale, so a fault must also stand out from the other channels by this factor.
_STANDS_OUT = 5.0
#: A channel counts as faulty if it is so for this share of the time. Blinks stay below it.
_FAULTY_SHARE = 0.3


def assess(samples: Floats, rate_hz: float, kind: Kind = "eeg") -> list[str]:
    """For about a second of signal (n_channels, n_times): good, missing, flat, railed, mains or artefact."""
    known = np.isfinite(samples)
    level = np.where(known, samples, 0.0).sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    samples = np.where(known, samples, level)
    low, high = samples.min(axis=1, keepdims=True), samples.max(axis=1, keepdims=True)
    still = (high - low)[:, 0] <= FLAT_UV
    clipped = ((samples == low) | (samples == high)).mean(axis=1) > _CLIPPED_SHARE
    hum, other = _hum_and_remainder(samples, rate_hz)
    usual = np.quantile(other[~still], 0.5, method="lower") if (~still).any() else 0.0
    faults = {
        "missing": known.mean(axis=1) < 0.5,
        "railed": np.where(still, np.abs(level[:, 0]) > _RAIL_UV, clipped & ((high - low)[:, 0] > _ARTEFACT_UV)),
        "flat": still,
        "mains": (hum > _MAINS_UV) & (hum > np.maximum(other, _STANDS_OUT * usual)),
        # Large bursts are the very signal of a muscle or an eye.
        "artefact": (kind == "eeg") & (other > _ARTEFACT_UV / 2) & (other > _STANDS_OUT * usual),
    }
    return [str(verdict) for verdict in np.select(list(faults.values()), list(faults), GOOD)]


def _hum_and_remainder(samples: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """The RMS of the mains hum, and that of what is left once hum and a straight line are taken off."""
    basis = _line_and_hum(samples.shape[1], rate_hz)
    weights = samples @ basis
    hum = np.sqrt((weights[:, 2:] ** 2).sum(axis=1) / samples.shape[1])
    return hum, (samples - weights @ basis.T).std(axis=1)


@lru_cache(maxsize=8)
def _line_and_hum(n_times: int, rate_hz: float) -> Floats:
    times_s = np.arange(n_times) / rate_hz
    waves = [wave(2 * np.pi * hz * times_s) for hz in MAINS_HZ if hz < rate_hz / 2 for wave in (np.sin, np.cos)]
    return np.asarray(np.linalg.qr(np.array([np.ones_like(times_s), times_s, *waves]).T)[0])


class QualityMeter:
    """Assesses a stream once a second, and keeps the verdicts of the last ``memory_s`` seconds, or of all."""

    def __init__(self, info: StreamInfo, memory_s: int | None = None) -> None:
        self.info = info
        self._n_times = max(round(info.rate_hz), 8)
        self._waiting: list[Block] = []
        self._n_waiting = 0
        self._memory_s = memory_s
        self._recent: deque[list[str]] = deque()
        self._counts: list[Counter[str]] = [Counter() for _ in info.channels]

    def push(self, block: Block) -> None:
        self._waiting.append(block)
        self._n_waiting += block.samples.shape[1]
        if self._n_waiting < self._n_times:
            return
        joined = Block(self.info, 0, np.hstack([block.samples for block in self._waiting]))
        while joined.samples.shape[1] >= self._n_times:
            second, joined = joined.split(self._n_times)
            self._count(assess(second.samples.astype(float), self.info.rate_hz, self.info.kind))
        self._waiting, self._n_waiting = [joined], joined.samples.shape[1]

    def verdicts(self) -> dict[str, str]:
        """For each channel, ``good`` or its most frequent fault. Empty until a second has been seen."""
        return {name: _verdict(counts) for name, counts in zip(self.info.channels, self._counts, strict=True) if counts}

    def _count(self, verdicts: list[str]) -> None:
        for counts, verdict in zip(self._counts, verdicts, strict=True):
            counts[verdict] += 1
        if self._memory_s is not None:
            self._recent.append(verdicts)
            if len(self._recent) > self._memory_s:
                for counts, verdict in zip(self._counts, self._recent.popleft(), strict=True):
                    counts[verdict] -= 1


def _verdict(counts: Counter[str]) -> str:
    if counts[GOOD] > (1 - _FAULTY_SHARE) * counts.total():
        return GOOD
    return next(verdict for verdict, _ in counts.most_common() if verdict != GOOD)


def stream_quality(info: StreamInfo, blocks: Iterable[Block]) -> dict[str, str]:
    """The verdict on each channel over a whole stream of one of ``ELECTRODE_KINDS``."""
    meter = QualityMeter(info)
    for block in blocks:
        meter.push(block)
    return meter.verdicts()
