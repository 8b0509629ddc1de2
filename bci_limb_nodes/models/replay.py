"""Repeats the weight updates that a bag recorded, each between the same two decisions."""

import warnings
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import Decision, Pipeline
from bci_limb_nodes.models.updates import Update, identity, unpack
from bci_limb_nodes.sources.bag import is_bag, read_bag
from bci_limb_nodes.sources.recording import Recording

#: The topic on which the decoder tells of each update that it has swapped in.
APPLIED_TOPIC = "weights_applied"
#: Far less than a sample, and far more than moving a time line rounds away.
_SAME_S = 1e-5


class Replay:
    """Hands out the updates as they fall due. Those of another model are left out, with a warning."""

    def __init__(self, path: Path, model: Model) -> None:
        self._path, self._model = path, model
        # Whoever reads the bag's signals tells of any damage to it.
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            recorded = list(Bag(path).messages(APPLIED_TOPIC)) if path.exists() and is_bag(path) else []
            own = identity(model) if recorded else ""
            self._waiting = deque(message for _, message in recorded if getattr(message, "model", None) == own)
            self._shift_s = _shift_s(path, model) if self._waiting else 0.0
        self.n_updates = len(self._waiting)
        if self.n_updates < len(recorded):
            text = f"{path}: holds weight updates of another model, which are left out."
            warnings.warn(text, InputWarning, stacklevel=2)

    def due(self, time_s: float) -> Update | None:
        """The update that follows the decision of this time."""
        newest = None
        while self._waiting and self._waiting[0].after_s + self._shift_s <= time_s + _SAME_S:
            newest = self._waiting.popleft()
        if newest is None:
            return None
        try:
            return Update(newest.version, newest.reason, unpack(newest.arrays.tobytes(), self._model))
        except InputError as error:
            raise InputError(f"{self._path}: {error}. Copy the bag again.") from error


def replayed_decisions(
    pipeline: Pipeline, recording: Recording, otherwise: Iterator[Decision] | None = None
) -> Iterator[Decision]:
    """The decisions on a recording. If it is the bag of an adapting run, they are those that were made."""
    replay = Replay(Path(recording.name), pipeline.suit(recording.stream(pipeline.kinds[0]).info))
    if otherwise is not None and not replay.n_updates:
        yield from otherwise
        return
    for decision in pipeline.run(recording):
        if update := replay.due(decision.time_s):
            pipeline.weights = update.weights
        yield decision


def _shift_s(path: Path, model: Model) -> float:
    """How far reading the bag moves its time line, which it does if that did not begin at 0."""
    kind = model.decoder.kind
    if (first := next(Bag(path).messages(kind), None)) is None:
        return 0.0
    block, message = next(read_bag(path).stream(kind).blocks()), first[1]
    return float(block.info.time_s(block.first_index) - message.start_s - message.first_index / message.rate_hz)
