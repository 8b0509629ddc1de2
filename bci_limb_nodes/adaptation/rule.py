"""What an adaptation rule is given, and what it has to provide."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.decoding.policy import NO_MOVEMENT
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.nirs_teacher import Teacher
from bci_limb_nodes.models.pipeline import Decision
from bci_limb_nodes.signals.blocks import Floats, is_resting
from bci_limb_nodes.signals.cortex import Frame


@dataclass(frozen=True, eq=False)
class Observation:
    """One decision, as adaptation hears of it."""

    time_s: float
    #: They are float32, as on the wire.
    features: NDArray[np.float32]
    held: bool
    #: The number of the class that passed the gate, or ``NO_MOVEMENT``.
    command: int
    effort: float

    @classmethod
    def of(cls, decision: Decision, model: Model) -> "Observation":
        command = NO_MOVEMENT if is_resting(decision.command) else model.layout.classes.index(decision.command)
        row = decision.row
        return cls(row.time_s, row.features.astype(np.float32), bool(row.hold), command, decision.effort)


@dataclass(frozen=True, eq=False)
class Moment:
    """What is new with one frame of haemoglobin."""

    frame: Frame
    #: The decisions that were made during the frame, without those that were held.
    present: list[Observation]
    #: The mean features (n_frames, n_features) of the earlier frame that the teacher now tells of, and of the next
    #: few. There may be none.
    past: Floats
    #: The teacher's log-likelihood of each class in that frame. None if it cannot tell.
    evidence: Floats | None


class Rule(ABC):
    """A way to retune the weights. A new one is made whenever they go back to the calibrated ones."""

    #: The arrays whose distance from the calibrated ones the guard bounds.
    bounded: tuple[str, ...] = ()
    #: Whether it stops while the teacher is not trusted. If not, it goes on without that evidence.
    needs_teacher = True

    def __init__(self, model: Model, teacher: Teacher) -> None:
        self.model, self.teacher = model, teacher

    @abstractmethod
    def learn(self, weights: Weights, moment: Moment) -> Weights:
        """New weights, or the same object if there is nothing to learn. No array is changed in place."""
