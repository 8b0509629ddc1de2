"""The default rule. It learns from the EEG of the moment that the haemoglobin tells of, not from the present.

With no evidence from a teacher it is self-training, and learns from the decoder's own sure moments.
"""

import numpy as np

from bci_limb_nodes.adaptation.credit import Credit
from bci_limb_nodes.adaptation.rule import Moment, Rule
from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import LEARNER_PART, Model, Part
from bci_limb_nodes.models.nirs_teacher import Teacher

#: A decoder that came less far than this from chance to perfect learns much more slowly: its features are mostly
#: noise, and the classes that it credits are often wrong.
_FULL_SKILL, _SKILL_POWER = 0.5, 3


class DelayedCredit(Rule):
    needs_teacher = False

    def __init__(self, model: Model, teacher: Teacher) -> None:
        super().__init__(model, teacher)
        if not model.decoder.learnt:
            raise InputError(f"adapting needs a decoder that can learn, and {model.decoder_name} cannot")
        self.bounded, self._credit = model.decoder.learnt, Credit(model)
        self._learner = model.decoder.learner(model.parts.get(LEARNER_PART, Part()).arrays)
        # The low end of its interval, since a short calibration can look good by luck.
        skill = (min(model.score.low, model.score.balanced_accuracy) - model.score.chance) / (1 - model.score.chance)
        self._pace = float(np.clip(skill / _FULL_SKILL, 0.0, 1.0)) ** _SKILL_POWER

    def learn(self, weights: Weights, moment: Moment) -> Weights:
        if moment.evidence is None or not len(moment.past):
            return weights
        target, credit = self._credit(weights, moment.past, moment.evidence)
        return self._learner(weights, moment.past[0], target, self._pace * credit) if self._pace * credit else weights
