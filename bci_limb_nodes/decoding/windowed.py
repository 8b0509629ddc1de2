"""What the published decoders share: each describes the last second of a filtered signal, and judges it alone."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from bci_limb_nodes.decoding.decoder import Decoder, Examples, Extractor, Weights
from bci_limb_nodes.signals.blocks import Flags, Floats
from bci_limb_nodes.signals.filters import FilterBank, Window, band_pass

#: The top of a band is kept below this share of the sampling rate.
_TOP_SHARE = 0.45


class WindowDecoder(Decoder):
    """Its settings must hold ``band_hz``, ``filter_order`` and ``notches_hz``."""

    # None of the papers averages its classifier's output over time.
    smoothing_s = 0.0

    @property
    def n_times(self) -> int:
        return round(self.window_s * self.layout.rate_hz)

    @property
    def band_hz(self) -> tuple[float, float]:
        low_hz, high_hz = self.settings["band_hz"]
        return low_hz, min(high_hz, _TOP_SHARE * self.layout.rate_hz)

    @abstractmethod
    def describe(self, window: Floats) -> Floats:
        """The features (n_features,) of a filtered window (n_channels, n_times)."""

    def extractor(self) -> Extractor:
        layout, n_channels = self.layout, len(self.layout.channels)
        sections = band_pass(self.band_hz, layout.rate_hz, self.settings["filter_order"], self.settings["notches_hz"])
        bank = FilterBank([sections], n_channels, layout.hop_length)
        return WindowFeatures(bank, Window((n_channels,), self.n_times), self.describe)


class WindowFeatures:
    def __init__(self, bank: FilterBank, window: Window, describe: Callable[[Floats], Floats]) -> None:
        self._bank, self._window, self._describe = bank, window, describe

    def push(self, samples: Floats, good: Flags | None) -> Floats:
        return self._describe(self._window.push(self._bank(samples)[0]))


class SteadyEfforts(Decoder):
    """Each class moves with the mean effort that the EMG teacher saw for it."""

    def fit_efforts(self, examples: Examples) -> Weights:
        if examples.efforts is None:
            return {}
        own = examples.efforts[np.arange(len(examples.targets)), examples.targets]
        return {"class_efforts": np.bincount(examples.targets, own) / np.bincount(examples.targets)}

    def efforts(self, weights: Weights, features: Floats) -> Floats | None:
        return np.tile(weights["class_efforts"], (len(features), 1)) if "class_efforts" in weights else None
