"""Decodes plain arrays, for a lab's own loop."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from bci_limb_nodes.errors import InputError, naming_arguments
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import Decision, Pipeline
from bci_limb_nodes.signals.blocks import Block, StreamInfo
from bci_limb_nodes.signals.limits import check_limits
from bci_limb_nodes.signals.threads import on_one_blas_thread


class DecisionStream:
    def __init__(self, model: Model, channels: Sequence[str] | None, rate_hz: float | None) -> None:
        names, rate_hz = tuple(model.channels if channels is None else channels), rate_hz or model.rate_hz
        check_limits("channels and rate_hz", len(names), rate_hz)
        self._infos = [StreamInfo(kind, names, rate_hz, "uV") for kind in model.decoder.kinds()]
        self._pipeline, self._n_times = Pipeline(model), 0

    @naming_arguments
    @on_one_blas_thread
    def push(self, samples: ArrayLike) -> list[Decision]:
        """Take the next samples in microvolts, shape (n_channels, n_times), with NaN for any that were lost.

        Gives the decisions that they complete, one for about every 80 ms, however the signal is cut up. Each has
        ``time_s``, ``label``, ``command``, ``effort``, ``hold``, and ``probabilities`` of shape (n_classes,).
        """
        array, n_channels = np.asarray(samples, np.float32), len(self._infos[0].channels)
        if array.ndim != 2 or len(array) != n_channels:
            raise InputError(f"samples: has shape {array.shape}. Give (n_channels, n_times), with {n_channels} rows.")
        first, self._n_times = self._n_times, self._n_times + array.shape[1]
        return [decision for info in self._infos for decision in self._pipeline.push(Block(info, first, array))]
