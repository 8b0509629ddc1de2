"""The decision policy: from a decoder's scores to commands. Training, ``evaluate`` and the decoder node all run it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from scipy import signal

from bci_limb_nodes.decoding.layout import Layout
from bci_limb_nodes.signals.blocks import Flags, Floats, Indices

#: In place of a class's number: no movement.
NO_MOVEMENT = -1
#: A threshold that nothing reaches.
CLOSED = 2.0
FALSE_STARTS = 1.0


@dataclass(frozen=True, eq=False)
class HeldOut:
    """What a policy is fitted to: every row of the recordings, scored by weights that never saw it."""

    layout: Layout
    #: Shape (n_rows, n_classes).
    scores: Floats
    #: The scores that the rows of rest would have if the person did nothing else.
    long_rest: Floats
    held: Flags
    #: The number of each row's class, and of its cue. Both are negative where there is none.
    targets: Indices
    cues: Indices
    #: The number of each row's cue, from its very onset.
    whole_cues: Indices
    #: The rows in which a movement was cued, from its very onset.
    meant: Flags
    #: The rows before which the features began anew, and those of a person who was doing nothing in particular.
    fresh: Flags
    idle: Flags
    #: What ``Decoder.doubt`` gave for each row.
    doubts: Floats
    #: The false starts a minute that the lab will bear.
    false_starts: float = FALSE_STARTS

    @staticmethod
    def joined(parts: Sequence["HeldOut"]) -> "HeldOut":
        """One after another, with their cues numbered apart."""
        names = [each.name for each in fields(HeldOut) if each.name not in ("layout", "false_starts")]
        arrays = {name: [getattr(part, name) for part in parts] for name in names}
        firsts = np.cumsum([0] + [part.whole_cues.max() + 1 for part in parts])
        for name in ("cues", "whole_cues"):
            arrays[name] = [np.where(own < 0, own, own + n) for own, n in zip(arrays[name], firsts, strict=False)]
        joined: dict[str, Any] = {name: np.concatenate(own) for name, own in arrays.items()}
        return replace(parts[0], **joined)

    def accuracy(self, smoothing_s: float) -> float:
        """The balanced accuracy of the scores, averaged with this time constant."""
        labels = smoothed(self.layout, smoothing_s, self.scores, self.held).argmax(axis=1)[self.usable]
        targets = self.targets[self.usable]
        return float(np.mean([np.mean(labels[targets == target] == target) for target in np.unique(targets)]))

    @property
    def usable(self) -> Flags:
        return np.asarray((self.targets >= 0) & ~self.held)

    @property
    def at_rest(self) -> Flags:
        return np.asarray(self.usable & self.layout.resting[self.targets])


@dataclass(eq=False, kw_only=True)
class Policy(ABC):
    """Its fields are stored in the model. ``start`` gives a copy that can ``step``."""

    name: ClassVar[str]
    #: Whether its figures are to be measured on cues that did not set it.
    cross_fitted: ClassVar[bool] = False

    #: The factor that makes the decoder's scores into log-probabilities.
    sharpness: float = 1.0
    #: What a movement needs to pass the gate, from 0 to 1.
    threshold: float = CLOSED
    #: The time constant over which scores and efforts are averaged.
    smoothing_s: float = 0.0
    #: The time after which the errors of the leads are new ones.
    correlation_s: float = 2.0

    def __post_init__(self) -> None:
        if (
            not (self.threshold >= 0 and 0 < self.sharpness < math.inf and 0 <= self.smoothing_s < math.inf)
            or not self.correlation_s > 0
        ):
            raise ValueError("its gate is out of range")

    @abstractmethod
    def fit(self, held_out: HeldOut) -> Self:
        """A copy whose fields suit these scores."""

    @abstractmethod
    def _decide(self, scores: Floats, doubt: float) -> tuple[Floats, int]:
        """The probabilities after one more row, and the movement that passes. It sets ``needed`` and ``leads``."""

    def start(self, layout: Layout, dwell_s: float = 0.0) -> Self:
        """With ``dwell_s``, a movement starts only once it has passed the gate for that long. It ends at once."""
        policy = replace(self)
        policy._prepare(layout, dwell_s)
        policy.reset()
        return policy

    def _prepare(self, layout: Layout, dwell_s: float) -> None:
        self._layout, self._n_dwell, resting = layout, math.ceil(dwell_s / layout.hop_s - 1e-6), layout.resting
        self._movements: list[int] = np.flatnonzero(~resting).tolist()
        self._rests: list[int] = np.flatnonzero(resting).tolist()
        # Certain rest, or even odds if there is no such class.
        self._held = np.eye(len(resting))[resting.argmax()] if resting.any() else np.ones(len(resting)) / len(resting)

    def reset(self) -> None:
        """Begin anew, as the features do after a long gap."""
        self._interrupt()

    def _interrupt(self) -> None:
        """Forget the evidence, since a row is held."""
        self._passing, self._n_passed = NO_MOVEMENT, 0
        #: The probability that the likeliest movement needed in the last step.
        self.needed = 1.0
        #: Each movement's log odds against rest in the last step. It is empty if that was held.
        self.leads: list[float] = []

    def step(self, scores: Floats | None, doubt: float = 0.0) -> tuple[Floats, int]:
        """The probabilities (n_classes,) and the command after one more row of scores. None is a row that is held."""
        if scores is None:
            self._interrupt()
            return self._held, NO_MOVEMENT
        probabilities, passing = self._decide(scores, doubt)
        self._passing, self._n_passed = passing, self._n_passed + 1 if passing == self._passing else 1
        return probabilities, passing if self._confirmed(passing) else NO_MOVEMENT

    @property
    def evidence(self) -> list[float]:
        """For each movement, the log-likelihood ratio against rest in the last step. It is empty if that was held."""
        return self.leads

    @property
    def clearest(self) -> int:
        """The place, among the movements, of the one that is best told from rest."""
        return 0

    def _confirmed(self, passing: int) -> bool:
        return self._n_passed > self._n_dwell

    def _against_rest(self, logits: list[float]) -> list[float]:
        rest = max([logits[place] for place in self._rests] or logits)
        return [logits[place] - rest for place in self._movements]

    def steps(self, rows: HeldOut) -> Iterator[tuple[Floats, int]]:
        for scores, held, fresh, doubt in zip(
            rows.scores, rows.held.tolist(), rows.fresh.tolist(), rows.doubts.tolist(), strict=True
        ):
            if fresh:
                self.reset()
            yield self.step(None if held else scores, doubt)

    def run(self, rows: HeldOut) -> tuple[Indices, Indices]:
        """The likeliest class and the command for each row, from a fresh start."""
        steps = list(self.start(rows.layout).steps(rows))
        return np.array([each for each, _ in steps]).argmax(axis=1), np.array([command for _, command in steps])

    def blended(self, other: "Policy", share: float) -> Self:
        """For the mean of two models, in which this one has ``share``. It takes the higher threshold."""
        sharpness = share * self.sharpness + (1 - share) * other.sharpness
        return replace(self, sharpness=sharpness, threshold=max(self.threshold, other.threshold))


class Smoother:
    """An exponential mean that starts from zero, so that evidence has to build up again after every hold."""

    def __init__(self, layout: Layout, time_constant_s: float) -> None:
        self._gain = -math.expm1(-layout.hop_s / time_constant_s) if time_constant_s else 1.0
        self._value: Floats | float = 0.0

    def __call__(self, scores: Floats) -> Floats:
        self._value = value = self._value + self._gain * (scores - self._value)
        return value

    def clear(self) -> None:
        self._value = 0.0


def smoothed(layout: Layout, time_constant_s: float, scores: Floats, held: Flags) -> Floats:
    """What a ``Smoother`` gives for many rows, if it is cleared at each that is held."""
    gain, result = -math.expm1(-layout.hop_s / time_constant_s) if time_constant_s else 1.0, np.zeros_like(scores)
    for start, stop in np.flatnonzero(np.diff(~held, prepend=False, append=False)).reshape(-1, 2):
        result[start:stop] = signal.lfilter([gain], [1.0, gain - 1], scores[start:stop], axis=0)
    return result


def shares_of(logits: list[float]) -> list[float]:
    """The softmax of one short row, on which SciPy's takes several times as long."""
    best = max(logits)
    odds = [math.exp(logit - best) for logit in logits]
    total = sum(odds)
    return [each / total for each in odds]
