"""The decision policy: from a decoder's scores to commands. Training, ``evaluate`` and the decoder node all run it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from bci_limb_nodes.decoding.layout import Layout
from bci_limb_nodes.signals.blocks import Flags, Floats, Indices

#: In place of a class's number: no movement.
NO_MOVEMENT = -1
#: A threshold that nothing reaches.
CLOSED = 2.0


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

    #: The factor that makes the decoder's scores into log-probabilities.
    sharpness: float = 1.0
    #: What a movement needs to pass the gate, from 0 to 1.
    threshold: float = CLOSED
    #: The time constant over which scores and efforts are averaged.
    smoothing_s: float = 0.0

    def __post_init__(self) -> None:
        if not (self.threshold >= 0 and 0 < self.sharpness < math.inf and 0 <= self.smoothing_s < math.inf):
            raise ValueError("its gate is out of range")

    @abstractmethod
    def fit(self, held_out: HeldOut) -> Self:
        """A copy whose fields suit these scores."""

    @abstractmethod
    def _decide(self, scores: Floats) -> tuple[Floats, int]:
        """The probabilities after one more row, and the movement that passes the gate. It sets ``needed``."""

    def start(self, layout: Layout, dwell_s: float = 0.0) -> Self:
        """With ``dwell_s``, a movement starts only once it has passed the gate for that long. It ends at once."""
        policy = replace(self)
        policy._prepare(layout, dwell_s)
        policy.reset()
        return policy

    def _prepare(self, layout: Layout, dwell_s: float) -> None:
        self._layout, self._n_dwell, resting = layout, math.ceil(dwell_s / layout.hop_s - 1e-6), layout.resting
        self._movements: list[int] = np.flatnonzero(~resting).tolist()
        # Certain rest, or even odds if there is no such class.
        self._held = np.eye(len(resting))[resting.argmax()] if resting.any() else np.ones(len(resting)) / len(resting)

    def reset(self) -> None:
        """Forget all evidence."""
        self._passing, self._n_passed = NO_MOVEMENT, 0
        #: The probability that the likeliest movement needed in the last step.
        self.needed = 1.0

    def step(self, scores: Floats | None) -> tuple[Floats, int]:
        """The probabilities (n_classes,) and the command after one more row of scores. None is a row that is held."""
        if scores is None:
            self.reset()
            return self._held, NO_MOVEMENT
        probabilities, passing = self._decide(scores)
        self._passing, self._n_passed = passing, self._n_passed + 1 if passing == self._passing else 1
        return probabilities, passing if self._n_passed > self._n_dwell else NO_MOVEMENT

    def run(self, layout: Layout, scores: Floats, held: Flags) -> tuple[Floats, Indices]:
        """The probabilities (n_rows, n_classes) and commands (n_rows,) from a fresh start."""
        policy = self.start(layout)
        steps = [policy.step(None if hold else row) for row, hold in zip(scores, held.tolist(), strict=True)]
        return np.array([probabilities for probabilities, _ in steps]), np.array([command for _, command in steps])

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


def softmax(scores: Floats) -> Floats:
    """Probabilities along the last axis. SciPy's takes several times as long on one short row."""
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=-1, keepdims=True))
