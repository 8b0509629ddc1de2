"""Aasted's k nearest neighbours (5.6 to 5.8)."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np
from scipy.spatial.distance import cdist

from bci_limb_nodes.decoding.decoder import Examples, Weights
from bci_limb_nodes.decoding.published.aasted.cases import StoredCases
from bci_limb_nodes.decoding.published.rows import in_pieces
from bci_limb_nodes.signals.blocks import Floats, Indices

#: A distance counts as at least this share of the usual one, so that an exact match has a finite vote.
_NEAREST = 1e-6


class Knn(StoredCases):
    """Aasted's two nearest neighbours among 1-15 Hz spectra, weighted by distance."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {**StoredCases.DEFAULTS, "k": 2, "most_cases": 3000}

    def fit(self, examples: Examples) -> Weights:
        rows = self.case_rows(examples)
        cases = examples.features[rows]
        return {
            "cases": cases,
            "case_outputs": np.eye(len(self.layout.classes))[examples.targets[rows]],
            "usual_distance": np.array(np.median(np.linalg.norm(cases - np.median(cases, axis=0), axis=1)) or 1.0),
        }

    def predict(self, weights: Weights, features: Floats) -> Floats:
        """log(1 + C) for the votes C of equation 5.7, with distances in units of the usual one."""
        return np.log1p(in_pieces(partial(self._votes, weights), features))

    def efforts(self, weights: Weights, features: Floats) -> Floats | None:
        """Equation 5.8: the neighbours' plain mean."""
        if "case_efforts" not in weights:
            return None
        return in_pieces(lambda rows: weights["case_efforts"][self._nearest(weights, rows)[0]].mean(axis=1), features)

    def _votes(self, weights: Weights, features: Floats) -> Floats:
        cases, distances = self._nearest(weights, features)
        closeness = 1 / np.maximum(distances / weights["usual_distance"], _NEAREST)
        return np.asarray(np.einsum("rk,rkc->rc", closeness, weights["case_outputs"][cases]))

    def _nearest(self, weights: Weights, features: Floats) -> tuple[Indices, Floats]:
        """The neighbours' numbers and their distances, each of shape (n_rows, k)."""
        distances = cdist(features, weights["cases"])
        k = min(self.settings["k"], distances.shape[1])
        cases = distances.argpartition(k - 1, axis=1)[:, :k]
        return cases, np.take_along_axis(distances, cases, axis=1)
