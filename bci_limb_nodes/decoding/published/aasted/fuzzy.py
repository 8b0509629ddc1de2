"""Aasted's fuzzy neighbours (5.1 and 5.2): every stored case that is similar enough has a say.

Its weights:

``reference``, (n_features,)
    Each feature's largest value in training, times the first determination value.
``cases``, (n_cases, n_features)
    The cases' fuzzy levels T, from 0 to 1.
``case_outputs``, (n_cases, n_classes)
    The second layer: 1 for the case's class, and 0 for the others.
``cutoff``, ()
    The second determination value.
``counters``, (n_cases, n_features)
    The matrix A of equations 5.31 to 5.34. It starts at zero, and only adaptation uses it.
``case_efforts``, (n_cases, n_classes)
    The cases' efforts, if the teacher was the EMG.
"""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from scipy.spatial.distance import cdist

from bci_limb_nodes.decoding.decoder import Examples, Weights
from bci_limb_nodes.decoding.published.aasted.cases import StoredCases
from bci_limb_nodes.decoding.published.rows import in_pieces
from bci_limb_nodes.decoding.published.scaling import divisors
from bci_limb_nodes.signals.blocks import Floats, Indices

#: Each of these multiples of the reference that a feature exceeds adds a quarter to its level.
_STEPS = np.array([0.1, 1.0, 10.0, 100.0])
#: The cut-offs that are tried let through these shares of all pairs of cases.
_MATCHING_SHARES = np.geomspace(0.5, 0.001, 16)
COUNTER_THRESHOLD = 20.0


class FuzzyNeighbors(StoredCases):
    """Aasted's fuzzy match of five-level spectra against stored cases. No match means rest."""

    reinforced = ("cases",)
    DEFAULTS: ClassVar[Mapping[str, Any]] = {**StoredCases.DEFAULTS, "most_cases": 600, "least_output": 0.002}

    def fit(self, examples: Examples) -> Weights:
        rows = self.case_rows(examples)
        features, targets = examples.features[rows], examples.targets[rows]
        largest = divisors(features.max(axis=0))
        # The mean level is a half when half of all the comparisons with a step succeed.
        weights = {"reference": largest * np.median((features / largest)[..., None] / _STEPS)}
        cases = self.levels(weights, features)
        return weights | {
            "cases": cases,
            "case_outputs": np.eye(len(self.layout.classes))[targets],
            "cutoff": np.array(self._choose_cutoff(cases, targets, examples.cues[rows])),
            "counters": np.zeros_like(cases),
        }

    def predict(self, weights: Weights, features: Floats) -> Floats:
        return in_pieces(lambda rows: self._outputs(self.certainties(weights, rows), weights["case_outputs"]), features)

    def efforts(self, weights: Weights, features: Floats) -> Floats | None:
        """The thesis's pure-logic mode: the plain mean over the cases that match."""
        if "case_efforts" not in weights:
            return None
        return _per_match(np.sign(self.certainties(weights, features)), weights["case_efforts"])

    def reinforce(self, weights: Weights, features: Floats, output: int, agreement: float) -> Weights:
        """Equations 5.31 to 5.34: count the levels that go with a confirmed output, and set those past a bound."""
        if not agreement:
            return weights
        levels = self.levels(weights, features[None])[0]
        counters = weights["counters"] + agreement * np.outer(weights["case_outputs"][:, output], levels)
        cases = np.where(abs(counters) > COUNTER_THRESHOLD, counters > 0, weights["cases"])
        return {**weights, "counters": counters, "cases": cases}

    def levels(self, weights: Weights, features: Floats) -> Floats:
        """The fuzzy levels L, shape (n_rows, n_features): 0, 0.25, 0.5, 0.75 or 1."""
        return np.asarray((features[..., None] > weights["reference"][:, None] * _STEPS).sum(axis=-1) / len(_STEPS))

    def certainties(self, weights: Weights, features: Floats) -> Floats:
        """How well each case matches, shape (n_rows, n_cases): from 0 at the cut-off or below it, to 1."""
        return _certainties(_similarities(self.levels(weights, features), weights["cases"]), float(weights["cutoff"]))

    def _outputs(self, certainties: Floats, case_outputs: Floats) -> Floats:
        """An output that stays below ``least_output`` is noise, and loses to rest."""
        return np.maximum(_per_match(certainties, case_outputs), self.settings["least_output"] * self.layout.resting)

    def _choose_cutoff(self, cases: Floats, targets: Indices, cues: Indices) -> float:
        """The cut-off that classifies the cases best, each from those of other cues.

        A case that may match itself is always right at the strictest cut-off, which then recognises nothing new.
        """
        similarities, apart = _similarities(cases, cases), cues[:, None] != cues
        cutoffs = np.quantile(similarities[apart], 1 - _MATCHING_SHARES).clip(max=1 - 1 / (8 * cases.shape[1]))
        case_outputs = np.eye(len(self.layout.classes))[targets]

        def n_right(cutoff: float) -> int:
            outputs = self._outputs(_certainties(similarities, cutoff) * apart, case_outputs)
            return int(np.count_nonzero(outputs.argmax(axis=1) == targets))

        return float(max(cutoffs, key=n_right))


def _similarities(levels: Floats, cases: Floats) -> Floats:
    """Equation 5.1, as a share of its largest possible value."""
    return np.asarray(1 - cdist(levels, cases, "cityblock") / cases.shape[1])


def _certainties(similarities: Floats, cutoff: float) -> Floats:
    return np.maximum(similarities - cutoff, 0.0) / (1 - cutoff)


def _per_match(certainties: Floats, second_layer: Floats) -> Floats:
    return np.asarray(certainties @ second_layer / np.count_nonzero(certainties, axis=1, keepdims=True).clip(min=1))
