"""A convolutional network on one-second images of the EEG, after Sobel and Gaussian kernels.

After LaRow, Lee and Shamsie (2023), *Electroencephalogram controlled rehabilitative exoskeleton*.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from bci_limb_nodes.decoding.decoder import Examples, Weights
from bci_limb_nodes.decoding.published.neural import FittedWithTorch, descend, seeded_torch, to_array
from bci_limb_nodes.decoding.published.rows import in_pieces, interlaced_batches
from bci_limb_nodes.decoding.published.scaling import divisors
from bci_limb_nodes.decoding.published.scalp import left_to_right, nearest_to_hands
from bci_limb_nodes.decoding.windowed import SteadyEfforts, WindowDecoder
from bci_limb_nodes.signals.blocks import MAINS_HZ, Floats

_MOST_CHANNELS = 16
_N_PLANES = 2
#: Pixels stop at this many standard deviations.
_LIMIT = 5.0


class Cnn(FittedWithTorch, SteadyEfforts, WindowDecoder):
    """LaRow's convolutional network on one-second images at 1-55 Hz. Training needs PyTorch."""

    DEFAULTS: ClassVar[Mapping[str, Any]] = {
        "band_hz": [1.0, 55.0],
        "filter_order": 2,
        "notches_hz": list(MAINS_HZ),
        # The paper's Gaussian is five pixels wide, at 125 Hz.
        "blur_s": 0.04,
        "blur_channels": 5.0,
        "n_kernels": [8, 16],
        "n_dense": 32,
        "leak": 0.1,
        "dropout": 0.2,
        "weight_decay": 0.001,
        "learning_rate": 0.003,
        "n_steps": 200,
        "batch_size": 32,
    }

    @classmethod
    def choose_channels(cls, available: Sequence[str]) -> list[str]:
        """From left to right, so that the blur across channels does not mix the hemispheres more than it must."""
        return left_to_right(nearest_to_hands(available, _MOST_CHANNELS))

    def describe(self, window: Floats) -> Floats:
        """Two blurred planes (n_lines, n_channels): the gradient across the channels, and the whole gradient's size."""
        across, along = ndimage.sobel(window.T, axis=1), ndimage.sobel(window.T, axis=0)
        over_time, over_channels = self._blurs
        return np.asarray((over_time @ np.array([across, np.hypot(across, along)]) @ over_channels).ravel())

    def fit(self, examples: Examples) -> Weights:
        settings, planes = self.settings, self._planes(examples.features)
        weights = {
            "centre": planes.mean(axis=(0, 2), keepdims=True),
            "scale": divisors(planes.std(axis=(0, 2), keepdims=True)),
        }
        with seeded_torch() as torch:
            images = torch.tensor(self.images(weights, examples.features)).float()
            network, targets = self.network(torch.nn), torch.tensor(examples.targets)
            descend(
                torch.optim.Adam(
                    network.parameters(), settings["learning_rate"], weight_decay=settings["weight_decay"]
                ),
                lambda rows: torch.nn.functional.cross_entropy(network(images[rows]), targets[rows]),
                interlaced_batches(examples.targets, settings["n_steps"], settings["batch_size"]),
            )
        return {**weights, **plain_weights(network)}

    def predict(self, weights: Weights, features: Floats) -> Floats:
        return in_pieces(partial(self._forward, weights), features)

    def images(self, weights: Weights, features: Floats) -> Floats:
        """What the network sees, shape (n_rows, n_planes, n_lines, n_channels)."""
        return np.asarray(((self._planes(features) - weights["centre"]) / weights["scale"]).clip(-_LIMIT, _LIMIT))

    def network(self, nn: Any) -> Any:
        """A new network from ``torch.nn``: the convolutional blocks, and then a dense one."""
        settings, size = self.settings, np.array([len(self._blurs[0]), len(self.layout.channels)])
        blocks, leaky, dropout = [], nn.LeakyReLU(settings["leak"]), nn.Dropout(settings["dropout"])
        for n_in, n_out in pairwise([_N_PLANES, *settings["n_kernels"]]):
            convolution = nn.Conv2d(n_in, n_out, 3, padding=1, bias=False)
            blocks.append([convolution, nn.BatchNorm2d(n_out), leaky, nn.MaxPool2d(2, ceil_mode=True), dropout])
            size = (size + 1) // 2
        dense = nn.Linear(settings["n_kernels"][-1] * int(size.prod()), settings["n_dense"])
        blocks.append([nn.Flatten(), dense, leaky, dropout, nn.Linear(settings["n_dense"], len(self.layout.classes))])
        return nn.Sequential(*(nn.Sequential(*block) for block in blocks))

    def _forward(self, weights: Weights, features: Floats) -> Floats:
        values, leak = self.images(weights, features).transpose(0, 2, 3, 1), self.settings["leak"]
        for depth in range(len(self.settings["n_kernels"])):
            values = _pooled(_convolved(values, weights[f"kernels{depth}"]) + weights[f"offsets{depth}"])
            values = np.maximum(values, leak * values)
        flat = values.transpose(0, 3, 1, 2).reshape(len(features), len(weights["dense"]))
        hidden = flat @ weights["dense"] + weights["dense_offsets"]
        return np.asarray(np.maximum(hidden, leak * hidden) @ weights["output"] + weights["output_offsets"])

    def _planes(self, features: Floats) -> Floats:
        return features.reshape(len(features), _N_PLANES, len(self._blurs[0]), len(self.layout.channels))

    @cached_property
    def _blurs(self) -> tuple[Floats, Floats]:
        """The Gaussian as two matrices. It leaves no finer detail than its width, so one line in each width is kept."""
        width, n_lines = self.settings["blur_s"] * self.layout.rate_hz, round(self.window_s / self.settings["blur_s"])
        lines = ((np.arange(n_lines) + 0.5) * self.n_times / n_lines).astype(int)
        return (
            ndimage.gaussian_filter1d(np.eye(self.n_times), width, axis=0)[lines],
            ndimage.gaussian_filter1d(np.eye(len(self.layout.channels)), self.settings["blur_channels"], axis=1),
        )


def plain_weights(network: Any) -> Weights:
    """The arrays that prediction needs, with each batch normalisation folded into its convolution."""
    *blocks, (_, dense, _, _, output) = network
    weights = {}
    for depth, (convolution, norm, *_) in enumerate(blocks):
        gain = norm.weight / (norm.running_var + norm.eps).sqrt()
        weights[f"kernels{depth}"] = to_array(convolution.weight.permute(1, 2, 3, 0) * gain)
        weights[f"offsets{depth}"] = to_array(norm.bias - gain * norm.running_mean)
    for name, layer in (("dense", dense), ("output", output)):
        weights[name], weights[f"{name}_offsets"] = to_array(layer.weight.T), to_array(layer.bias)
    return weights


def _convolved(values: Floats, kernels: Floats) -> Floats:
    """Values (n_rows, height, width, n_in) under kernels (n_in, 3, 3, n_out), with zeros beyond the edges."""
    n_rows, height, width, n_in = values.shape
    padded = np.zeros((n_rows, height + 2, width + 2, n_in))
    padded[:, 1:-1, 1:-1] = values
    return np.tensordot(sliding_window_view(padded, (3, 3), axis=(1, 2)), kernels, 3)


def _pooled(values: Floats) -> Floats:
    for axis in (1, 2):
        values = np.maximum.reduceat(values, np.arange(0, values.shape[axis], 2), axis=axis)
    return values
