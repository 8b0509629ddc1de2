"""Keeps adaptation from doing harm: it watches the teacher, judges the new weights, and bounds them."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.nirs_teacher import SIDE, Teacher
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.cortex import FRAME_S
from bci_limb_nodes.signals.filters import RunningMean

#: The distance from the calibrated weights, as a share of their own size.
MOST_DISTANCE = 1.5
#: Haemoglobin is slow: about this much of it makes one independent observation.
_INDEPENDENT_S = 5.0
_MEAN_MEMORY_S = 60.0
#: A sound teacher is expected to keep this share of its held-out separation.
_KEPT_SEPARATION = 0.6
#: Logarithms of odds: where trust starts and is won back, where it is lost, and how far it can go either way.
_TRUSTED, _DISTRUSTED, _MOST_TRUST = 0.5, -2.0, 3.0
#: The same for a side that is reversed rather than unrelated, and for weights that are worse than the calibrated.
_REVERSED, _WORSE = 2.5, 3.0
#: A wearer rests for at least this share of the last two minutes.
_SURELY_REST, _REST_MEMORY_S = 0.3, 120.0
#: Harm is this much more movement in that time, beyond a tolerated share of it.
_RESTLESS_S, _TOLERATED = 2.0, 0.02


class TeacherWatch:
    """Sequential tests of whether each of the teacher's scores still goes with the decoder, or even against it."""

    def __init__(self, teacher: Teacher) -> None:
        self._teacher = teacher
        self._means = RunningMean((2, 2), _MEAN_MEMORY_S / FRAME_S)
        self._variances = RunningMean(2, _MEAN_MEMORY_S / FRAME_S)
        self._trust, self._reversal = np.full(2, _TRUSTED), 0.0
        #: Which questions are listened to.
        self.trusted = teacher.separations > 0
        self.reversed = False

    def add(self, scores: Floats, belief: Floats) -> None:
        """The teacher's scores and the decoder's probabilities for the same moment."""
        both = np.array([scores, self._teacher.codes @ belief])
        seen, believed = both - self._means.add(both)
        expected = _KEPT_SEPARATION * self._teacher.separations * believed
        weight = FRAME_S / _INDEPENDENT_S / np.maximum(self._variances.add((seen - expected) ** 2), 0.5)
        self._trust = np.clip(self._trust + weight * expected * (seen - expected / 2), -_MOST_TRUST, _MOST_TRUST)
        self.trusted = (self._teacher.separations > 0) & (self._trust > np.where(self.trusted, _DISTRUSTED, _TRUSTED))
        against = weight * expected * (-seen - expected / 2)
        self._reversal = float(np.clip(self._reversal + against[SIDE], 0.0, 2 * _REVERSED))
        self.reversed = self._reversal > (0.0 if self.reversed else _REVERSED)


class WeightWatch:
    """A cumulative sum of how much better the weights that had no teacher foresee it than the adapted ones do."""

    def __init__(self) -> None:
        self._deficit = 0.0

    def worse(self, evidence: Floats, calibrated: Floats, adapted: Floats) -> bool:
        """Takes the teacher's log-likelihoods, and both probabilities, for a moment that was not yet learnt from."""
        likelihoods = softmax(evidence) + 1e-3
        step = np.log(calibrated @ likelihoods / (adapted @ likelihoods)) * FRAME_S / _INDEPENDENT_S
        self._deficit = max(self._deficit + float(step), 0.0)
        return self._deficit > _WORSE


class RestWatch:
    """A cumulative sum of how much more the adapted weights would move in the moments that are most surely rest.

    Those are found by the calibrated weights and the teacher, so no rule can hide its harm by its own beliefs.
    """

    def __init__(self, model: Model) -> None:
        self._resting, self._threshold, self._excess = model.layout.resting, model.policy.threshold, 0.0
        self._recent: deque[float] = deque(maxlen=round(_REST_MEMORY_S / FRAME_S))

    def worse(self, evidence: Floats, calibrated: Floats, adapted: Floats) -> bool:
        joint = calibrated * softmax(evidence) + 1e-300
        self._recent.append(restfulness := float(joint[self._resting].sum() / joint.sum()))
        if self._resting.any() and sum(each > restfulness for each in self._recent) < _SURELY_REST * len(self._recent):
            odds = [(each[~self._resting].max(), each[self._resting].max()) for each in (adapted, calibrated)]
            leans = [moving >= self._threshold * (moving + rest) for moving, rest in odds]
            self._excess = max(self._excess + (int(leans[0]) - int(leans[1]) - _TOLERATED) * FRAME_S, 0.0)
        return self._excess > _RESTLESS_S

    def forgive(self) -> None:
        self._excess = 0.0


def belief(model: Model, weights: Weights, past: Floats) -> Floats:
    """The probability of each class at the start of ``past``."""
    return softmax(model.policy.sharpness * model.decoder.predict(weights, past[:2]).mean(axis=0))


def distance(weights: Weights, calibrated: Weights, names: Sequence[str]) -> float:
    """As a share of the size of the calibrated arrays of these names."""
    moved = sum(np.square(weights[name] - calibrated[name]).sum() for name in names)
    return float(np.sqrt(moved / (sum(np.square(calibrated[name]).sum() for name in names) or 1.0)))


def bounded(weights: Weights, calibrated: Weights, names: Sequence[str]) -> Weights:
    """The nearest weights that are within ``MOST_DISTANCE``."""
    if (away := distance(weights, calibrated, names)) <= MOST_DISTANCE:
        return weights
    if not np.isfinite(away):
        return calibrated
    share = MOST_DISTANCE / away
    return {**weights, **{name: calibrated[name] + share * (weights[name] - calibrated[name]) for name in names}}
