"""A trained model: everything that it takes to turn one person's signal into commands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bci_limb_nodes.decoding.catalogue import decoder_class
from bci_limb_nodes.decoding.decoder import Decoder, Layout, Weights
from bci_limb_nodes.decoding.scoring import Score
from bci_limb_nodes.signals.blocks import Floats


@dataclass(frozen=True, eq=False)
class Part:
    """Something else that was fitted at calibration, such as the NIRS teacher. ``facts`` must suit JSON."""

    facts: Mapping[str, Any] = field(default_factory=dict)
    arrays: Weights = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Model:
    decoder_name: str
    layout: Layout
    #: The decoder's filters, windows and other settings.
    settings: Mapping[str, Any]
    weights: Weights
    #: The logarithm of each channel's power at calibration.
    levels: Floats
    smoothing_s: float
    #: The factor that makes the decoder's scores into log-probabilities.
    sharpness: float
    #: The lead that a movement needs to pass the gate: its probability over the sum of that and its strongest rival's.
    threshold: float
    #: On runs or cues that were held out.
    score: Score
    #: How that split was made, such as "4 runs".
    held_out: str
    #: Where the labels came from: "cues" or "emg".
    teacher: str = "cues"
    #: The class of each event, if that was given.
    labels: Mapping[str, str] | None = None
    parts: Mapping[str, Part] = field(default_factory=dict)
    #: The lowest and highest logarithm of the median channel's power in the calibration's runs, where it is known.
    level_range: Sequence[float] | None = None

    @cached_property
    def decoder(self) -> Decoder:
        return decoder_class(self.decoder_name)(self.layout, self.settings)
