"""Finds EMG electrodes that are flat, saturated or lifted. A contraction, however strong, is no artefact."""

import numpy as np
from scipy import signal

from bci_limb_nodes.signals.blocks import MAINS_HZ, Floats
from bci_limb_nodes.signals.electrodes import Screened
from bci_limb_nodes.signals.filters import FilterBank, RunningMean
from bci_limb_nodes.signals.framing import Hop, hop_length

#: A fault must show for this many hops, and a channel must then be sound for that many.
_N_FLAT, _N_SOUND = 4, 6
#: A channel is saturated if this share of a hop's samples stands at its extremes.
_SATURATED = 0.75
#: A lifted electrode picks up the mains: that is this share of its power, and this many times its calibrated power.
_MAINS_SHARE, _ABOVE_CALIBRATION = 0.5, np.log(4.0)
_MOST_BRIDGED = 0.25


class EmgGuard:
    def __init__(self, n_channels: int, rate_hz: float, calibrated: Floats | None) -> None:
        self._n_channels, self._rate_hz = n_channels, rate_hz
        self._least = np.zeros(n_channels) if calibrated is None else np.exp(calibrated + _ABOVE_CALIBRATION)
        self._usual = RunningMean(n_channels, 1e9)
        self.reset()

    @property
    def levels(self) -> Floats:
        """The logarithm of each channel's usual power."""
        return self._usual.value

    def reset(self) -> None:
        peaks = [np.hstack(signal.iirpeak(hz, hz / 3, self._rate_hz))[None] for hz in MAINS_HZ]
        self._mains = FilterBank(peaks, self._n_channels, hop_length(self._rate_hz))
        self._powers = RunningMean((2, self._n_channels), 3)
        self._n_flat, self._n_bad = np.zeros((2, self._n_channels), int)
        self._origin: Floats | None = None

    def push(self, hop: Hop) -> Screened:
        if self._origin is None:
            self._origin = hop.samples.mean(axis=1, keepdims=True)
        samples = hop.samples - self._origin
        low, high = samples.min(axis=1, keepdims=True), samples.max(axis=1, keepdims=True)
        self._n_flat = np.where(low[:, 0] == high[:, 0], self._n_flat + 1, 0)
        power, mains = self._powers.add(np.array([samples.var(axis=1), self._mains(samples).var(axis=2).max(axis=0)]))
        self._usual.add(np.log(power + 1e-30))
        # A coarse converter at rest also stands at its two extremes, but quietly.
        loud = power > np.maximum(self._least, np.exp(self._usual.value + _ABOVE_CALIBRATION) * (not self._least.any()))
        saturated = ((samples == low) | (samples == high)).mean(axis=1) >= _SATURATED
        bad = (self._n_flat >= _N_FLAT) | (loud & (saturated | (mains > _MAINS_SHARE * power)))
        if hop.bridged is not None:
            bad |= hop.bridged > _MOST_BRIDGED
        self._n_bad = np.where(bad, _N_SOUND, np.maximum(self._n_bad - 1, 0))
        return Screened(samples, self._n_bad == 0 if self._n_bad.any() else None)
