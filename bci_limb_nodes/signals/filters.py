"""Causal filters that keep their state from one hop to the next."""

from collections.abc import Sequence

import numpy as np
from scipy import signal
from scipy.linalg import blas

from bci_limb_nodes.signals.blocks import Floats

_NOTCH_WIDTH_HZ = 4.0
_PASS_THROUGH = np.array([1.0, 0.0, 0.0, 1.0, 0.0, 0.0])


def band_pass(band_hz: Sequence[float], rate_hz: float, order: int = 2, notches_hz: Sequence[float] = ()) -> Floats:
    """The second-order sections of a Butterworth band-pass filter, and of those notches that the rate allows."""
    notches = [np.hstack(signal.iirnotch(hz, hz / _NOTCH_WIDTH_HZ, rate_hz)) for hz in notches_hz if hz < rate_hz / 2]
    return np.vstack([signal.butter(order, band_hz, "bandpass", fs=rate_hz, output="sos"), *notches])


class FilterBank:
    """Several IIR filters, each given as second-order sections, over hops of one length. They start from zero.

    A linear filter maps a hop and its state to an output and the next state by one matrix. Multiplying by it gives
    what ``scipy.signal.sosfilt`` gives, for all filters at once and in a tenth of the time.
    """

    def __init__(self, filters: Sequence[Floats], n_channels: int, n_times: int) -> None:
        n_sections = max(len(sections) for sections in filters)
        basis = np.eye(n_times + 2 * n_sections)
        matrices = []
        for sections in filters:
            padded = np.vstack([sections, *[_PASS_THROUGH] * (n_sections - len(sections))])
            output, state = signal.sosfilt(
                padded, basis[:n_times], axis=0, zi=basis[n_times:].reshape(n_sections, 2, -1)
            )
            matrices.append(np.vstack([output, state.reshape(2 * n_sections, -1)]).T)
        self._matrices = np.array(matrices)
        self._n_times = n_times
        self._work = np.zeros((len(filters), n_channels, len(basis)))

    def __call__(self, samples: Floats) -> Floats:
        """Filter (n_channels, n_times) into (n_filters, n_channels, n_times), which is valid until the next call."""
        self._work[:, :, : self._n_times] = samples
        self._work = self._work @ self._matrices
        return self._work[:, :, : self._n_times]


class RunningMean:
    """The plain mean of the first ``n_memory`` values, and from then on an exponential one with that memory."""

    def __init__(self, shape: int | tuple[int, ...], n_memory: float) -> None:
        self._value = np.zeros(shape)
        self._flat = self._value.reshape(-1)
        self.count = 0
        self._n_memory = max(n_memory, 1.0)

    @property
    def value(self) -> Floats:
        """It changes in place."""
        return self._value

    def add(self, value: Floats) -> Floats:
        self.count += 1
        gain = 1 / min(self.count, self._n_memory)
        blas.daxpy((value - self._value).ravel(), self._flat, self._flat.size, gain)
        return self._value


class Window:
    """The newest ``n_times`` samples, oldest first. It starts as zeros."""

    def __init__(self, shape: tuple[int, ...], n_times: int) -> None:
        self._samples = np.zeros((*shape, n_times))

    def push(self, samples: Floats) -> Floats:
        self._samples = np.concatenate([self._samples, samples], axis=-1)[..., samples.shape[-1] :]
        return self._samples
