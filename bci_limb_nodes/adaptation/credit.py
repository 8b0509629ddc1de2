"""Which class to credit for the EEG from before the haemodynamic delay."""

import numpy as np
from scipy.special import softmax

from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.signals.blocks import Floats

#: Neighbouring frames share much of their evidence, so each counts for this much.
_EEG_SHARE, _NIRS_SHARE = 0.5, 0.6
#: The chance in each frame that the person chooses a class anew.
_CHANGE = 0.1
#: Real signals have outliers that look fairly sure, and learning from those costs the best people several points.
_SURE = 0.96


class Credit:
    """Weighs the decoder's scores, before and after a moment, with the teacher's evidence, in a hidden Markov model.

    Classes that the teacher cannot tell apart get the same evidence, so it leaves the odds between them as they are.
    """

    def __init__(self, model: Model) -> None:
        self._model, n_classes = model, len(model.layout.classes)
        self._transitions = (1 - _CHANGE) * np.eye(n_classes) + _CHANGE / n_classes
        self._forward = np.ones(n_classes)

    def __call__(self, weights: Weights, past: Floats, evidence: Floats) -> tuple[int, float]:
        """The class of the first row of ``past``, and its credit: 0 in doubt, and less if the teacher disagrees."""
        scores = _EEG_SHARE * self._model.policy.sharpness * self._model.decoder.predict(weights, past)
        scores[0] += _NIRS_SHARE * evidence
        likelihoods = softmax(scores, axis=-1)
        self._forward = _normalised(self._forward @ self._transitions * likelihoods[0])
        backward = np.ones(len(evidence))
        for later in likelihoods[:0:-1]:
            backward = self._transitions @ (later * backward)
        belief = _normalised(self._forward * backward)
        target = int(belief.argmax())
        support = 2 / (1 + np.exp(min(evidence.max() - evidence[target], 50.0)))
        return target, float(belief[target] * support) if belief[target] >= _SURE else 0.0


def _normalised(odds: Floats) -> Floats:
    return np.asarray(odds / odds.sum())
