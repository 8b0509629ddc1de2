"""A trained model: everything that it takes to turn one person's signal into commands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from bci_limb_nodes.control.choosing import Signal
from bci_limb_nodes.decoding.decoder import Decoder, Layout, Weights
from bci_limb_nodes.decoding.policy import Policy
from bci_limb_nodes.decoding.scoring import Score
from bci_limb_nodes.errors import naming_arguments
from bci_limb_nodes.signals.blocks import Floats, StreamInfo, is_resting
from bci_limb_nodes.signals.threads import on_one_blas_thread

if TYPE_CHECKING:
    from bci_limb_nodes.models.stream import DecisionStream


@dataclass(frozen=True, eq=False)
class Part:
    """Something else that was fitted at calibration, such as the NIRS teacher. ``facts`` must suit JSON."""

    facts: Mapping[str, Any] = field(default_factory=dict)
    arrays: Weights = field(default_factory=dict)


#: What the decoder keeps in order to learn while it runs.
LEARNER_PART = "class_patterns"


def learner_part(arrays: Weights) -> dict[str, Part]:
    return {LEARNER_PART: Part({"format_version": 1}, arrays)} if arrays else {}


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Public are ``channels``, ``rate_hz``, ``classes``, ``settings``, ``save``, ``decode`` and ``stream``."""

    decoder_name: str
    decoder_type: type[Decoder]
    layout: Layout
    #: The decoder's filters, windows and other settings.
    settings: Mapping[str, Any]
    weights: Weights
    #: The logarithm of each channel's power at calibration.
    levels: Floats
    policy: Policy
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

    def __repr__(self) -> str:
        return "\n".join(self.describe())

    @cached_property
    def decoder(self) -> Decoder:
        return self.decoder_type(self.layout, self.settings)

    @property
    def channels(self) -> tuple[str, ...]:
        return self.layout.channels

    @property
    def rate_hz(self) -> float:
        return self.layout.rate_hz

    @property
    def classes(self) -> tuple[str, ...]:
        return self.layout.classes

    @property
    def is_good(self) -> bool:
        """Whether its held-out score is good enough to drive a real device."""
        return self.decoder.scorer.is_good(self.score)

    @property
    def signal(self) -> Signal:
        movements = tuple(name for name in self.classes if not is_resting(name))
        return Signal(
            movements,
            self.policy.correlation_s,
            self.score.delay_s or self.decoder.settle_s + 0.5,
            self.policy.clearest,
            "memory_s" in self.settings,
        )

    @property
    def flicker_hz(self) -> dict[str, float]:
        return self.decoder_type.flicker_hz(self.classes, self.settings)

    def for_headset(self, info: StreamInfo) -> "Model":
        """Itself, unless it is made for any headset, as the population model is."""
        if (narrowed := self.decoder.narrowed(self.weights, info.channels)) is None:
            return self
        layout = Layout(tuple(narrowed[0]), self.decoder.choose_rate(info.rate_hz), self.classes)
        return replace(
            self,
            layout=layout,
            weights=narrowed[1],
            levels=np.zeros(len(layout.channels)),
            parts={**self.parts, **learner_part(narrowed[2])},
        )

    def describe(self) -> list[str]:
        """What it is, its held-out score, and last the verdict."""
        return [
            f"Decoder: {self.decoder_name}, on {len(self.channels)} channels at {self.rate_hz:g} Hz. "
            f"Classes: {', '.join(self.classes)}.",
            f"Scored on held-out {self.held_out}.",
            *self.decoder.scorer.describe(self.score),
        ]

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model to ``path``, whole or not at all. The file holds numbers and JSON, and no code."""
        from bci_limb_nodes.models.file import save_model

        save_model(self, Path(path).expanduser())

    @naming_arguments
    @on_one_blas_thread
    def decode(self, recording: Any) -> dict[str, NDArray[Any]]:
        """The decisions on a path, an ``mne.io.Raw`` or a result of ``read``, whose cues are not looked at.

        Gives the columns of ``bci-limb decode``, each of shape (n_decisions,): ``time``, ``label``, ``command``,
        ``p_CLASS`` for each class, and ``effort`` if the model grades it. ``pandas.DataFrame`` takes the result.
        """
        from bci_limb_nodes.models.pipeline import Pipeline
        from bci_limb_nodes.models.replay import replayed_decisions
        from bci_limb_nodes.models.table import as_columns
        from bci_limb_nodes.sources.files import as_opened

        return as_columns(replayed_decisions(Pipeline(self), as_opened(recording)), self)

    @naming_arguments
    def stream(self, channels: Sequence[str] | None = None, rate_hz: float | None = None) -> "DecisionStream":
        """A decoder for your own loop. ``channels`` and ``rate_hz`` are those of your samples, or else the model's."""
        from bci_limb_nodes.models.stream import DecisionStream

        return DecisionStream(self, channels, rate_hz)
