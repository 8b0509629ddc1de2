"""The decoder's end of adaptation: features out, and new weights in between two decisions."""

import array
from pathlib import Path

from builtin_interfaces.msg import Time

from bci_limb.msg import WeightUpdate
from bci_limb_nodes.adaptation.rule import Observation
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.pipeline import Decision, Pipeline
from bci_limb_nodes.models.replay import Replay
from bci_limb_nodes.models.updates import Update, identity, pack, unpack
from bci_limb_nodes.ros.messages.adaptation import FEATURES, WEIGHT_UPDATES, WEIGHTS_APPLIED, features_message
from bci_limb_nodes.ros.runtime.base import OK, WARN, LimbNode, Status
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.ros.runtime.polling import subscribe_polled

#: Decisions go out in batches of this many, since a message costs more than its contents.
_N_BATCHED = 12


class WeightLink:
    """Build it in ``configure``. Updates that a bag recorded take the place of adapting anew."""

    PARAMETERS = (
        Parameter("adapt", False, "Publish features, and accept new weights from the adaptation node."),
        Parameter("replay", [], "The files being played. A bag's recorded weight updates are applied again."),
    )
    PUBLISHES = (FEATURES, WEIGHTS_APPLIED)

    def __init__(self, node: LimbNode, pipeline: Pipeline) -> None:
        self._node, self._pipeline = node, pipeline
        self._meet_model()
        self._in_use = self._replay is not None or node.setting("adapt")
        self._batch: list[Observation] = []
        self._version, self._n_applied, self._problem = 0, 0, ""
        if self._in_use:
            self._applied = node.add_publisher(WEIGHTS_APPLIED)
        if self._in_use and self._replay is None:
            self._features, self._updates = node.add_publisher(FEATURES), subscribe_polled(node, WEIGHT_UPDATES)

    def after(self, decision: Decision, stamp: Time) -> None:
        """Call this after every decision, and before the next is made."""
        if not self._in_use:
            return
        if self._model is not self._pipeline.model:
            self._meet_model()
        update = self._received() if self._replay is None else self._replay.due(decision.time_s)
        if update is not None:
            self._apply(update, decision.time_s, stamp)
        if self._replay is None:
            self._batch.append(Observation.of(decision, self._model))
        if len(self._batch) == _N_BATCHED:
            message, self._batch = features_message(self._batch, self._identity, self._version), []
            message.header.stamp = stamp
            self._features.publish(message)

    def statuses(self) -> list[Status]:
        state = self._problem or ("replaying recorded updates" if self._replay else "accepting updates")
        return [Status("weights", WARN if self._problem else OK, state, {"version": self._version})] * self._in_use

    def summary(self) -> list[str]:
        return [f"{self._n_applied} recorded weight updates were applied again."] if self._replay else []

    def _meet_model(self) -> None:
        """One that is made for any headset becomes another with the first samples."""
        self._model, self._identity = self._pipeline.model, identity(self._pipeline.model)
        replays = (Replay(Path(path).expanduser(), self._model) for path in self._node.setting("replay"))
        self._replay = next((replay for replay in replays if replay.n_updates), None)

    def _received(self) -> Update | None:
        waiting = self._node.take_waiting(self._updates)
        if not waiting or (message := waiting[-1][0]).version == self._version:
            return None
        try:
            if message.model != self._identity:
                raise InputError("a weight update is for another model")
            return Update(message.version, message.reason, unpack(message.arrays.tobytes(), self._model))
        except InputError as error:
            self._problem = f"{error}, and was ignored"
            return None

    def _apply(self, update: Update, after_s: float, stamp: Time) -> None:
        self._pipeline.weights, self._version, self._problem = update.weights, update.version, ""
        self._n_applied += 1
        message = WeightUpdate(model=self._identity, version=update.version, reason=update.reason, after_s=after_s)
        message.header.stamp, message.arrays = stamp, array.array("B", pack(update.weights, self._model))
        self._applied.publish(message)
