"""Active against rest from haemoglobin alone. It is slow, so it suits a switch that unlocks another model."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from bci_limb_nodes.decoding.decoder import Decoder, Examples, Layout, Weights
from bci_limb_nodes.decoding.evidence import EvidencePolicy
from bci_limb_nodes.decoding.linear import ridge
from bci_limb_nodes.decoding.policy import HeldOut, Policy
from bci_limb_nodes.signals.blocks import Block, Flags, Floats, StreamInfo
from bci_limb_nodes.signals.cortex import FRAME_S, CortexStream
from bci_limb_nodes.signals.optodes import LIT_CHANNEL

#: HbR changes about half as much as HbO.
_GAINS = np.array([[1.0], [2.0]])
_ENOUGH_GOOD = 0.5


class Nirs(Decoder):
    """Active against rest, from how each pair's HbO and HbR have changed over the last seconds."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {"lags_s": [2.0, 4.0, 8.0], "penalty": 3.0}
    takes_false_starts = True
    kind = "nirs"
    window_s, smoothing_s = 2.0, 0.3
    min_rate_hz = 2.0
    row_step = 5
    # Pairs are judged as they are turned into haemoglobin.
    guarded = False

    def extractor(self) -> "_Changes":
        return _Changes(self.layout, self.settings["lags_s"])

    def fit(self, examples: Examples) -> Weights:
        wanted = np.eye(len(self.layout.classes))[examples.targets]
        slopes, offsets = ridge(examples.features, wanted, examples.balance, self.settings["penalty"])
        return {"slopes": slopes, "offsets": offsets}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        return np.asarray(features @ weights["slopes"] + weights["offsets"])

    def fit_policy(self, held_out: HeldOut) -> Policy:
        return EvidencePolicy(smoothing_s=self.smoothing_s).fit(held_out)


class _Changes:
    """While most pairs are bad, its features are not numbers, which holds the decision."""

    def __init__(self, layout: Layout, lags_s: Sequence[float]) -> None:
        self._info, self._cortex = StreamInfo("nirs", layout.channels, layout.rate_hz, "a.u."), CortexStream()
        self._lags, self._n_times = [max(round(lag_s / FRAME_S), 1) for lag_s in lags_s], 0
        self._levels: deque[Floats] = deque(maxlen=max(self._lags) + 1)
        self._features = np.zeros(
            2 * len(self._lags) * len({name.split()[0] for name in layout.channels} - {LIT_CHANNEL})
        )

    def push(self, samples: Floats, good: Flags | None) -> Floats:
        for frame in self._cortex.push(Block(self._info, self._n_times, samples.astype(np.float32))):
            self._levels.append(_GAINS * frame.umolar)
            changes = np.ravel(
                [self._levels[-1] - self._levels[-min(lag + 1, len(self._levels))] for lag in self._lags]
            )
            self._features = changes if frame.good.mean() >= _ENOUGH_GOOD else changes + np.nan
        self._n_times += samples.shape[1]
        return self._features.copy()
