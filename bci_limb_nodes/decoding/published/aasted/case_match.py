"""Aasted's case matching (chapter 4): one case for each class, and the least absolute error wins."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from scipy.spatial.distance import cdist

from bci_limb_nodes.decoding.decoder import Examples, Weights
from bci_limb_nodes.decoding.published.aasted.inputs import PairMeasures
from bci_limb_nodes.decoding.published.scaling import spreads
from bci_limb_nodes.decoding.windowed import SteadyEfforts
from bci_limb_nodes.signals.blocks import Floats


class CaseMatch(SteadyEfforts, PairMeasures):
    """Aasted's match against each class's mean spectrum, range and level. No match means rest."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {**PairMeasures.DEFAULTS, "matching_share": 0.95}

    def fit(self, examples: Examples) -> Weights:
        features, classes = examples.features, range(len(self.layout.classes))
        cases = np.array([features[examples.targets == target].mean(axis=0) for target in classes])
        weights = {"cases": cases, "scale": spreads(features)}
        least = _errors(weights, features).min(axis=1)
        return weights | {"most_error": np.array(np.quantile(least, self.settings["matching_share"]))}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        """Minus the errors. They stop at ``most_error`` for rest, which therefore wins when no case matches."""
        limits = weights["most_error"] * np.where(self.layout.resting, 1.0, 1.1)
        errors = _errors(weights, features)
        # The movements' errors stop a little later, or an artefact would give scores of any size.
        return -np.minimum(errors, limits if self.layout.resting.any() else np.inf)


def _errors(weights: Weights, features: Floats) -> Floats:
    """The mean absolute errors (n_rows, n_classes), in standard deviations."""
    scale = weights["scale"]
    return np.asarray(cdist(features / scale, weights["cases"] / scale, "cityblock") / len(scale))
