"""What a decoder has to provide. Framing, bad electrodes, held-out scores, the gate and the file are done for it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from bci_limb_nodes.decoding.annotations import SETTLE_S, Annotations
from bci_limb_nodes.decoding.gate import GatePolicy
from bci_limb_nodes.decoding.layout import Layout
from bci_limb_nodes.decoding.linear import ridge
from bci_limb_nodes.decoding.policy import HeldOut, Policy
from bci_limb_nodes.decoding.scoring import Scorer
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Flags, Floats, Indices, Kind
from bci_limb_nodes.signals.electrodes import ElectrodeGuard, Guard, NoGuard
from bci_limb_nodes.sources.recording import Recording

__all__ = ["Decoder", "Examples", "Extractor", "Layout", "Learner", "Weights"]

#: Everything that a decoder learns. It is stored as it is, so it holds plain arrays of numbers.
Weights = Mapping[str, NDArray[Any]]
#: Gives new weights from weights, one row of features, the number of its class, and the credit for it from 0 to 1.
Learner = Callable[[Weights, Floats, int, float], Weights]

_EFFORT_PENALTY = 3.0
#: Faster EEG is resampled, since no decoder looks above 55 Hz.
_TOP_RATE_HZ, _REDUCED_RATE_HZ = 256.0, 250.0


@dataclass(frozen=True, eq=False)
class Examples:
    """Labelled rows to learn from, in the order of time. Every class has some."""

    #: Shape (n_rows, n_features).
    features: Floats
    #: The number of each row's class.
    targets: Indices
    #: The number of each row's cue. Rows of one cue overlap, so any split must keep them together.
    cues: Indices
    #: The number of each row's recording.
    runs: Indices
    #: From the EMG teacher: how hard each class's muscle worked, from 0 to 1, shape (n_rows, n_classes).
    efforts: Floats | None = None
    #: The mean of the extractor's ``context`` over these rows, if it has one.
    context: Floats | None = None

    @property
    def balance(self) -> Floats:
        """Weights for the rows that sum to 1, and make every class count the same."""
        counts = np.bincount(self.targets)
        return np.asarray(1.0 / (counts[self.targets] * np.count_nonzero(counts)))


class Extractor(Protocol):
    """Turns a signal into features, causally. A new one is made after every long gap.

    It may have an attribute ``context``: an array about the slower state of the signal, which it replaces now and then.
    """

    def push(self, samples: Floats, good: Flags | None) -> Floats:
        """The features (n_features,) after one more hop (n_channels, hop_length), in an array of their own.

        ``good`` marks the channels to trust, and is None if all are. If it marks none, the result is not used.
        """


class Decoder(ABC):
    """A way to decode. It keeps nothing that it learns, so weights can be swapped between two decisions."""

    #: The settings of a new model. They must suit JSON, since a model keeps those that it was trained with.
    DEFAULTS: ClassVar[Mapping[str, Any]] = {}
    kind: ClassVar[Kind] = "eeg"
    #: Further kinds of stream that it reads. Their channels follow, on the same rate; ``layout.kinds`` tells which.
    other_kinds: ClassVar[tuple[Kind, ...]] = ()
    #: How much signal one row of features covers.
    window_s: ClassVar[float] = 1.0
    #: Rows count as a cue's class from this long after its onset.
    settle_s: ClassVar[float] = SETTLE_S
    #: The time constant over which scores are averaged.
    smoothing_s: ClassVar[float] = 0.6
    min_rate_hz: ClassVar[float] = 80.0
    #: Rows overlap, so ``fit`` gets only one in this many.
    row_step: ClassVar[int] = 3
    #: Whether bad electrodes and artefacts are kept out. If they are, the signal also starts from zero.
    guarded: ClassVar[bool] = True
    #: The share of channels that the extractor can do without. With more of them bad, the decision is rest.
    spare_channels: ClassVar[float] = 0.0
    #: Whether a command is a gesture, which lasts for one decision.
    momentary: ClassVar[bool] = False
    #: Whether ``fit`` takes a moment only, so that a calibration can give feedback between its cues.
    fits_quickly: ClassVar[bool] = False
    #: Whether the gate that ``fit_policy`` gives is set by ``--false-starts`` and ``--idle``.
    takes_false_starts: ClassVar[bool] = False
    #: How its decisions are scored, and what counts as good enough.
    scorer: ClassVar[Scorer] = Scorer()
    #: The weights that ``learner`` changes, and those that ``reinforce`` does. Adaptation bounds how far they move.
    learnt: ClassVar[tuple[str, ...]] = ()
    reinforced: ClassVar[tuple[str, ...]] = ()
    #: ``reinforce`` waits until a hemisphere has been active for this long.
    reinforce_after_s: ClassVar[float] = 0.0

    def __init__(self, layout: Layout, settings: Mapping[str, Any] | None = None) -> None:
        self.layout = layout
        self.settings = {**self.DEFAULTS, **(settings or {})}

    @classmethod
    def kinds(cls) -> tuple[Kind, ...]:
        return cls.kind, *cls.other_kinds

    def channels_of(self, kind: Kind) -> list[str]:
        kinds = self.layout.kinds or (self.kind,) * len(self.layout.channels)
        return [name for name, own in zip(self.layout.channels, kinds, strict=True) if own == kind]

    @classmethod
    def choose_rate(cls, rate_hz: float) -> float:
        """The rate to work at, given that of the recordings."""
        return rate_hz if rate_hz <= _TOP_RATE_HZ or "emg" in cls.kinds() else _REDUCED_RATE_HZ

    @classmethod
    def choose_classes(cls, cued: Sequence[str]) -> Sequence[str]:
        """The classes to learn. The cues of a resting class that is left out count as ``rest``."""
        return cued

    @classmethod
    def choose_channels(cls, available: Sequence[str]) -> list[str]:
        """The channels to use, out of those that every training recording has."""
        return list(available)

    @classmethod
    def choose_settings(cls, layout: Layout, runs: Sequence[tuple[Recording, Annotations]]) -> Mapping[str, Any]:
        """Settings that suit this person, in place of the defaults. The user's own still come first."""
        return {}

    @classmethod
    def flicker_hz(cls, classes: Sequence[str], settings: Mapping[str, Any]) -> dict[str, float]:
        """The frequency of each class's target, if the person must be shown any."""
        return {}

    @classmethod  # noqa: B027
    def check_installed(cls) -> None:
        """Raise ``InputError`` if ``fit`` needs a package that is missing. A calibration asks before it records."""

    @abstractmethod
    def extractor(self) -> Extractor:
        """A new extractor, which has seen no signal."""

    @abstractmethod
    def fit(self, examples: Examples) -> Weights:
        """Learn from examples. The same examples must give the same weights."""

    @abstractmethod
    def predict(self, weights: Weights, features: Floats) -> Floats:
        """Finite scores (n_rows, n_classes) for features (n_rows, n_features): log-probabilities, at any scale."""

    def guard(self, levels: Floats | None, level_range: Sequence[float] | None) -> Guard:
        """What keeps bad electrodes and artefacts out, given the ``levels`` of the guard at calibration."""
        n_channels = len(self.layout.channels)
        if not self.guarded:
            return NoGuard(n_channels)
        # A contraction is no artefact.
        steady = np.array(self.layout.kinds or (self.kind,) * n_channels) != "emg"
        return ElectrodeGuard(steady, self.layout.rate_hz, self.window_s, levels, level_range)

    def ages_s(self, features: Floats) -> Floats:
        """How long before its own time lies what each row tells of. NaN marks a row with nothing to learn from."""
        return np.zeros(len(features))

    def check_cues(self, n_usable: Mapping[str, int]) -> None:
        """Raise ``InputError`` unless there are enough cues of each class with something to learn from."""
        if rare := [name for name, n_cues in n_usable.items() if n_cues < 2]:
            raise InputError(
                f"Fewer than two cues of {rare[0]} have a usable signal: the others are too short, lie outside the "
                "recording, or are spoilt by gaps or bad electrodes. Check with 'bci-limb inspect', and record more."
            )

    @classmethod
    def uncalibrated_classes(cls, settings: Mapping[str, Any]) -> Sequence[str]:
        """The classes that it can decode after a recording of nothing but rest, if any."""
        return ()

    def doubt(self, weights: Weights, context: Floats) -> float:
        """How far the signal's state is from calibration, in units of the scores. Infinity forbids movement."""
        return 0.0

    def narrowed(self, weights: Weights, available: Sequence[str]) -> tuple[list[str], Weights, Weights] | None:
        """The channels, the weights and the learner's arrays for a headset, if these weights are made for any."""
        return None

    def fit_policy(self, held_out: HeldOut) -> Policy:
        """How scores become commands."""
        return GatePolicy(smoothing_s=self.smoothing_s).fit(held_out)

    def fit_efforts(self, examples: Examples) -> Weights:
        """Further weights, for ``efforts``. By default, a linear regression on the features.

        Each class's is fitted on its own rows, as its effort is used only once the gate has chosen it.
        """
        if examples.efforts is None:
            return {}
        fits = []
        for target in range(len(self.layout.classes)):
            own = examples.targets == target
            efforts = examples.efforts[own, target, None]
            fits.append(
                ridge(examples.features[own], efforts, np.full(len(efforts), 1 / len(efforts)), _EFFORT_PENALTY)
            )
        slopes, offsets = (np.hstack(parts) for parts in zip(*fits, strict=True))
        return {"effort_slopes": slopes, "effort_offsets": offsets}

    def efforts(self, weights: Weights, features: Floats) -> Floats | None:
        """The strength (n_rows, n_classes) of each class, from 0 to 1. None means full strength."""
        if "effort_slopes" not in weights:
            return None
        return np.asarray(features @ weights["effort_slopes"] + weights["effort_offsets"])

    def after_long_rest(self, features: Floats) -> Floats:
        """What these rows of rest would be if the person did nothing else. That matters if features are re-centred."""
        return features

    def fit_learner(self, weights: Weights, examples: Examples) -> Weights:
        """Arrays that ``learner`` needs. The model stores them."""
        return {}

    def pooled(self, features: Floats) -> Floats:
        """One row that stands for half a second of rows, for adaptation to learn from."""
        return np.asarray(features.mean(axis=0))

    def learner(self, arrays: Weights) -> Learner:
        """How it learns while it runs. It is asked for only if ``learnt`` names some weights."""
        raise NotImplementedError

    def reinforce(self, weights: Weights, features: Floats, output: int, agreement: float) -> Weights:
        """New weights, once the blood flow agrees (1) or not (-1, or 0 for neither side) with one row's output."""
        return weights
