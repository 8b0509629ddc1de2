"""Two-site direct control, as clinics fit it: one muscle for each way, and both at once to change the joint."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from bci_limb_nodes.decoding.decoder import Examples, Weights
from bci_limb_nodes.decoding.emg.patterns import Covariances, EmgDecoder
from bci_limb_nodes.decoding.gate import GatePolicy
from bci_limb_nodes.decoding.policy import HeldOut, Policy
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots.profile import NEXT_JOINT
from bci_limb_nodes.signals.blocks import REST, Floats, is_resting

_STEEPNESS = 20.0


class TwoSite(EmgDecoder):
    """Two-site direct control, from cues of rest and of two opposite efforts. Both muscles at once change the joint."""

    #: A muscle works above ``threshold`` of its cued amplitude. Both do if the weaker has ``together`` of the stronger.
    DEFAULTS: ClassVar[Mapping[str, Any]] = {**EmgDecoder.DEFAULTS, "threshold": 0.25, "together": 0.6}
    smoothing_s = 0.08

    @classmethod
    def choose_classes(cls, cued: Sequence[str]) -> Sequence[str]:
        ways = [name for name in cued if not is_resting(name) and name != NEXT_JOINT]
        if len(ways) != 2 or not any(map(is_resting, cued)):
            raise InputError("two-site needs cues of rest and of two movements. Choose them with --labels.")
        return REST, *ways, NEXT_JOINT

    def check_cues(self, n_usable: Mapping[str, int]) -> None:
        if len(self.layout.channels) < 2:
            raise InputError("two-site needs two EMG channels. With one, use --decoder emg.")
        super().check_cues({name: n_cues for name, n_cues in n_usable.items() if name != NEXT_JOINT})

    def extractor(self) -> Covariances:
        return Covariances(self.layout, self.settings, lambda covariance: np.sqrt(covariance.diagonal()))

    def fit(self, examples: Examples) -> Weights:
        rest, one, other = (np.median(examples.features[examples.targets == target], axis=0) for target in range(3))
        # Each way takes the channel that it works most, and the other way least.
        contrast = (one - other) / (np.maximum(one, other) + rest)
        sites = np.array([contrast.argmax(), contrast.argmin()])
        spans = np.array([one[sites[0]], other[sites[1]]]) - rest[sites]
        return {"sites": sites, "floors": rest[sites], "spans": np.maximum(spans, rest[sites])}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        one, other = self._shares(weights, features).T
        strongest = np.maximum(one, other)
        active = strongest - self.settings["threshold"]
        both = np.minimum(one, other) - self.settings["together"] * strongest
        alone = np.minimum(active, -both)
        ways = (np.minimum(alone, one - other), np.minimum(alone, other - one))
        return _STEEPNESS * np.column_stack([-active, *ways, np.minimum(active, both)])

    def efforts(self, weights: Weights, features: Floats) -> Floats | None:
        one, other = self._shares(weights, features).T
        return np.column_stack([np.zeros(len(one)), one - other, other - one, np.ones(len(one))]).clip(0.0, 1.0)

    def fit_policy(self, held_out: HeldOut) -> Policy:
        return GatePolicy(smoothing_s=self.smoothing_s, threshold=0.8)

    def _shares(self, weights: Weights, features: Floats) -> Floats:
        return np.asarray(((features[:, weights["sites"]] - weights["floors"]) / weights["spans"]).clip(0.0, 1.5))
