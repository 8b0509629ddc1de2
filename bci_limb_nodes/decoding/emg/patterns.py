"""Myoelectric pattern recognition: the logarithm of the channels' covariance, and logistic regression."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np

from bci_limb_nodes.decoding.decoder import Decoder, Examples, Layout, Learner, Weights
from bci_limb_nodes.decoding.emg.guard import EmgGuard
from bci_limb_nodes.decoding.evidence import EvidencePolicy
from bci_limb_nodes.decoding.linear import fit_steps, logistic_step
from bci_limb_nodes.decoding.policy import HeldOut, Policy
from bci_limb_nodes.signals.blocks import MAINS_HZ, Flags, Floats
from bci_limb_nodes.signals.filters import FilterBank, band_pass

#: With more channels than this, only their own powers are features.
_MOST_COUPLED = 16
_SHRINKAGE = 0.01
#: Each example is also learnt at these amplitudes, since a wearer grades the effort.
_STRENGTHS = (0.6, 1.6)
#: Effort is full at this quantile of a movement's amplitude at calibration, and never below the least.
_FULL_QUANTILE, _LEAST_EFFORT = 0.75, 0.1


class EmgDecoder(Decoder):
    """What the EMG decoders share. A row is the channels' recent covariance, as ``Covariances`` gives it."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {"band_hz": [20.0, 450.0], "covariance_s": 0.08}
    kind = "emg"
    window_s, settle_s, smoothing_s = 0.24, 0.5, 0.02
    min_rate_hz = 190.0

    def guard(self, levels: Floats | None, level_range: Sequence[float] | None) -> EmgGuard:
        return EmgGuard(len(self.layout.channels), self.layout.rate_hz, levels)

    def fit_efforts(self, examples: Examples) -> Weights:
        return {}


class EmgPatterns(EmgDecoder):
    """Muscle patterns from any number of channels, with a proportional effort. The default for EMG alone."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {**EmgDecoder.DEFAULTS, "penalty": 10.0}
    fits_quickly = takes_false_starts = True
    learnt = ("slopes", "offsets")

    def extractor(self) -> "Covariances":
        return Covariances(self.layout, self.settings, self._features)

    def fit(self, examples: Examples) -> Weights:
        from sklearn.linear_model import LogisticRegression

        features, targets = examples.features, examples.targets
        sizes, moving = np.exp(features[:, 0] / 2), ~self.layout.resting[targets]
        if moving.any() and not moving.all():
            covariances = self._covariances(features)
            quiet = np.median(covariances[~moving], axis=0) * np.eye(covariances.shape[-1])
            scaled = (gain**2 * covariances[moving] + max(1 - gain**2, 0.0) * quiet for gain in _STRENGTHS)
            features = np.vstack([features, *map(self._features, scaled)])
            targets = np.r_[targets, np.tile(targets[moving], len(_STRENGTHS))]
        mean, scale = features.mean(axis=0), features.std(axis=0).mean() or 1.0
        model = LogisticRegression(C=1 / self.settings["penalty"], class_weight="balanced", max_iter=300)
        model.fit((features - mean) / scale, targets)
        slopes, offsets = model.coef_.T / scale, model.intercept_
        if slopes.shape[1] == 1:
            slopes, offsets = slopes * [-0.5, 0.5], offsets * [-0.5, 0.5]
        fulls = [np.quantile(sizes[examples.targets == target], _FULL_QUANTILE) for target in range(len(offsets))]
        floor = np.median(sizes[~moving]) if not moving.all() else 0.0
        return {"slopes": slopes, "offsets": offsets - mean @ slopes, "amplitudes": np.r_[floor, fulls]}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        return np.asarray(features @ weights["slopes"] + weights["offsets"])

    def efforts(self, weights: Weights, features: Floats) -> Floats | None:
        floor, fulls = weights["amplitudes"][0], weights["amplitudes"][1:]
        shares = (np.exp(features[:, :1] / 2) - floor) / np.maximum(fulls - floor, 1e-9)
        return np.asarray(shares.clip(_LEAST_EFFORT, 1.0))

    def fit_policy(self, held_out: HeldOut) -> Policy:
        return EvidencePolicy(smoothing_s=self.smoothing_s, confirm_s=0.07, change_s=0.15).fit(held_out)

    def fit_learner(self, weights: Weights, examples: Examples) -> Weights:
        return fit_steps(examples.features)

    def learner(self, arrays: Weights) -> Learner:
        return partial(logistic_step, arrays)

    def _features(self, covariances: Floats) -> Floats:
        """The logarithm of the whole power, and then of the matrix."""
        powers = covariances.diagonal(axis1=-2, axis2=-1)
        size = np.log(powers.sum(axis=-1, keepdims=True))
        if powers.shape[-1] > _MOST_COUPLED:
            return np.concatenate([size, np.log(powers)], axis=-1)
        first, second = np.triu_indices(powers.shape[-1])
        return np.concatenate([size, _spectral(np.log, covariances)[..., first, second]], axis=-1)

    def _covariances(self, features: Floats) -> Floats:
        n_channels = len(self.layout.channels)
        if n_channels > _MOST_COUPLED:
            return np.exp(features[:, 1:, None]) * np.eye(n_channels)
        logarithms, (first, second) = np.zeros((len(features), n_channels, n_channels)), np.triu_indices(n_channels)
        logarithms[:, first, second] = logarithms[:, second, first] = features[:, 1:]
        return _spectral(np.exp, logarithms)


def _spectral(function: Callable[[Floats], Floats], matrices: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray((vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2))


class Covariances:
    """An exponential mean over samples, so that the newest of a hop count most."""

    def __init__(self, layout: Layout, settings: Mapping[str, Any], describe: Callable[[Floats], Floats]) -> None:
        (low_hz, high_hz), rate_hz, n_channels = settings["band_hz"], layout.rate_hz, len(layout.channels)
        sections = band_pass((low_hz, min(high_hz, 0.48 * rate_hz)), rate_hz, notches_hz=MAINS_HZ)
        self._bank, self._describe = FilterBank([sections], n_channels, layout.hop_length), describe
        kept = math.exp(-1 / (rate_hz * settings["covariance_s"]))
        self._weights, self._kept = (1 - kept) * kept ** np.arange(layout.hop_length)[::-1], kept**layout.hop_length
        self._covariance, self._eye = np.zeros((n_channels, n_channels)), np.eye(n_channels) / n_channels

    def push(self, samples: Floats, good: Flags | None) -> Floats:
        band = self._bank(samples)[0]
        self._covariance = self._kept * self._covariance + (band * self._weights) @ band.T
        return self._describe(self._covariance + (_SHRINKAGE * self._covariance.trace() + 1e-12) * self._eye)
