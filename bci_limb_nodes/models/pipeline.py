"""From blocks to decisions. The decoder node and every offline command run this same object."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.decoding.features import WARMING_UP, Doubts, FeatureStream, Row
from bci_limb_nodes.decoding.policy import NO_MOVEMENT, Smoother
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.signals.blocks import REST, Block, Floats, Kind, StreamInfo
from bci_limb_nodes.sources.recording import Recording

#: The weights may hold a factor on every effort under this name. Only adaptation sets it.
CONTROL_GAIN = "control_gain"


@dataclass(frozen=True, eq=False)
class Decision:
    #: What the decision was made from, with its time and the reason for a hold.
    row: Row
    #: The likeliest class.
    label: str
    #: The class that passed the gate, or rest.
    command: str
    #: The strength of the command, from 0 to 1.
    effort: float
    probabilities: Floats
    #: Each movement's log-likelihood ratio against rest. It is empty if the decision is held.
    leads: Sequence[float] = ()

    @property
    def time_s(self) -> float:
        return self.row.time_s

    @property
    def hold(self) -> str:
        """Why rest was forced, or ``""``."""
        return self.row.hold

    @property
    def efforts(self) -> dict[str, float]:
        return {} if self.command == REST else {self.command: self.effort}


class Pipeline:
    def __init__(self, model: Model, dwell_s: float = 0.0) -> None:
        self._dwell_s, self._suited = dwell_s, False
        self._use(model)

    def _use(self, model: Model) -> None:
        self.model = model
        #: May be replaced between any two decisions.
        self.weights: Weights = model.weights
        self._decoder, layout = model.decoder, model.layout
        self._features = FeatureStream(self._decoder, model.levels, model.level_range)
        self._policy, self._doubts = model.policy.start(layout, self._dwell_s), Doubts(self._decoder)
        self._effort_smoother = Smoother(layout, model.policy.smoothing_s)

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return self._decoder.kinds()

    @property
    def lost_samples(self) -> int:
        return self._features.lost_samples

    @property
    def needed(self) -> float:
        """The probability that a movement needed to pass the gate in the last decision."""
        return self._policy.needed

    def push(self, block: Block) -> Iterator[Decision]:
        """The decisions that this block completes. Each is made only when it is asked for."""
        return map(self.decide, self.rows(block))

    def suit(self, info: StreamInfo) -> Model:
        """The model in use. One that is made for any headset is narrowed to the first that it meets."""
        if not self._suited:
            if (model := self.model.for_headset(info)) is not self.model:
                self._use(model)
            self._suited = True
        return self.model

    def rows(self, block: Block) -> Iterator[Row]:
        self.suit(block.info)
        return self._features.push(block)

    def scores(self, row: Row) -> Floats:
        return np.asarray(self._decoder.predict(self.weights, row.features[None])[0])

    def run(self, recording: Recording) -> Iterator[Decision]:
        """The decisions on a whole recording, which is read piece by piece. Its cues are not looked at."""
        for block in self._blocks(recording):
            try:
                yield from self.push(block)
            except InputError as error:
                raise InputError(f"{recording.name}: {error}") from error

    def _blocks(self, recording: Recording) -> Iterator[Block]:
        return recording.blocks(self.kinds)

    def decide(self, row: Row, added: Floats | float = 0.0) -> Decision:
        """``added`` is evidence from elsewhere, as log-probabilities."""
        classes = self.model.layout.classes
        if row.hold:
            self._effort_smoother.clear()
            if row.hold == WARMING_UP:
                self._policy.reset()
            probabilities, _ = self._policy.step(None)
            return Decision(row, classes[probabilities.argmax()], REST, 0.0, probabilities)
        features = row.features[None]
        probabilities, command = self._policy.step(
            self.scores(row) + added / self._policy.sharpness, self._doubts(self.weights, row.context)
        )
        efforts = self._decoder.efforts(self.weights, features)
        if efforts is not None:
            efforts = self._effort_smoother(efforts[0]).clip(0.0, 1.0)
        label = classes[probabilities.argmax()]
        if command == NO_MOVEMENT:
            return Decision(row, label, REST, 0.0, probabilities, self._policy.evidence)
        effort = 1.0 if efforts is None else float(efforts[command])
        effort = min(max(effort * float(self.weights.get(CONTROL_GAIN, 1.0)), 0.0), 1.0)
        return Decision(row, label, classes[command], effort, probabilities, self._policy.evidence)
