"""The default decoder: ``riemann``, started from other people's brains, and kept still at rest."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from bci_limb_nodes.decoding.decoder import Examples, Layout, Weights
from bci_limb_nodes.decoding.evidence import EvidencePolicy
from bci_limb_nodes.decoding.imagery import population
from bci_limb_nodes.decoding.imagery.riemann import Riemann
from bci_limb_nodes.decoding.imagery.tangent import FixedTangent, TangentFeatures
from bci_limb_nodes.decoding.policy import HeldOut, Policy
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Flags, Floats, is_resting
from bci_limb_nodes.signals.channels import canonical

#: Eyes and brow muscles are strongest here.
_FRONTAL = re.compile(r"(N|FP|AFP|AF|AFF|F)(Z|\d+)H?")
_VISUAL = re.compile(r"(P|PO|O)(Z|\d+)")
#: Closed eyes raise alpha, against beta, to several times its usual power. This is the logarithm of three.
_EYES_CLOSED, _EYES_MEMORY_S = 1.1, 2.0
_SMOOTHINGS_S = (0.35, 0.7)
#: A person who is this accurate with little smoothing gets no more, and so starts and stops sooner.
_BRISK_S, _CLEAR = 0.15, 0.78


class Imagery(Riemann):
    """Motor imagery that starts from other people's, and stays still at rest. The default for EEG."""

    #: The population counts for as much as ``population_cues`` of the person's own movements.
    DEFAULTS: ClassVar[Mapping[str, Any]] = {**Riemann.DEFAULTS, "covariance_s": 0.3, "population_cues": 15.0}
    takes_false_starts = True
    #: The context of the weights that ``doubt`` last met, and what it has worked out from that.
    _calibration: tuple[Floats, FixedTangent] | None = None

    @classmethod
    def choose_channels(cls, available: Sequence[str]) -> list[str]:
        behind = [name for name in available if not _FRONTAL.fullmatch(canonical(name))]
        chosen = super().choose_channels(available)
        return [name for name in chosen if name in behind] if len(behind) >= 2 else chosen

    def extractor(self) -> TangentFeatures:
        return _Features(self.layout, self.settings)

    def fit(self, examples: Examples) -> Weights:
        weights = dict(super().fit(examples))
        if examples.context is not None:
            weights["context"] = examples.context
        if (prior := self._prior()) is None:
            return weights
        n_cues = len(np.unique(examples.cues[~self.layout.resting[examples.targets]]))
        # The population never saw this person, so how well it fits their examples is an honest measure.
        theirs, wanted = examples.features @ prior[0], np.eye(len(self.layout.classes))[examples.targets]
        theirs -= examples.balance @ theirs
        fit = examples.balance @ (theirs * wanted).sum(axis=1) / (examples.balance @ np.square(theirs).sum(axis=1) or 1)
        share = self.settings["population_cues"] / (self.settings["population_cues"] + n_cues)
        for key, array in zip(("slopes", "offsets"), prior, strict=True):
            weights[key] = (1 - share) * weights[key] + share * np.clip(fit, 0.0, 1.5) * array
        return weights

    def fit_policy(self, held_out: HeldOut) -> Policy:
        smoothing_s = _BRISK_S if held_out.accuracy(_BRISK_S) >= _CLEAR else max(_SMOOTHINGS_S, key=held_out.accuracy)
        return EvidencePolicy(smoothing_s=smoothing_s, memory_s=self.settings["memory_s"]).fit(held_out)

    def doubt(self, weights: Weights, context: Floats) -> float:
        """How far the last minute lies from calibration, along the line from rest to movement."""
        if "context" not in weights or not (resting := self.layout.resting).any():
            return 0.0
        if context[0] - weights["context"][0] > _EYES_CLOSED:
            return math.inf
        shape = (-1, len(self.layout.channels), len(self.layout.channels))
        if self._calibration is None or self._calibration[0] is not weights["context"]:
            self._calibration = weights["context"], FixedTangent(weights["context"][1:].reshape(shape))
        scores = self._calibration[1](context[1:].reshape(shape)) @ weights["slopes"]
        return abs(float(scores[~resting].mean() - scores[resting].mean()))

    def narrowed(self, weights: Weights, available: Sequence[str]) -> tuple[list[str], Weights, Weights] | None:
        if "axes" not in weights:
            return None
        moments = (weights[key].astype(float) for key in ("means", "axes", "residuals"))
        people = population.Population(tuple(map(canonical, self.layout.channels)), *moments)
        if not (channels := people.shared(available)):
            raise InputError(
                f"the population model needs electrodes over both hands' cortex, such as C3 and C4. The signal has "
                f"{', '.join(available)}. Name them with --channel-names."
            )
        slopes, offsets, spread = people.classifier(channels)
        # The gate was set for the whole cap.
        scale = float(weights["spread"]) / spread
        return (
            channels,
            {"slopes": scale * slopes, "offsets": scale * offsets},
            people.patterns(channels, scale * slopes, scale),
        )

    def _prior(self) -> tuple[Floats, Floats] | None:
        """The population's slopes and offsets for these classes, if it knows them and the electrodes."""
        movements = [name.lower() for name in self.layout.classes if not is_resting(name)]
        sides = sorted("".join(re.findall("left|right", name)) for name in movements)
        usual = self.settings["population_cues"] and self.settings["bands_hz"] == self.DEFAULTS["bands_hz"]
        if not usual or not self.layout.resting.any() or (len(movements) != 1 and sides != ["left", "right"]):
            return None
        people = population.load_population(population.population_path())
        if not people.shared(self.layout.channels):
            return None
        mixing = np.array([_mix(name) for name in self.layout.classes]).T
        slopes, offsets, _ = people.classifier(self.layout.channels)
        mixing -= mixing.mean(axis=1, keepdims=True)
        return slopes @ mixing, offsets @ mixing


def _mix(label: str) -> list[float]:
    """How much of the population's rest, left and right a class is."""
    left, right = "left" in label.lower(), "right" in label.lower()
    return [1.0, 0.0, 0.0] if is_resting(label) else [0.0, 0.5, 0.5] if left == right else [0.0, left, right]


class _Features(TangentFeatures):
    """Its ``context`` is the recent ratio of alpha to beta, and the reference that it whitens by."""

    def __init__(self, layout: Layout, settings: Mapping[str, Any]) -> None:
        super().__init__(layout, settings)
        visual = np.array([bool(_VISUAL.fullmatch(canonical(name))) for name in layout.channels])
        self._visual = (visual | ~visual.any()).astype(float)
        self._gain, self._alpha = layout.hop_s / _EYES_MEMORY_S, math.nan
        self._shown = self.reference
        self.context: Floats | None = None

    def push(self, samples: Floats, good: Flags | None) -> Floats:
        features = super().push(samples, good)
        if self.reference.size and self._recent.count % 3 == 0:
            powers = (self._recent.value.diagonal(0, 1, 2) @ self._visual).tolist()
            ratio = math.log(powers[0] / powers[min(1, len(powers) - 1)])
            self._alpha = ratio if math.isnan(self._alpha) else self._alpha + 3 * self._gain * (ratio - self._alpha)
        if self.reference is not self._shown and not math.isnan(self._alpha):
            self._shown, self.context = self.reference, np.concatenate([[self._alpha], self.reference.ravel()])
        return features
