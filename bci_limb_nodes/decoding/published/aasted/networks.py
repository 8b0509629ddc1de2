"""Aasted's networks with one hidden layer: linear (5.9 to 5.13) and sigmoid (5.19 to 5.30).

Their weights:

``centre``, (n_features,)
    The features' mean.
``axes``, (n_features, n_axes)
    The principal axes. Only ``pca-net`` has them.
``scale``, (n_features,) or (n_axes,)
    What each input is divided by.
``hidden``, (n_inputs, n_hidden), and ``output``, (n_hidden, n_classes)
    The thesis's wh and wo. The last input is always 1.
``hidden_step``, ``output_step``
    Their latest changes, which the momentum carries on.

The EMG teacher adds a second network on the same inputs, ``effort_hidden`` and ``effort_output``.
"""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from scipy.special import expit

from bci_limb_nodes.decoding.decoder import Examples, Learner, Weights
from bci_limb_nodes.decoding.published.aasted.inputs import PairSpectra
from bci_limb_nodes.decoding.published.neural import FittedWithTorch, descend, seeded_torch, to_array
from bci_limb_nodes.decoding.published.rows import interlaced_batches
from bci_limb_nodes.decoding.published.scaling import principal_axes, spreads
from bci_limb_nodes.signals.blocks import Floats, Indices

#: The linear network's inputs stop at this many standard deviations, so that an artefact cannot make it diverge.
_LINEAR_LIMIT = 4.0
#: Learning from single rows takes this share of the step of training.
_ONLINE_RATE = 0.3


class Network(PairSpectra):
    """One output for each class, rest included. It is trained towards 1 for that class, and 0 for the others."""

    learnt = reinforced = ("hidden", "output")
    reinforce_after_s = 5.0
    DEFAULTS: ClassVar[Mapping[str, Any]] = {**PairSpectra.DEFAULTS, "n_hidden": 32, "n_steps": 800, "batch_size": 16}

    def fit(self, examples: Examples) -> Weights:
        weights = self._fit_inputs(examples.features)
        layers = self._fit_layers(weights, examples, np.eye(len(self.layout.classes))[examples.targets])
        return {**weights, **layers, **_at_standstill(layers)}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        """The outputs O."""
        return self._forward(weights["hidden"], weights["output"], self.inputs(weights, features))[1]

    def fit_efforts(self, examples: Examples) -> Weights:
        if examples.efforts is None:
            return {}
        layers = self._fit_layers(self._fit_inputs(examples.features), examples, examples.efforts)
        return {f"effort_{name}": layer for name, layer in layers.items()}

    def efforts(self, weights: Weights, features: Floats) -> Floats:
        """The regression on the EMG. Without one, the outputs themselves drive the limb, as in equation 6.1."""
        if "effort_hidden" not in weights:
            return self.predict(weights, features)
        return self._forward(weights["effort_hidden"], weights["effort_output"], self.inputs(weights, features))[1]

    def learner(self, arrays: Weights) -> Learner:
        def learn(weights: Weights, features: Floats, target: int, credit: float) -> Weights:
            wanted, rate = np.eye(len(self.layout.classes))[[target]], _ONLINE_RATE * self.settings["learning_rate"]
            return self.train_pass(weights, features[None], wanted, credit * rate)

        return learn

    def reinforce(self, weights: Weights, features: Floats, output: int, agreement: float) -> Weights:
        """One training pass: towards the network's own answer if the blood agrees with it, and else towards 0."""
        wanted = np.eye(len(self.layout.classes))[[output]] * (agreement > 0 and not self.layout.resting[output])
        return self.train_pass(weights, features[None], wanted)

    def train_pass(
        self, weights: Weights, features: Floats, wanted: Floats, learning_rate: float | None = None
    ) -> Weights:
        """New weights, after one step of backpropagation for each row in turn. The given ones are left as they are.

        ``wanted`` holds the target outputs T, shape (n_rows, n_classes). This needs no PyTorch.
        """
        rate = self.settings["learning_rate"] if learning_rate is None else learning_rate
        for inputs, targets in zip(self.inputs(weights, features), wanted, strict=True):
            weights = self.step(weights, inputs[None], targets[None], rate)
        return weights

    def inputs(self, weights: Weights, features: Floats) -> Floats:
        """What the hidden layer sees, shape (n_rows, n_inputs)."""
        bounded = self._bound(_rotated(weights, features) / weights["scale"])
        return np.hstack([bounded, np.ones((len(features), 1))])

    def step(self, weights: Weights, inputs: Floats, wanted: Floats, learning_rate: float) -> Weights:
        """Equations 5.26 to 5.30, summed over the rows. Without sigmoids and momentum, they are 5.11 to 5.13."""
        hidden, outputs = self._forward(weights["hidden"], weights["output"], inputs)
        output_errors = self._slope(outputs) * (wanted - outputs)
        hidden_errors = self._slope(hidden) * (output_errors @ weights["output"].T)
        changed, momentum = dict(weights), self.settings["momentum"]
        for name, descent in (("hidden", inputs.T @ hidden_errors), ("output", hidden.T @ output_errors)):
            changed[f"{name}_step"] = (1 - momentum) * learning_rate * descent + momentum * weights[f"{name}_step"]
            changed[name] = weights[name] + changed[f"{name}_step"]
        return changed

    def _forward(self, hidden_weights: Floats, output_weights: Floats, inputs: Floats) -> tuple[Floats, Floats]:
        hidden = self._activate(inputs @ hidden_weights)
        return hidden, self._activate(hidden @ output_weights)

    def _fit_inputs(self, features: Floats) -> Weights:
        weights = {"centre": features.mean(axis=0)}
        if "n_axes" in self.settings:
            weights["axes"] = principal_axes(features, self.settings["n_axes"])
        return weights | {"scale": spreads(_rotated(weights, features))}

    def _fit_layers(self, weights: Weights, examples: Examples, wanted: Floats) -> Weights:
        inputs, n_hidden = self.inputs(weights, examples.features), self.settings["n_hidden"]
        rng, n_inputs = np.random.default_rng(0), inputs.shape[1]
        layers = {
            "hidden": rng.uniform(-1, 1, (n_inputs, n_hidden)) / np.sqrt(n_inputs),
            "output": rng.uniform(-1, 1, (n_hidden, wanted.shape[1])),
        }
        batches = interlaced_batches(examples.targets, self.settings["n_steps"], self.settings["batch_size"])
        return self.descend(layers, inputs, wanted, batches)

    @abstractmethod
    def descend(self, layers: Weights, inputs: Floats, wanted: Floats, batches: Indices) -> Weights:
        """``hidden`` and ``output`` after one step for each batch of rows."""

    @abstractmethod
    def _bound(self, standardised: Floats) -> Floats: ...

    @abstractmethod
    def _activate(self, sums: Floats) -> Floats: ...

    @abstractmethod
    def _slope(self, activations: Floats) -> Floats | float: ...


