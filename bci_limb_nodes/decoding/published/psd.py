"""One channel's spectrum, cut to the band that a random forest ranks highest and reduced to two components.

After Noel and Snider (2019), *Utilizing deep neural networks for brain-computer interface-based prosthesis control*.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import log_expit

from bci_limb_nodes.decoding.decoder import Examples, Weights
from bci_limb_nodes.decoding.published.neural import FittedWithTorch, descend, seeded_torch, to_array
from bci_limb_nodes.decoding.published.rows import balanced_rows, in_pieces, interlaced_batches
from bci_limb_nodes.decoding.published.scaling import principal_axes, spreads
from bci_limb_nodes.decoding.published.scalp import nearest_to_hands
from bci_limb_nodes.decoding.windowed import SteadyEfforts, WindowDecoder
from bci_limb_nodes.signals.blocks import MAINS_HZ, Floats, Indices
from bci_limb_nodes.signals.spectra import Spectrum

_TINY = 1e-30


class PsdDecoder(SteadyEfforts, WindowDecoder):
    """The features are the spectral density in decibels, at every whole hertz of the pass band."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {
        "band_hz": [0.5, 45.0],
        "filter_order": 2,
        "notches_hz": list(MAINS_HZ),
        "n_trees": 30,
        "tree_depth": 5,
        "n_axes": 2,
        "most_rows": 1500,
    }

    @classmethod
    def choose_channels(cls, available: Sequence[str]) -> list[str]:
        return nearest_to_hands(available, 1)

    def describe(self, window: Floats) -> Floats:
        return 10 * np.log10(self._spectrum.densities(window[0]) + _TINY)

    def fit(self, examples: Examples) -> Weights:
        from sklearn.ensemble import RandomForestClassifier

        settings, rows = self.settings, balanced_rows(examples.targets, self.settings["most_rows"])
        features, targets = examples.features[rows], examples.targets[rows]
        forest = RandomForestClassifier(settings["n_trees"], max_depth=settings["tree_depth"], random_state=0)
        band = best_band(forest.fit(features, targets).feature_importances_, settings["n_axes"])
        axes = np.eye(features.shape[1])[:, band] @ principal_axes(features[:, band], settings["n_axes"])
        weights = {"centre": features.mean(axis=0), "axes": axes / spreads(features @ axes)}
        return {**weights, **self._fit_classifier(_components(weights, features), targets)}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        return in_pieces(lambda rows: self._classify(weights, _components(weights, rows)), features)

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(np.arange(1, int(self.band_hz[1]) + 1), self.layout.rate_hz, self.n_times, "hann")

    @abstractmethod
    def _fit_classifier(self, components: Floats, targets: Indices) -> Weights: ...

    @abstractmethod
    def _classify(self, weights: Weights, components: Floats) -> Floats: ...


class PsdSvm(PsdDecoder):
    """Noel's one-channel spectrum, into a support vector machine with a radial kernel."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {**PsdDecoder.DEFAULTS, "cost": 1.0, "gamma": 0.5}

    def _fit_classifier(self, components: Floats, targets: Indices) -> Weights:
        """One machine for each class, against all the others."""
        from sklearn.svm import SVC

        n_classes = len(self.layout.classes)
        duals, offsets = np.zeros((len(components), n_classes)), np.zeros(n_classes)
        for target in range(n_classes):
            machine = SVC(C=self.settings["cost"], gamma=self.settings["gamma"], class_weight="balanced")
            machine.fit(components, targets == target)
            duals[machine.support_, target], offsets[target] = machine.dual_coef_[0], machine.intercept_[0]
        used = duals.any(axis=1)
        return {"support": components[used], "duals": duals[used], "offsets": offsets}

    def _classify(self, weights: Weights, components: Floats) -> Floats:
        kernel = np.exp(-self.settings["gamma"] * cdist(components, weights["support"], "sqeuclidean"))
        return np.asarray(kernel @ weights["duals"] + weights["offsets"])


class PsdDnn(FittedWithTorch, PsdDecoder):
    """Noel's one-channel spectrum, into ReLU, ReLU, tanh and sigmoid layers. Training needs PyTorch."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {
        **PsdDecoder.DEFAULTS,
        "width": 16,
        "learning_rate": 0.01,
        "n_steps": 200,
        "batch_size": 128,
    }

    def _fit_classifier(self, components: Floats, targets: Indices) -> Weights:
        settings, n_classes = self.settings, len(self.layout.classes)
        sizes = [components.shape[1], *[settings["width"]] * 3, n_classes]
        with seeded_torch() as torch:
            nn, inputs, wanted = torch.nn, torch.tensor(components).float(), torch.eye(n_classes)[targets]
            layers = [nn.Linear(*shape) for shape in pairwise(sizes)]
            network = nn.Sequential(layers[0], nn.ReLU(), layers[1], nn.ReLU(), layers[2], nn.Tanh(), layers[3])
            descend(
                torch.optim.Adam(network.parameters(), settings["learning_rate"]),
                lambda rows: nn.functional.binary_cross_entropy_with_logits(network(inputs[rows]), wanted[rows]),
                interlaced_batches(targets, settings["n_steps"], settings["batch_size"]),
            )
        slopes = {f"slopes{depth}": to_array(layer.weight.T) for depth, layer in enumerate(layers)}
        return slopes | {f"offsets{depth}": to_array(layer.bias) for depth, layer in enumerate(layers)}

    def _classify(self, weights: Weights, components: Floats) -> Floats:
        def sums(depth: int, values: Floats) -> Floats:
            return np.asarray(values @ weights[f"slopes{depth}"] + weights[f"offsets{depth}"])

        rectified = sums(1, sums(0, components).clip(min=0.0)).clip(min=0.0)
        return np.asarray(log_expit(sums(3, np.tanh(sums(2, rectified)))))


def best_band(importances: Floats, least_bins: int) -> slice:
    """The run of bins whose importance most exceeds an even share."""
    running = np.concatenate([[0.0], np.cumsum(importances - importances.mean())])
    starts, stops = np.triu_indices(len(running), least_bins)
    best = (running[stops] - running[starts]).argmax()
    return slice(int(starts[best]), int(stops[best]))


def _components(weights: Weights, features: Floats) -> Floats:
    return np.asarray((features - weights["centre"]) @ weights["axes"])
