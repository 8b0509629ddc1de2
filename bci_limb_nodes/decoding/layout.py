"""What goes into a decoder, and what comes out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bci_limb_nodes.signals.blocks import Flags, Kind, is_resting
from bci_limb_nodes.signals.framing import hop_length


@dataclass(frozen=True)
class Layout:
    channels: tuple[str, ...]
    rate_hz: float
    classes: tuple[str, ...]
    #: The kind of each channel, if the decoder reads several kinds. The channels of a kind stand together.
    kinds: tuple[Kind, ...] = ()

    @cached_property
    def hop_length(self) -> int:
        """The samples from one decision to the next."""
        return hop_length(self.rate_hz)

    @cached_property
    def hop_s(self) -> float:
        return self.hop_length / self.rate_hz

    @property
    def resting(self) -> Flags:
        """Which classes ask for no movement."""
        return np.array([is_resting(name) for name in self.classes])
