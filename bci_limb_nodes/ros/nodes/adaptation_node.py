"""The adaptation node: the decoder's features and any NIRS in, weight updates out."""

import array
import time
from collections import Counter

import numpy as np
from std_srvs.srv import SetBool, Trigger

from bci_limb.msg import Features, WeightUpdate
from bci_limb_nodes.adaptation.adapter import DEFAULT_RULE, RULES, AdaptationStatus, Adapter
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.file import load_model
from bci_limb_nodes.models.library import Library
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import CONTROL_GAIN
from bci_limb_nodes.models.updates import identity, pack
from bci_limb_nodes.ros.messages.adaptation import FEATURES, WEIGHT_UPDATES, message_observations
from bci_limb_nodes.ros.messages.limb import from_any_publisher
from bci_limb_nodes.ros.messages.signals import message_block
from bci_limb_nodes.ros.messages.topics import SIGNALS
from bci_limb_nodes.ros.runtime.base import ERROR, OK, WARN, LimbNode, Status
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.ros.runtime.polling import subscribe_polled
from bci_limb_nodes.signals.blocks import joined
from bci_limb_nodes.signals.cortex import GOOD

_SILENT_S = 5.0


class AdaptationNode(LimbNode):
    """It wakes only for the features, once a second. The decoder goes on with its last weights if this node ends."""

    NAME = "adaptation"
    PARAMETERS = (
        Parameter("model", "", "The decoder's model file. It is never changed."),
        Parameter("mirror", False, "As for the decoder."),
        Parameter("rule", DEFAULT_RULE, "The rule by which to adapt. Only self needs no NIRS.", choices=tuple(RULES)),
    )
    PUBLISHES = (WEIGHT_UPDATES,)

    def configure(self) -> None:
        if not self.setting("model"):
            raise InputError("The parameter 'model' is empty. Give the file that the decoder has.")
        self._loaded = load_model(self.setting("model"), self.setting("mirror"))
        self._use(self._loaded)
        # Only to learn the headset, for a model that is made for any.
        self._signal = subscribe_polled(self, from_any_publisher(SIGNALS[self._loaded.decoder.kind], 1))
        self._problem, self._said, self._heard_s = "", "", -_SILENT_S
        self._updates, self._nirs = self.add_publisher(WEIGHT_UPDATES), subscribe_polled(self, SIGNALS["nirs"])
        self.add_subscription(FEATURES, self._take)
        self.serve(SetBool, "~/pause", self._pause)
        self.serve(Trigger, "~/reset", self._reset)
        self.serve(Trigger, "~/save", self._save)

    def diagnose(self) -> list[Status]:
        adapter, (state, reason) = self._adapter, self._adapter.state
        if (
            state in (AdaptationStatus.LEARNING, AdaptationStatus.WAITING)
            and time.monotonic() - self._heard_s > _SILENT_S
        ):
            state, reason = AdaptationStatus.WAITING, "the decoder sends no features"
        values = {"state": state, "version": adapter.update.version, "rollbacks": adapter.n_rollbacks}
        values |= {"distance": f"{adapter.distance:.0%}", "teacher_says": adapter.says}
        if CONTROL_GAIN in adapter.update.weights:
            values["gain"] = f"{adapter.update.weights[CONTROL_GAIN]:.2f}"
        level = (
            ERROR if self._problem else OK if state in (AdaptationStatus.LEARNING, AdaptationStatus.PAUSED) else WARN
        )
        statuses = [Status("state", level, self._problem or f"{state}: {reason}", values)]
        if adapter.frame is not None and adapter.frame.pairs:
            counts = Counter(adapter.frame.verdicts)
            text = ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common())
            statuses.append(Status("pairs", OK if counts[GOOD] > counts.total() / 2 else WARN, f"NIRS pairs: {text}"))
        return statuses

    def summary(self) -> list[str]:
        state, reason = self._adapter.state
        if state is AdaptationStatus.WAITING and self._heard_s < 0:
            return []
        return [f"Adaptation made {self._adapter.update.version} updates, and is {state}: {reason}."]

    def _use(self, model: Model) -> None:
        self._adapter, self._identity = Adapter(model, self.setting("rule")), identity(model)
        silence = np.zeros((len(model.layout.channels), model.layout.hop_length))
        self._n_features = len(model.decoder.extractor().push(silence, None))

    def _take(self, message: Features) -> None:
        self._heard_s = time.monotonic()
        try:
            if message.model != self._identity and self._adapter.model is self._loaded:
                for samples, _ in self.take_waiting(self._signal):
                    self._use(self._loaded.for_headset(message_block(samples, self._loaded.decoder.kind).info))
            adapter = self._adapter
            if message.model != self._identity:
                raise InputError("The decoder has another model. Give both nodes the same 'model' and 'mirror'.")
            for light in joined(message_block(each, "nirs") for each, _ in self.take_waiting(self._nirs)):
                adapter.push(light)
            for observation in message_observations(message, self._n_features):
                adapter.observe(observation)
        except InputError as error:
            self._problem = str(error)
            return
        self._problem = ""
        # Whatever the decoder has missed, or kept from before a restart of this node, is put right here.
        if message.version != adapter.update.version:
            self._send()
        state, reason = adapter.state
        if state in (AdaptationStatus.OFF, AdaptationStatus.SELF_TRAINING) and reason != self._said:
            self._said = reason
            self.get_logger().warning(f"Adaptation is {state}: {reason}.")

    def _send(self) -> None:
        update = self._adapter.update
        message = WeightUpdate(model=self._identity, version=update.version, reason=update.reason)
        message.header.stamp = self.get_clock().now().to_msg()
        message.arrays = array.array("B", pack(update.weights, self._adapter.model))
        self._updates.publish(message)

    def _pause(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._adapter.paused = request.data
        response.success, response.message = True, "{}: {}".format(*self._adapter.state)
        return response

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._adapter.reset()
        self._send()
        response.success, response.message = True, "back at the calibrated weights"
        return response

    def _save(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            library = Library()
            response.message = str(library.path(library.add(self._adapter.adapted_model())))
            response.success = True
        except InputError as error:
            response.success, response.message = False, str(error)
        return response
