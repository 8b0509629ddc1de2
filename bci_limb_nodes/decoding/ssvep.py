"""Steady-state visual evoked potentials: which flickering target the person looks at, if any."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from scipy import signal

from bci_limb_nodes.decoding.decoder import Decoder, Examples, Layout, Learner, Weights
from bci_limb_nodes.decoding.evidence import EvidencePolicy
from bci_limb_nodes.decoding.linear import fit_steps, logistic_step
from bci_limb_nodes.decoding.policy import HeldOut, Policy
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import MAINS_HZ, REST, Flags, Floats, frequency_of, is_resting
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.signals.filters import FilterBank, RunningMean, band_pass

_VISUAL = re.compile(r"(PO|POO|O|OI|I)(Z|\d+)H?")
_RANGE_HZ = (5.0, 45.0)
#: The noise around each frequency is measured over this band and this time, and taken anew once in this many hops.
_NOISE_HALF_BAND_HZ, _NOISE_S, _REFRESH_HOPS = 4.0, 20.0, 6
_SHRINKAGE, _TONE_WIDTH_HZ = 0.002, 0.6
#: With no calibration, a target draws level with rest this many standard deviations above its own mean there.
_UNTRAINED_LEVEL = 2.0


class Ssvep(Decoder):
    """Flicker, with a true rest class. Classes are named like 13hz, or frequencies_hz gives theirs in order."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {"frequencies_hz": [], "harmonics": 2, "coherence_s": [0.35, 1.0]}
    settle_s, smoothing_s = 2.0, 0.3
    row_step = 2
    spare_channels = 0.25
    fits_quickly = takes_false_starts = True
    learnt = ("slopes", "offsets")

    def __init__(self, layout: Layout, settings: Mapping[str, Any] | None = None) -> None:
        super().__init__(layout, settings)
        given = list(self.flicker_hz(layout.classes, self.settings).values())
        top_hz = min(_RANGE_HZ[1], 0.45 * layout.rate_hz)
        if not all(_RANGE_HZ[0] <= hz <= top_hz for hz in given):
            raise InputError(f"ssvep takes frequencies from {_RANGE_HZ[0]:g} to {top_hz:g} Hz at this rate.")
        tones = [(place, hz * (n + 1)) for place, hz in enumerate(given) for n in range(self.settings["harmonics"])]
        clear = [(place, hz) for place, hz in tones if all(abs(hz - mains) > 1.5 for mains in MAINS_HZ)]
        self._tones_hz = np.array([hz for _, hz in clear if hz < 0.47 * layout.rate_hz])
        self._owners = np.flatnonzero(~layout.resting)[[place for place, hz in clear if hz < 0.47 * layout.rate_hz]]

    @classmethod
    def flicker_hz(cls, classes: Sequence[str], settings: Mapping[str, Any]) -> dict[str, float]:
        labels = [name for name in classes if not is_resting(name)]
        given = settings.get("frequencies_hz") or [hz for hz in map(frequency_of, labels) if hz]
        if not len(labels) == len(given) == len(set(given)):
            raise InputError(
                f"ssvep needs a frequency of its own for each of {', '.join(labels)}. Name the classes like 13hz with "
                "--labels, or give them in that order with --set frequencies_hz=13,17."
            )
        return {name: float(hz) for name, hz in zip(labels, given, strict=True)}

    @classmethod
    def choose_channels(cls, available: Sequence[str]) -> list[str]:
        visual = [name for name in available if _VISUAL.fullmatch(canonical(name))]
        return visual if len(available) > 8 and len(visual) >= 3 else list(available)[:32]

    @classmethod
    def uncalibrated_classes(cls, settings: Mapping[str, Any]) -> Sequence[str]:
        given = settings.get("frequencies_hz", ())
        return (REST, *(f"{float(hz):g}hz" for hz in given)) if given else ()

    def extractor(self) -> "_Amplitudes":
        return _Amplitudes(self.layout, self._tones_hz, self.settings["coherence_s"])

    def fit(self, examples: Examples) -> Weights:
        amplitudes, targets = self._amplitudes(examples.features), examples.targets
        filters = np.zeros((len(self._tones_hz), len(self.layout.channels)), complex)
        if self.layout.resting[targets].all():
            return self._untrained(examples.features, filters)
        for tone, owner in enumerate(self._owners):
            own, other = (amplitudes[rows, -1, tone] for rows in (targets == owner, targets != owner))
            filters[tone] = np.linalg.eigh(own.T @ own.conj() / len(own) - other.T @ other.conj() / len(other))[1][
                :, -1
            ]
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

        weights, n_classes = {"filters": np.stack([filters.real, filters.imag])}, len(self.layout.classes)
        model = LinearDiscriminantAnalysis("lsqr", shrinkage=0.1, priors=np.full(n_classes, 1 / n_classes))
        model.fit(self._strengths(weights, examples.features), targets)
        signs = np.ones(1) if n_classes > 2 else np.array([-0.5, 0.5])
        return {**weights, "slopes": model.coef_.T * signs, "offsets": model.intercept_ * signs}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        return np.asarray(self._strengths(weights, features) @ weights["slopes"] + weights["offsets"])

    def fit_policy(self, held_out: HeldOut) -> Policy:
        return EvidencePolicy(smoothing_s=self.smoothing_s, confirm_s=0.15).fit(held_out)

    def fit_learner(self, weights: Weights, examples: Examples) -> Weights:
        return fit_steps(self._strengths(weights, examples.features))

    def learner(self, arrays: Weights) -> Learner:
        return lambda weights, row, *credited: logistic_step(
            arrays, weights, self._strengths(weights, row[None])[0], *credited
        )

    def pooled(self, features: Floats) -> Floats:
        """A mean would cancel the amplitudes, whose phase turns."""
        return np.asarray(features[-1])

    def _untrained(self, rest: Floats, filters: Floats) -> Weights:
        """Filter-bank CCA: each target's harmonics, weighted after Chen et al. (2015), against their level at rest."""
        weights = {"filters": np.stack([filters.real, filters.imag])}
        slopes = np.zeros((2, len(self.settings["coherence_s"]), len(self._tones_hz), len(self.layout.classes)))
        for tone, owner in enumerate(self._owners):
            slopes[0, -1, tone, owner] = (1 + np.count_nonzero(self._owners[:tone] == owner)) ** -1.25 + 0.25
        flat = slopes.reshape(-1, len(self.layout.classes))
        scores, targets = self._strengths(weights, rest) @ flat, ~self.layout.resting
        spread = np.where(targets, scores.std(axis=0), 1.0) + 1e-12
        return {
            **weights,
            "slopes": flat / spread,
            "offsets": (-scores.mean(axis=0) / spread - _UNTRAINED_LEVEL) * targets,
        }

    def _amplitudes(self, features: Floats) -> Floats:
        """Shape (n_rows, n_time_constants, n_tones, n_channels), complex."""
        parts = features.reshape(len(features), 2, -1, len(self._tones_hz), len(self.layout.channels))
        return np.asarray(parts[:, 0] + 1j * parts[:, 1])

    def _strengths(self, weights: Weights, features: Floats) -> Floats:
        """Under the best spatial filter of the moment, which is what CCA finds, and under the trained one."""
        amplitudes, filters = self._amplitudes(features), weights["filters"][0] - 1j * weights["filters"][1]
        powers = np.stack([np.square(abs(amplitudes)).mean(axis=-1), np.square(abs((amplitudes * filters).sum(-1)))], 1)
        return np.log1p(powers).reshape(len(features), -1)


