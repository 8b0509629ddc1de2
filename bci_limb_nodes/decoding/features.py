"""From blocks of any size to one row of features a hop. Training and decoding both go through here."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bci_limb_nodes.decoding.decoder import Decoder, Weights
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Block, Flags, Floats
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.signals.framing import Hop, JointFramer

WARMING_UP = "warming up"
ARTEFACT = "artefact"
LOST_SAMPLES = "lost samples"
BAD_ELECTRODE = "bad electrode"
FOREIGN = "signal far from calibration"


@dataclass(frozen=True, eq=False)
class Row:
    #: The time of the newest sample used.
    time_s: float
    features: Floats
    #: Why the features must not be acted on. Empty if they may.
    hold: str
    #: The channels that were left out, unless the fault was common to most.
    bad_channels: tuple[str, ...]
    #: Whether lost samples were bridged since the row before.
    bridged: bool
    #: The extractor's, if it has one.
    context: Floats | None = None


class FeatureStream:
    """``levels`` and ``level_range`` tell of the channels' powers at calibration; see ``ElectrodeGuard``."""

    def __init__(
        self, decoder: Decoder, levels: Floats | None = None, level_range: Sequence[float] | None = None
    ) -> None:
        self._decoder, layout = decoder, decoder.layout
        self._guard = decoder.guard(levels, level_range)
        self._framer = JointFramer({kind: decoder.channels_of(kind) for kind in decoder.kinds()}, layout.rate_hz)
        self._names = np.array([canonical(name) for name in layout.channels])
        self._n_window = math.ceil(decoder.window_s / layout.hop_s - 1e-9)
        self._n_spare = int(decoder.spare_channels * len(layout.channels) + 1e-9)
        self._start()

    @property
    def levels(self) -> Floats:
        return self._guard.levels

    @property
    def lost_samples(self) -> int:
        return self._framer.lost_samples

    def push(self, block: Block) -> Iterator[Row]:
        """The rows that this block completes. Each is worked out only when it is asked for."""
        slowest_hz = min(self._decoder.min_rate_hz, self._decoder.layout.rate_hz * 0.99)
        if block.info.kind not in self._decoder.other_kinds and block.info.rate_hz < slowest_hz:
            raise InputError(
                f"{block.info.rate_hz:g} Hz is too slow for this decoder. "
                f"Record at {self._decoder.min_rate_hz:g} Hz or more."
            )
        for hop in self._framer.push(block):
            if (hop.restart or self._changed) and self._n_hops:
                self._start()
            yield self._row(hop)

    def _start(self) -> None:
        self._guard.reset()
        self._extractor = self._decoder.extractor()
        self._n_hops, self._changed, self._bridged_at = 0, False, -math.inf

    def _row(self, hop: Hop) -> Row:
        self._n_hops += 1
        if hop.bridged is not None:
            self._bridged_at = self._n_hops
        screened = self._guard.push(hop)
        self._changed, good = screened.changed, screened.good
        hold, bad_channels = ("", ()) if good is None else self._blame(good)
        if screened.foreign and hold != LOST_SAMPLES:
            hold, bad_channels = FOREIGN, ()
        features = self._extractor.push(screened.samples, np.zeros(len(self._names), bool) if hold else good)
        if self._n_hops < self._n_window:
            hold = WARMING_UP
        elif not hold and not math.isfinite(features.sum()):
            hold, self._changed = ARTEFACT, True
        return Row(
            hop.time_s, features, hold, bad_channels, hop.bridged is not None, getattr(self._extractor, "context", None)
        )

    def _blame(self, good: Flags) -> tuple[str, tuple[str, ...]]:
        bad = tuple(self._names[~good].tolist())
        if len(bad) > max(len(good) / 2, 1):
            return LOST_SAMPLES if self._n_hops - self._bridged_at <= 2 * self._n_window else ARTEFACT, ()
        return BAD_ELECTRODE if len(bad) > self._n_spare else "", bad


class Doubts:
    """The decoder's doubt about each row. It is worked out only when the context is new."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder, self._doubt = decoder, 0.0
        self._context: Floats | None = None

    def __call__(self, weights: Weights, context: Floats | None) -> float:
        if context is not self._context:
            self._context, self._doubt = context, 0.0 if context is None else self._decoder.doubt(weights, context)
        return self._doubt
