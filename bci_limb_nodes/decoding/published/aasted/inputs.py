"""What Aasted's decoders see: 1 to 15 Hz in the last second, on the differences and sums of electrode pairs."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from bci_limb_nodes.decoding.published.scalp import nearest_to_hands, neighbour_pairs
from bci_limb_nodes.decoding.windowed import WindowDecoder
from bci_limb_nodes.signals.blocks import MAINS_HZ, Floats
from bci_limb_nodes.signals.spectra import Spectrum

_MOST_CHANNELS = 16


class PairSpectra(WindowDecoder):
    """The features are the amplitudes at each frequency: of the first pair's difference, of its sum, and so on."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {
        # Without the high-pass, a DC-coupled amplifier's drift would leak into every bin.
        "band_hz": [0.5, 40.0],
        "filter_order": 2,
        "notches_hz": list(MAINS_HZ),
        "top_hz": 15,
        "sum_gain": 1.0,
    }

    @classmethod
    def choose_channels(cls, available: Sequence[str]) -> list[str]:
        return nearest_to_hands(available, _MOST_CHANNELS)

    def describe(self, window: Floats) -> Floats:
        return self._spectrum.amplitudes(self._montage @ window).ravel()

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(np.arange(1, self.settings["top_hz"] + 1), self.layout.rate_hz, self.n_times)

    @cached_property
    def _montage(self) -> Floats:
        """Equations 3.1 to 3.4 as a matrix, or 4.13 to 4.16 if ``sum_gain`` is a half."""
        channels, rows = np.eye(len(self.layout.channels)), []
        for pair in neighbour_pairs(self.layout.channels):
            first, second = channels[pair[0]], channels[pair[-1]]
            rows += [first - second, self.settings["sum_gain"] * (first + second)] if len(pair) == 2 else [first]
        return np.array(rows)


class PairMeasures(PairSpectra):
    """The measures of equation 4.3: the amplitudes F, then every signal's range V, then the size S of its mean."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {**PairSpectra.DEFAULTS, "sum_gain": 0.5}

    def describe(self, window: Floats) -> Floats:
        signals = self._montage @ window
        return np.concatenate([super().describe(window), np.ptp(signals, axis=1), np.abs(signals.mean(axis=1))])

    @property
    def measures(self) -> tuple[slice, slice, slice]:
        """Where F, V and S lie among the features."""
        n_signals = len(self.layout.channels)
        return slice(-2 * n_signals), slice(-2 * n_signals, -n_signals), slice(-n_signals, None)
