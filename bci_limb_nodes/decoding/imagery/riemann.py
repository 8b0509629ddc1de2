"""Band covariances in the tangent space at their own running mean, and a linear classifier."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from bci_limb_nodes.decoding.decoder import Decoder, Examples, Learner, Weights
from bci_limb_nodes.decoding.imagery.patterns import OWN_SCORE_SHARE, PatternTracker, fit_patterns
from bci_limb_nodes.decoding.imagery.tangent import TangentFeatures
from bci_limb_nodes.decoding.linear import ridge
from bci_limb_nodes.signals.blocks import MAINS_HZ, Floats, Indices, is_resting
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.signals.montage import homologue

_MOST_CHANNELS = 27
_SENSORIMOTOR = re.compile(r"(FC|C|CP)[Z1-6]")
#: These let the classifier tell the mu rhythm from the visual alpha that spreads over it.
_POSTERIOR = ("P3", "PZ", "P4", "PO7", "PO8", "OZ")
#: The hemispheres are alike but not the same, so the mirror image of each example gets this share of its weight.
_MIRROR_SHARE = 0.2


class Riemann(Decoder):
    """Band covariances in tangent space, re-centred online."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {
        "bands_hz": [[8.0, 13.0], [13.0, 20.0], [20.0, 30.0]],
        "notches_hz": list(MAINS_HZ),
        "covariance_s": 0.5,
        "memory_s": 60.0,
        "shrinkage": 0.01,
        "penalty": 5.0,
    }
    spare_channels = 1 / 3
    fits_quickly = True
    learnt = ("slopes", "offsets")

    @classmethod
    def choose_channels(cls, available: Sequence[str]) -> list[str]:
        if len(available) <= _MOST_CHANNELS:
            return list(available)
        central = [name for name in available if _SENSORIMOTOR.fullmatch(canonical(name))]
        if len(central) >= 3:
            return central + [name for name in available if canonical(name) in _POSTERIOR]
        return [available[place] for place in np.linspace(0, len(available) - 1, _MOST_CHANNELS).round().astype(int)]

    def extractor(self) -> TangentFeatures:
        return TangentFeatures(self.layout, self.settings)

    def fit(self, examples: Examples) -> Weights:
        features, balance = examples.features, examples.balance
        wanted = np.eye(len(self.layout.classes))[examples.targets]
        rows = features, wanted, balance
        if mirror := self.mirror():
            rows = (
                np.vstack([features, features[:, mirror[0]]]),
                np.vstack([wanted, wanted[:, mirror[1]]]),
                np.concatenate([balance * (1 - _MIRROR_SHARE), balance * _MIRROR_SHARE]),
            )
        slopes, offsets = ridge(*rows, self.settings["penalty"])
        own_scores = np.average(features @ slopes + offsets, axis=0, weights=wanted)
        return {"slopes": slopes, "offsets": offsets - OWN_SCORE_SHARE * own_scores}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        return np.asarray(features @ weights["slopes"] + weights["offsets"])

    def after_long_rest(self, features: Floats) -> Floats:
        return np.asarray(features - features.mean(axis=0))

    def fit_learner(self, weights: Weights, examples: Examples) -> Weights:
        return fit_patterns(weights["slopes"], examples, self.settings["penalty"])

    def learner(self, arrays: Weights) -> Learner:
        return PatternTracker(arrays, self.layout.resting, len(self.settings["bands_hz"]))

    def mirror(self) -> tuple[Indices, list[int]] | None:
        """The features and the classes with left and right swapped, if the cap and the classes are symmetric."""
        names = [canonical(name) for name in self.layout.channels]
        classes = [name.lower() for name in self.layout.classes]
        opposites = [name if is_resting(name) else re.sub("left|right", _other_side, name) for name in classes]
        sided = all(is_resting(name) or name != opposite for name, opposite in zip(classes, opposites, strict=True))
        twins = [homologue(name) or "" for name in names]
        if not sided or sorted(opposites) != sorted(classes) or twins == names or sorted(twins) != sorted(names):
            return None
        order, upper = np.array([names.index(twin) for twin in twins]), np.triu_indices(len(names))
        numbers = np.zeros((len(names), len(names)), int)
        numbers[upper] = np.arange(len(upper[0]))
        swapped = np.maximum(numbers, numbers.T)[np.ix_(order, order)][upper]
        bands = np.arange(len(self.settings["bands_hz"]))[:, None]
        return (swapped + bands * len(swapped)).ravel(), [classes.index(opposite) for opposite in opposites]


def _other_side(side: re.Match[str]) -> str:
    return "right" if side[0] == "left" else "left"
