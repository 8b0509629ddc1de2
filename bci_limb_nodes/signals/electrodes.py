"""Keeps bad electrodes and artefacts away from a decoder, from one hop to the next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bci_limb_nodes.signals.blocks import MAINS_HZ, Flags, Floats
from bci_limb_nodes.signals.filters import FilterBank, RunningMean, band_pass
from bci_limb_nodes.signals.framing import Hop, hop_length

#: Imagery changes the power here far less than a muscle or a loose electrode does.
_BAND_HZ = (13.0, 35.0)
_POWER_S = 0.5
_MEMORY_S = 60.0
#: At first the usual level is learnt from everything, in case the signal began with an artefact.
_TRUSTING_S = 3.0
#: A channel's power may be this far above or below its usual level, as a logarithm.
_ABOVE, _BELOW = math.log(8.0), math.log(1 / 12.0)
#: Against the other channels, it may be this far above what it was at calibration.
_ABOVE_CALIBRATION = math.log(30.0)
_FLAT = 1e-6
_MOST_BRIDGED = 0.25
#: A level that has been unusual for this long is the new normal, unless it is far from calibration.
_LASTING_S = 10.0
#: Far is this much beyond the calibration's runs, in the median channel. Real new days differ by up to 4 times.
_FAR = math.log(30.0)
_ANCHOR_HOPS = 25
_TINY = 1e-30


@dataclass(eq=False, slots=True)
class Screened:
    """A hop that starts from zero, in which bad channels stand still."""

    samples: Floats
    #: Which channels were sound for a whole window. None if all were.
    good: Flags | None
    #: Whether the signal has changed for good, so that everything should start anew.
    changed: bool = False
    #: Whether the signal as a whole is far from calibration, as when the cap is off.
    foreign: bool = False


class Guard(Protocol):
    @property
    def levels(self) -> Floats:
        """A figure for each channel, shape (n_channels,), that a model stores for the guards of later runs."""

    def reset(self) -> None:
        """Forget the recent signal."""

    def push(self, hop: Hop) -> Screened: ...


class NoGuard:
    def __init__(self, n_channels: int) -> None:
        self.levels = np.zeros(n_channels)

    def reset(self) -> None:
        pass

    def push(self, hop: Hop) -> Screened:
        return Screened(hop.samples, None)


class ElectrodeGuard:
    """Finds channels that are flat, lost, or far from their usual power. The last holds only for ``steady`` ones.

    ``calibrated`` is ``levels`` as it was at calibration. It shows a channel that is bad from the first sample on.
    ``level_range`` is the lowest and highest median of ``levels`` in the calibration's runs. Without it, the quietest
    signal that has been usual since the start takes the place of the highest.
    """

    def __init__(
        self,
        steady: Flags,
        rate_hz: float,
        window_s: float,
        calibrated: Floats | None = None,
        level_range: Sequence[float] | None = None,
    ) -> None:
        self._shape, self._calibrated = (len(steady), rate_hz, window_s), calibrated
        self._steady, self._any_steady = steady, bool(steady.any())
        self._own: Flags | slice = slice(None) if steady.all() else steady
        self._lowest, self._highest = level_range or (-np.inf, np.inf)
        self._anchoring = calibrated is not None and level_range is None
        self.reset()

    def reset(self) -> None:
        """Forget the recent signal, but not what is far from calibration."""
        n_channels, rate_hz, window_s = self._shape
        n_times = hop_length(rate_hz)
        hops_per_s = rate_hz / n_times
        band_hz = np.array(_BAND_HZ) * min(1.0, 0.4 * rate_hz / _BAND_HZ[1])
        self._filter = FilterBank([band_pass(band_hz.tolist(), rate_hz, notches_hz=MAINS_HZ)], n_channels, n_times)
        self._energies = np.zeros((round(_POWER_S * hops_per_s), n_channels))
        self._ones = np.ones(n_times)
        self._bridged = np.zeros((max(round(window_s * hops_per_s), 1), n_channels))
        self._usual = RunningMean(n_channels, _MEMORY_S * hops_per_s)
        self._foreign = False
        self._n_trusting, self._n_lasting = _TRUSTING_S * hops_per_s, _LASTING_S * hops_per_s
        self._n_hops = self._bridged_until = self._any_bad_until = 0
        self._bad_until = np.zeros(n_channels, int)
        self._ordinary_at = np.zeros(n_channels, int)
        self._origin = self._offset = self._last = np.zeros((n_channels, 1))

    @property
    def levels(self) -> Floats:
        """The logarithm of each channel's usual power. One that is not steady counts as the middle one that is."""
        usual = self._usual.value
        return np.where(self._steady, usual, _middle(usual[self._steady])) if self._steady.any() else usual

    def push(self, hop: Hop) -> Screened:
        if self._n_hops == 0:
            self._origin, self._offset = hop.samples[:, :1], hop.samples[:, :1].copy()
        self._n_hops += 1
        broken, unusual = self._judge(hop.samples)
        faulty = broken if broken is unusual else broken | unusual
        samples = hop.samples - self._offset
        if np.count_nonzero(faulty):
            # The channel carries on from where it stood, so that no filter rings when it comes back.
            samples[faulty] = self._last[faulty]
            self._offset[faulty] = hop.samples[faulty, -1:] - self._last[faulty]
            self._bad_until[faulty] = self._any_bad_until = self._n_hops + len(self._bridged)
        self._last = samples[:, -1:]
        self._note_losses(hop.bridged)
        if self._n_hops >= self._any_bad_until:
            self._ordinary_at.fill(self._n_hops)
            return Screened(samples, None, foreign=self._foreign)
        good = self._bad_until <= self._n_hops
        self._ordinary_at[broken | ~unusual | self._foreign] = self._n_hops
        return Screened(samples, good, self._n_hops - self._ordinary_at.min() > self._n_lasting, self._foreign)

    def _judge(self, samples: Floats) -> tuple[Flags, Flags]:
        """The channels that are plainly broken, and those whose power is unusual."""
        band = self._filter(samples - self._origin)[0]
        self._energies[self._n_hops % len(self._energies)] = (band * band).dot(self._ones)
        broken = abs(samples[:, -1] - samples[:, 0]) <= _FLAT
        if np.count_nonzero(broken):
            broken = samples.max(axis=1) - samples.min(axis=1) <= _FLAT
        if self._n_hops < len(self._energies) or not self._any_steady:
            return broken, np.zeros_like(broken)
        level = np.log(self._energies.sum(axis=0) + _TINY)
        self._note_level(level[self._own], broken)
        if self._calibrated is not None:
            excess = level - self._calibrated
            excesses = sorted(excess[self._own].tolist())
            if excesses[-1] > (limit := excesses[len(excesses) // 2] + _ABOVE_CALIBRATION):
                broken |= self._steady & (excess > limit)
        change = level - (self._usual.value if self._usual.count else level)
        changes = change.tolist()
        if min(changes) >= _BELOW and max(changes) <= _ABOVE and not np.count_nonzero(broken):
            self._usual.add(level)
            return broken, broken
        unusual = self._steady & ((change > _ABOVE) | (change < _BELOW))
        trusting = self._n_hops <= self._n_trusting
        self._usual.add(level if trusting else np.where(unusual | broken, self._usual.value, level))
        return broken, unusual

    def _note_level(self, level: Floats, flat: Flags) -> None:
        middle = _middle(level)
        self._foreign = bool(middle > self._highest + _FAR or (middle < self._lowest - _FAR and not flat.any()))
        if self._anchoring and self._n_hops % _ANCHOR_HOPS == 0 and self._any_bad_until < self._n_hops:
            self._highest = min(self._highest, _middle(self.levels[self._steady]))

    def _note_losses(self, bridged: Floats | None) -> None:
        if bridged is not None:
            self._bridged_until = self._n_hops + len(self._bridged)
        if self._n_hops <= self._bridged_until:
            self._bridged[self._n_hops % len(self._bridged)] = 0.0 if bridged is None else bridged
            if (lossy := self._bridged.mean(axis=0) > _MOST_BRIDGED).any():
                self._bad_until[lossy] = np.maximum(self._bad_until[lossy], self._n_hops + 1)
                self._any_bad_until = int(self._bad_until.max())


def _middle(values: Floats) -> float:
    return float(sorted(values.tolist())[len(values) // 2])
