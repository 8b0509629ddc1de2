"""Aasted's three rules, as published. All of them pair the present EEG with the present blood volume.

The networks' and the counters' are from his thesis (2011), chapters 5 and 6; the gain is from Aasted, Shoureshi and
Sarusi (2011). He gives no thresholds or rates, so those are ours.
"""

import numpy as np

from bci_limb_nodes.adaptation.rule import Moment, Rule
from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.decoding.policy import NO_MOVEMENT
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.nirs_teacher import SIDE, Teacher
from bci_limb_nodes.models.pipeline import CONTROL_GAIN
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.cortex import FRAME_S, Frame
from bci_limb_nodes.signals.optodes import LEFT, MIDLINE, RIGHT

SUSTAINED_S = 5.0
#: Two orders of magnitude.
GAIN_LIMITS = (0.1, 10.0)
_REGIONS = (LEFT, MIDLINE, RIGHT)
_RAISED_UMOLAR = 0.05
_MIDLINE_SHARE = 0.1
#: The factor on the gain for each frame of disagreement.
_GAIN_STEP = 1.01
_WEAK_EFFORT = 0.5


def region_volumes_umolar(frame: Frame) -> Floats:
    """The blood volume of the left, the midline and the right, or 0 for a region with no good pair."""
    members = np.array([[pair.side == side and not pair.short for pair in frame.pairs] for side in _REGIONS])
    members &= frame.good
    return np.asarray(members @ frame.umolar.sum(axis=0) / members.sum(axis=1).clip(1))


class _Regions:
    """Tells which region's blood volume has been raised for long enough."""

    def __init__(self, lasting_s: float = SUSTAINED_S) -> None:
        self._raised_s, self._lasting_s = np.zeros(len(_REGIONS)), lasting_s

    @property
    def all_low(self) -> bool:
        return not self._raised_s.any()

    def sustained(self, frame: Frame) -> int | None:
        """The highest such region."""
        volumes = region_volumes_umolar(frame)
        self._raised_s = np.where(volumes > _RAISED_UMOLAR, self._raised_s + FRAME_S, 0.0)
        if not (lasting := self._raised_s > self._lasting_s).any():
            return None
        return _REGIONS[int(np.where(lasting, volumes, -np.inf).argmax())]


class Reinforcement(Rule):
    """Tells the decoder whether the hemisphere with more blood is the one that its present output should have."""

    def __init__(self, model: Model, teacher: Teacher) -> None:
        super().__init__(model, teacher)
        if max(teacher.homologues) < 0:
            raise InputError("Aasted's rules compare the hemispheres, so they need optodes of known places on both")
        self.bounded, self._regions = model.decoder.reinforced, _Regions(model.decoder.reinforce_after_s)

    def learn(self, weights: Weights, moment: Moment) -> Weights:
        decoder = self.model.decoder
        region = self._regions.sustained(moment.frame) if decoder.reinforce_after_s else _fuller_side(moment.frame)
        if region is None or not moment.present:
            return weights
        features = moment.present[-1].features.astype(float)
        output = int(decoder.predict(weights, features[None]).argmax())
        side = self.teacher.codes[SIDE, output]
        # A movement of neither side belongs to the midline, which only a sustained rise can show.
        central = decoder.reinforce_after_s and region == side == MIDLINE and not decoder.layout.resting[output]
        return decoder.reinforce(weights, features, output, 1.0 if central else float(region * side))


def _fuller_side(frame: Frame) -> int:
    left, midline, right = region_volumes_umolar(frame)
    return RIGHT if right > left + _MIDLINE_SHARE * midline else LEFT * int(left > right + _MIDLINE_SHARE * midline)


class ControlGain(Rule):
    """Raises the gain while the blood shows activity and the output is weak, and lowers it the other way round."""

    def __init__(self, model: Model, teacher: Teacher) -> None:
        super().__init__(model, teacher)
        self._regions, self._moving_s = _Regions(), 0.0

    def learn(self, weights: Weights, moment: Moment) -> Weights:
        active = self._regions.sustained(moment.frame) is not None
        moving = any(observation.command != NO_MOVEMENT for observation in moment.present)
        self._moving_s = self._moving_s + FRAME_S if moving else 0.0
        missed = active and max((observation.effort for observation in moment.present), default=1.0) < _WEAK_EFFORT
        unfounded = self._moving_s > SUSTAINED_S and self._regions.all_low
        gain = float(weights.get(CONTROL_GAIN, 1.0))
        changed = float(np.clip(gain * _GAIN_STEP ** (missed - unfounded), *GAIN_LIMITS))
        return weights if changed == gain else {**weights, CONTROL_GAIN: np.array(changed)}


def published_rule(model: Model, teacher: Teacher) -> Rule:
    """The rule that Aasted used with this decoder. The gain needs nothing of the decoder, so it serves the others."""
    return (Reinforcement if model.decoder.reinforced else ControlGain)(model, teacher)
