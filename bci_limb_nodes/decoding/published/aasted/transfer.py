"""Aasted's self-calibrating transfer function from EEG to muscle activity (4.2 to 4.16).

Every class but rest stands for one muscle, and every measure is a multiple of its own running mean. The weights:

``rest``, ``thresholds``, (n_features,)
    Each measure's mean in the rest baseline, and its largest departure from that in the maximum-effort baseline.
``coefficients``, (n_features, n_muscles)
    F_k, V_k and S_k, one below the other.
``full_terms``, (n_terms, n_muscles)
    What each term of equation 4.3 comes to at the muscle's maximum effort.
``peaks``, (n_muscles,)
    That effort, E_t.
``gains``, (n_muscles, n_muscles)
    E_k, from the estimates to the drives.
``least_drive``, ()
    Below this, the class is rest.
"""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from bci_limb_nodes.decoding.decoder import Examples, Extractor, Weights
from bci_limb_nodes.decoding.published.aasted.inputs import PairMeasures
from bci_limb_nodes.decoding.published.scaling import divisors
from bci_limb_nodes.signals.blocks import Flags, Floats
from bci_limb_nodes.signals.filters import RunningMean

#: A muscle's maximum-effort baseline is the rows of its class from this quantile of effort upwards.
_HARDEST = 0.75
#: Gains are not solved for along patterns that are this much weaker than the strongest, as they would amplify noise.
_WEAKEST_PATTERN = 0.02


class TransferFunction(PairMeasures):
    """Aasted's transfer function from spectra and ranges to the activity of opposing muscles."""

    #: The thesis drops the summation term S once it has the corrections of equations 4.11 and 4.12.
    DEFAULTS: ClassVar[Mapping[str, Any]] = {
        **PairMeasures.DEFAULTS,
        "summation": False,
        "n_corrections": 5,
        "memory_s": 60.0,
    }

    def extractor(self) -> Extractor:
        hop_s = self.layout.hop_s
        return Recalibrated(super().extractor(), int(self.window_s / hop_s), self.settings["memory_s"] / hop_s)

    def after_long_rest(self, features: Floats) -> Floats:
        return np.asarray(features / divisors(features.mean(axis=0)))

    def fit(self, examples: Examples) -> Weights:
        features, muscles = examples.features, self._muscles
        cued = examples.targets[:, None] == np.flatnonzero(muscles)
        known = _activities(cued, None if examples.efforts is None else examples.efforts[:, muscles])
        hardest = cued & (known >= np.nanquantile(np.where(cued, known, np.nan), _HARDEST, axis=0))
        at_maximum = (hardest / hardest.sum(axis=0)).T
        at_rest = ~cued.any(axis=1)
        rest = features[at_rest if at_rest.any() else slice(None)].mean(axis=0)
        weights = {
            "rest": rest,
            "thresholds": divisors(np.abs(features[hardest.any(axis=1)] - rest).max(axis=0)),
            "peaks": np.diag(at_maximum @ known),
        }
        weights |= self._correlate(weights, features, known, at_maximum)
        for _ in range(self.settings["n_corrections"]):
            weights["coefficients"] = self.corrected(weights, features, known, examples.balance)
        weights["gains"] = opposing_gains(at_maximum @ self.estimates(weights, features))
        return weights | {"least_drive": np.array(self._choose_least_drive(weights, examples))}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        """The drives, compressed because a product of terms has a long tail. Rest stands at ``least_drive``."""
        return np.arcsinh(self._with_rest(self._drives(weights, features), float(weights["least_drive"])))

    def fit_efforts(self, examples: Examples) -> Weights:
        return {}

    def efforts(self, weights: Weights, features: Floats) -> Floats:
        return self._with_rest(self._drives(weights, features) * weights["peaks"], 0.0)

    def estimates(self, weights: Weights, features: Floats) -> Floats:
        """Equation 4.3: the muscles' activities (n_rows, n_muscles). A term that points away from a muscle is 0."""
        terms = self._sums(weights["coefficients"], _departures(weights, features)) / weights["full_terms"][:, None]
        return np.asarray(weights["peaks"] * terms.clip(min=0.0).prod(axis=0))

    def corrected(self, weights: Weights, features: Floats, known: Floats, row_weights: Floats) -> Floats:
        """Equations 4.11 and 4.12: all of a muscle's coefficients grow in size alike if it is estimated too weak."""
        errors = row_weights @ (known - self.estimates(weights, features).clip(max=1.0))
        coefficients = weights["coefficients"].copy()
        for term in self._terms:
            old = coefficients[term]
            coefficients[term] = np.sign(old) * (np.abs(old) + errors / len(old)).clip(min=0.0)
        return np.asarray(coefficients)

    @property
    def _terms(self) -> tuple[slice, ...]:
        return self.measures if self.settings["summation"] else self.measures[:2]

    @property
    def _muscles(self) -> Flags:
        resting = self.layout.resting
        return np.asarray(~resting | (resting.cumsum() > 1))

    def _correlate(self, weights: Weights, features: Floats, known: Floats, at_maximum: Floats) -> dict[str, Floats]:
        """Equations 4.4 to 4.6 over all rows. The constants T_k and E_t cancel when each term is normalised."""
        departures = _departures(weights, features)
        coefficients = departures.T @ (known - known.min(axis=0))
        for term in self.measures:
            coefficients[term] /= divisors(np.abs(coefficients[term]).sum(axis=0))
        full_terms = np.einsum("mr,trm->tm", at_maximum, self._sums(coefficients, departures))
        return {"coefficients": coefficients, "full_terms": divisors(np.abs(full_terms))}

    def _sums(self, coefficients: Floats, departures: Floats) -> Floats:
        return np.array([departures[:, term] @ coefficients[term] for term in self._terms])

    def _drives(self, weights: Weights, features: Floats) -> Floats:
        return np.asarray(self.estimates(weights, features) @ weights["gains"])

    def _with_rest(self, values: Floats, for_rest: float) -> Floats:
        columns = np.full((len(values), len(self.layout.classes)), for_rest)
        columns[:, self._muscles] = values
        return columns

    def _choose_least_drive(self, weights: Weights, examples: Examples) -> float:
        drives, balance = self._drives(weights, examples.features), examples.balance
        # Above zero, so that rest wins when no muscle is driven at all.
        candidates = np.quantile(drives.max(axis=1), np.linspace(0.0, 1.0, 41)).clip(min=1e-3)
        return float(
            max(candidates, key=lambda least: balance @ (self._with_rest(drives, least).argmax(1) == examples.targets))
        )


