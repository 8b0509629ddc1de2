"""Makes a decoder of any scikit-learn or pyRiemann pipeline."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from sklearn.base import clone

from bci_limb_nodes.decoding.decoder import Examples, Weights
from bci_limb_nodes.decoding.windowed import WindowDecoder
from bci_limb_nodes.signals.blocks import MAINS_HZ, Floats


class EstimatorDecoder(WindowDecoder):
    """The pipeline gets causal, filtered windows of 1 s in microvolts, shape (n_windows, n_channels, n_times)."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {"band_hz": [8.0, 30.0], "filter_order": 4, "notches_hz": list(MAINS_HZ)}
    smoothing_s = 0.6
    estimator: ClassVar[Any]

    @classmethod
    def of(cls, estimator: Any) -> type["EstimatorDecoder"]:
        return type(type(estimator).__name__, (cls,), {"estimator": clone(estimator)})

    def describe(self, window: Floats) -> Floats:
        return window.flatten()

    def fit(self, examples: Examples) -> Weights:
        fitted = np.empty((), object)
        fitted[()] = clone(self.estimator).fit(self._windows(examples.features), examples.targets)
        return {"estimator": fitted, "log_shares": np.log(np.bincount(examples.targets) / len(examples.targets))}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        fitted, windows = weights["estimator"].item(), self._windows(features)
        if hasattr(fitted, "predict_proba"):
            # Every class counts the same, however often it was cued.
            return np.asarray(np.log(fitted.predict_proba(windows) + 1e-6) - weights["log_shares"])
        if not hasattr(fitted, "decision_function"):
            return np.asarray(np.eye(len(self.layout.classes))[fitted.predict(windows)])
        scores = np.asarray(fitted.decision_function(windows))
        return np.column_stack([-scores, scores]) / 2 if scores.ndim == 1 else scores

    def fit_efforts(self, examples: Examples) -> Weights:
        return {}

    def _windows(self, features: Floats) -> Floats:
        return features.reshape(len(features), len(self.layout.channels), self.n_times)
