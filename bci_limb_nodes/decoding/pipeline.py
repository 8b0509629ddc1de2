"""From blocks to decisions. The decoder node and every offline command run this same object."""

from collections.abc import Iterator
from dataclasses import dataclass

from bci_limb_nodes.control.gate import NO_MOVEMENT, Gate
from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.decoding.evidence import Smoother, held_probabilities, softmax
from bci_limb_nodes.decoding.features import FeatureStream, Row
from bci_limb_nodes.decoding.model import Model
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import REST, Block, Floats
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

    @property
    def time_s(self) -> float:
        return self.row.time_s


class Pipeline:
    def __init__(self, model: Model) -> None:
        self.model = model
        #: May be replaced between any two decisions.
        self.weights: Weights = model.weights
        self._decoder, layout = model.decoder, model.layout
        self._features = FeatureStream(self._decoder, model.levels, model.level_range)
        self._smoother, self._effort_smoother = Smoother(layout, model.smoothing_s), Smoother(layout, model.smoothing_s)
        self._gate = Gate(layout.resting, model.threshold)
        self._held = held_probabilities(layout)

    @property
    def lost_samples(self) -> int:
        return self._features.lost_samples

    @property
    def needed(self) -> float:
        """The probability that a movement needed to pass the gate in the last decision."""
        return self._gate.needed

    def push(self, block: Block) -> Iterator[Decision]:
        """The decisions that this block completes. Each is made only when it is asked for."""
        return map(self._decide, self._features.push(block))

    def run(self, recording: Recording) -> Iterator[Decision]:
        """The decisions on a whole recording, which is read piece by piece. Its cues are not looked at."""
        for block in recording.stream(self._decoder.kind).blocks():
            try:
                yield from self.push(block)
            except InputError as error:
                raise InputError(f"{recording.name}: {error}") from error

    def _decide(self, row: Row) -> Decision:
        classes = self.model.layout.classes
        if row.hold:
            self._smoother.clear()
            self._effort_smoother.clear()
            # Only so that ``needed`` belongs to this decision too.
            self._gate(self._held.tolist())
            return Decision(row, classes[self._held.argmax()], REST, 0.0, self._held)
        features = row.features[None]
        probabilities = softmax(self.model.sharpness * self._smoother(self._decoder.predict(self.weights, features)[0]))
        efforts = self._decoder.efforts(self.weights, features)
        if efforts is not None:
            efforts = self._effort_smoother(efforts[0]).clip(0.0, 1.0)
        likeliest = int(probabilities.argmax())
        if self._gate(probabilities.tolist()) == NO_MOVEMENT:
            return Decision(row, classes[likeliest], REST, 0.0, probabilities)
        effort = 1.0 if efforts is None else float(efforts[likeliest])
        effort = min(max(effort * float(self.weights.get(CONTROL_GAIN, 1.0)), 0.0), 1.0)
        return Decision(row, classes[likeliest], classes[likeliest], effort, probabilities)