class _Amplitudes:
    """Each tone's complex amplitude over the last moments, whitened by the noise around it. Noise has a power of 1."""

    def __init__(self, layout: Layout, tones_hz: Floats, coherences_s: Sequence[float]) -> None:
        n_channels, n_times, rate_hz = len(layout.channels), layout.hop_length, layout.rate_hz
        bands = [(max(hz - _NOISE_HALF_BAND_HZ, 2.0), min(hz + _NOISE_HALF_BAND_HZ, 0.49 * rate_hz)) for hz in tones_hz]
        filters = [band_pass(band, rate_hz, notches_hz=MAINS_HZ) for band in bands]
        # The noise is taken without the tone itself, or a long look would come to count as noise.
        notches = [np.hstack(signal.iirnotch(hz, hz / _TONE_WIDTH_HZ, rate_hz)) for hz in tones_hz]
        self._bank = FilterBank([*filters, *map(np.vstack, zip(filters, notches, strict=True))], n_channels, n_times)
        turns = np.exp(2j * math.pi * tones_hz / rate_hz)
        self._waves, self._turn = turns[:, None, None] ** np.arange(n_times)[::-1, None], turns[:, None] ** n_times
        self._kept = np.exp(-layout.hop_s / np.array(coherences_s))[:, None, None]
        self._scale = np.sqrt((1 - self._kept**2) * 4 * _NOISE_HALF_BAND_HZ / rate_hz)
        self._sums = np.zeros((len(coherences_s), len(tones_hz), n_channels), complex)
        self._noise = RunningMean((len(tones_hz), n_channels, n_channels), _NOISE_S / layout.hop_s)
        self._whitening = np.zeros_like(self._noise.value)

    def push(self, samples: Floats, good: Flags | None) -> Floats:
        bands, flanks = np.split(self._bank(samples), 2)
        if good is not None and not good.any():
            self._sums[:] = 0
        else:
            self._sums = self._kept * self._turn * self._sums + (bands @ self._waves)[..., 0]
            noise = self._noise.add(flanks @ flanks.transpose(0, 2, 1))
            if self._noise.count % _REFRESH_HOPS == 0:
                values, vectors = np.linalg.eigh(noise)
                values += _SHRINKAGE * values.mean(axis=1, keepdims=True) + 1e-30
                self._whitening = (vectors / np.sqrt(values)[:, None]) @ vectors.transpose(0, 2, 1)
        white = self._scale * (self._whitening @ self._sums[..., None])[..., 0]
        return np.concatenate([white.real.ravel(), white.imag.ravel()])
