"""What ``riemann`` was fitted to, in brief: enough to work out its weights again when a class's pattern has moved."""

from dataclasses import dataclass, fields

import numpy as np
from scipy import linalg

from bci_limb_nodes.decoding.decoder import Examples, Weights
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Flags, Floats
from bci_limb_nodes.signals.cortex import FRAME_S

#: Least squares favours the classes far from the centre, and rest is near it. The discriminant's remedy is to take
#: off half of each class's own mean score. That is overstated on the training rows, hence a third.
OWN_SCORE_SHARE = 1 / 3
#: A pattern is the mean of about this much credited time.
_MEMORY_S = 22.0
#: So short a mean is noisy, and a pattern follows only this share of its move from calibration.
_FOLLOWED = 0.75
#: A feature learns at half the pace if the classes differ in it this many times as much as in the median one.
_HALF_PACE_CONTRAST = 3.0
_MOST_AXES = 48


@dataclass(frozen=True, eq=False)
class Patterns:
    #: Each class's mean features, shape (n_classes, n_features).
    means: Floats
    #: The slopes at calibration. Those of a model that was saved while adapting have moved on from them.
    slopes: Floats
    #: The features' covariance with the ridge penalty: its leading axes (n_features, n_axes), the variance along each,
    #: and last the variance along any other.
    axes: Floats
    variances: Floats

    def means_behind(self, weights: Weights, anchored: Flags) -> Floats:
        """The class means that give these weights, provided that the ``anchored`` ones have not moved."""
        moves = len(self.means) * self._times_covariance((weights["slopes"] - self.slopes).T, 1)
        return np.asarray(self.means + moves - (moves[anchored].mean(axis=0) if anchored.any() else 0.0))

    def moved(self, weights: Weights, old_means: Floats, new_means: Floats) -> Weights:
        """The weights, changed by as much as the ridge solution changes with the class means."""
        (slopes, offsets), (old_slopes, old_offsets) = self._solution(new_means), self._solution(old_means)
        return {
            **weights,
            "slopes": weights["slopes"] + (slopes - old_slopes),
            "offsets": weights["offsets"] + (offsets - old_offsets),
        }

    def _solution(self, means: Floats) -> tuple[Floats, Floats]:
        centre = means.mean(axis=0)
        slopes = self._times_covariance(means - centre, -1).T / len(means)
        return slopes, -centre @ slopes - OWN_SCORE_SHARE * np.diag((means - centre) @ slopes)

    def _times_covariance(self, rows: Floats, power: int) -> Floats:
        along, other = self.variances[:-1] ** power, self.variances[-1] ** power
        return np.asarray(rows * other + (rows @ self.axes * (along - other)) @ self.axes.T)


def fit_patterns(slopes: Floats, examples: Examples, penalty: float) -> Weights:
    features = examples.features
    means = np.array([features[examples.targets == target].mean(axis=0) for target in range(slopes.shape[1])])
    return summarise(means, slopes, np.cov(features.T, aweights=examples.balance, bias=True), penalty)


def summarise(means: Floats, slopes: Floats, covariance: Floats, penalty: float) -> Weights:
    n_features = len(covariance)
    n_axes = min(_MOST_AXES, n_features - 1)
    along, axes = linalg.eigh(covariance, subset_by_index=(n_features - n_axes, n_features - 1))
    total = np.trace(covariance)
    variances = np.append(along, (total - along.sum()) / (n_features - n_axes))
    variances += penalty * total / n_features
    return vars(Patterns(means, slopes, axes, variances))


class PatternTracker:
    """Moves the credited movement's pattern towards what was seen. Rest stays, as re-centring already follows it."""

    def __init__(self, arrays: Weights, resting: Flags, n_bands: int) -> None:
        if arrays.keys() != {field.name for field in fields(Patterns)}:
            raise InputError("the model holds no class patterns to adapt. Train it again")
        self._patterns, self._resting = Patterns(**arrays), resting
        # Most features never tell the classes apart, and would only gather noise. A place counts alike in all bands.
        contrasts = np.tile(self._patterns.means.var(axis=0).reshape(n_bands, -1).mean(axis=0), n_bands)
        self._rates = FRAME_S / _MEMORY_S * contrasts / (contrasts + _HALF_PACE_CONTRAST * np.median(contrasts) + 1e-30)

    def __call__(self, weights: Weights, features: Floats, target: int, credit: float) -> Weights:
        if self._resting[target]:
            return weights
        means = self._patterns.means_behind(weights, self._resting)
        moved, calibrated = means.copy(), self._patterns.means[target]
        aim = calibrated + _FOLLOWED * (features - calibrated)
        moved[target] += credit * self._rates * (aim - means[target])
        return self._patterns.moved(weights, means, moved)