class Recalibrated:
    """Divides features by their running mean, in place of the new baselines that the thesis records at every use."""

    def __init__(self, extractor: Extractor, n_filling: int, n_memory: float) -> None:
        self._extractor, self._n_filling, self._n_memory = extractor, n_filling, n_memory
        self._usual: RunningMean | None = None

    def push(self, samples: Floats, good: Flags | None) -> Floats:
        features = self._extractor.push(samples, good)
        self._n_filling -= 1
        if self._n_filling > 0 or (good is not None and not good.all()):
            return np.ones_like(features)
        self._usual = self._usual or RunningMean(len(features), self._n_memory)
        return np.asarray(features / divisors(self._usual.add(features)))


def opposing_gains(at_peaks: Floats) -> Floats:
    """Gains with which each activity's peak (a row of estimates) drives its own class fully, and no other.

    For two opposing muscles, the difference of the drives is equation 4.2, with the gains of 4.7 to 4.10.
    """
    return np.asarray(np.linalg.pinv(at_peaks, _WEAKEST_PATTERN), float)


def _activities(cued: Flags, efforts: Floats | None) -> Floats:
    """The known activity K of each muscle. Where no EMG gives it, a cue stands for full effort."""
    return cued.astype(float) if efforts is None else np.where((efforts * cued).any(axis=0), efforts, cued)


def _departures(weights: Weights, features: Floats) -> Floats:
    return np.asarray((features - weights["rest"]) / weights["thresholds"])
