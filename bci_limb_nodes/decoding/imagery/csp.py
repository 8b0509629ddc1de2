"""The field's baseline: common spatial patterns, the logarithm of their power, and a linear discriminant.

pyRiemann finds the patterns, for any number of classes, and scikit-learn the discriminant.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from bci_limb_nodes.decoding.decoder import Examples, Weights
from bci_limb_nodes.decoding.windowed import SteadyEfforts, WindowDecoder
from bci_limb_nodes.signals.blocks import MAINS_HZ, Floats, Indices

_TINY = 1e-30


class CspLda(SteadyEfforts, WindowDecoder):
    """The field's baseline: six common spatial patterns at 8-30 Hz, and a linear discriminant."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {
        "band_hz": [8.0, 30.0],
        "filter_order": 4,
        "notches_hz": list(MAINS_HZ),
        "n_filters": 6,
        "shrinkage": 0.01,
    }

    def describe(self, window: Floats) -> Floats:
        """The upper triangle of the covariance, shrunk so that bridged or re-referenced channels leave it regular."""
        covariance, shrinkage = window @ window.T / window.shape[1], self.settings["shrinkage"]
        sphere = covariance.trace() / len(window) * np.eye(len(window))
        return np.asarray(((1 - shrinkage) * covariance + shrinkage * sphere)[self._upper])

    def fit(self, examples: Examples) -> Weights:
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

        n_classes, (rows, columns) = len(self.layout.classes), self._upper
        filters = self.spatial_filters(examples)
        # A filter's power is linear in the covariance, where each entry off the diagonal stands for two.
        weights = {"to_powers": (filters[:, rows] * filters[:, columns] * np.where(rows == columns, 1, 2)).T}
        powers = _log_powers(weights, examples.features)
        lda = LinearDiscriminantAnalysis("lsqr", priors=np.full(n_classes, 1 / n_classes)).fit(powers, examples.targets)
        # For two classes, scikit-learn gives only the second one's lead over the first.
        missing = n_classes - len(lda.coef_)
        weights["slopes"] = np.pad(lda.coef_.T, ((0, 0), (missing, 0)))
        weights["offsets"] = np.pad(lda.intercept_, (missing, 0))
        return weights

    def predict(self, weights: Weights, features: Floats) -> Floats:
        return np.asarray(_log_powers(weights, features) @ weights["slopes"] + weights["offsets"])

    def spatial_filters(self, examples: Examples) -> Floats:
        """Shape (n_filters, n_channels), the most telling first."""
        from pyriemann.spatialfilters import CSP

        n_channels, classes = len(self.layout.channels), np.arange(len(self.layout.classes))
        if n_channels == 1:
            return np.ones((1, 1))
        # The patterns depend only on each class's mean covariance.
        means = np.zeros((len(classes), n_channels, n_channels))
        rows, columns = self._upper
        means[:, rows, columns] = means[:, columns, rows] = [
            examples.features[examples.targets == target].mean(axis=0) for target in classes
        ]
        csp = CSP(min(self.settings["n_filters"], n_channels), metric="euclid").fit(means / means.max(), classes)
        return np.asarray(csp.filters_)

    @cached_property
    def _upper(self) -> tuple[Indices, Indices]:
        rows, columns = np.triu_indices(len(self.layout.channels))
        return rows, columns


def _log_powers(weights: Weights, features: Floats) -> Floats:
    return np.log(np.maximum(features @ weights["to_powers"], _TINY))