class SigmoidNet(FittedWithTorch, Network):
    """Aasted's final system: 1-15 Hz spectra into one sigmoid hidden layer. Training needs PyTorch."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {**Network.DEFAULTS, "learning_rate": 0.3, "momentum": 0.05}

    def descend(self, layers: Weights, inputs: Floats, wanted: Floats, batches: Indices) -> Weights:
        rate, momentum = self.settings["learning_rate"], self.settings["momentum"]
        with seeded_torch() as torch:
            hidden, output = (torch.tensor(layers[name], requires_grad=True) for name in ("hidden", "output"))
            optimiser = torch.optim.SGD([hidden, output], rate, momentum, dampening=momentum)
            # Left alone, PyTorch would not damp the first step.
            for layer in (hidden, output):
                optimiser.state[layer]["momentum_buffer"] = torch.zeros_like(layer)

            def loss(rows: Indices) -> Any:
                outputs = ((torch.from_numpy(inputs[rows]) @ hidden).sigmoid() @ output).sigmoid()
                return torch.nn.functional.mse_loss(outputs, torch.from_numpy(wanted[rows]), reduction="sum") / 2

            descend(optimiser, loss, batches)
        return {"hidden": to_array(hidden), "output": to_array(output)}

    def _bound(self, standardised: Floats) -> Floats:
        # Equation 5.20, centred: inputs that share a mean of a half allow only very small steps.
        return np.asarray(expit(standardised) - 0.5)

    def _activate(self, sums: Floats) -> Floats:
        return np.asarray(expit(sums))

    def _slope(self, activations: Floats) -> Floats:
        return activations * (1 - activations)


class PcaNet(SigmoidNet):
    """Aasted's sigmoid network on the spectra's first 20 principal components. Training needs PyTorch."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {**SigmoidNet.DEFAULTS, "n_axes": 20}


class LinearNet(Network):
    """Aasted's network without activation functions, on 1-15 Hz spectra."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {**Network.DEFAULTS, "learning_rate": 0.001, "momentum": 0.0}

    def descend(self, layers: Weights, inputs: Floats, wanted: Floats, batches: Indices) -> Weights:
        weights: Weights = {**layers, **_at_standstill(layers)}
        for rows in batches:
            weights = self.step(weights, inputs[rows], wanted[rows], self.settings["learning_rate"])
        return {name: weights[name] for name in layers}

    def _bound(self, standardised: Floats) -> Floats:
        # A row then has a length of about 1, so one learning rate is stable for any number of channels.
        return np.asarray(standardised.clip(-_LINEAR_LIMIT, _LINEAR_LIMIT) / np.sqrt(standardised.shape[1]))

    def _activate(self, sums: Floats) -> Floats:
        return sums

    def _slope(self, activations: Floats) -> float:
        return 1.0


def _rotated(weights: Weights, features: Floats) -> Floats:
    centred = features - weights["centre"]
    return np.asarray(centred @ weights["axes"] if "axes" in weights else centred)


def _at_standstill(layers: Weights) -> Weights:
    return {f"{name}_step": np.zeros_like(layer) for name, layer in layers.items()}
