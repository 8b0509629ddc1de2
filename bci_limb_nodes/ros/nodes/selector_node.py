"""The selector node: a nod or a blink in, ``selected_joint`` out."""

from itertools import pairwise
from typing import Any

from std_msgs.msg import String

from bci_limb.msg import SampleBlock
from bci_limb_nodes.control.command import MAX_AGE_S
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.file import load_model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.messages.assistive import SELECTED_JOINT
from bci_limb_nodes.ros.messages.limb import waited_s
from bci_limb_nodes.ros.messages.signals import message_block, nanoseconds, sent_s
from bci_limb_nodes.ros.messages.topics import MODEL_VERDICT, SIGNALS
from bci_limb_nodes.ros.parts.verdicts import publish_verdict
from bci_limb_nodes.ros.runtime.base import ERROR, OK, WARN, LimbNode, Status
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.signals.lateness import StampAge

#: How many joints each gesture goes on by. So does, by one, the movement of a model that has only one.
_STEPS = {"nod_down": 1, "blink": 1, "nod_up": -1}


class SelectorNode(LimbNode):
    NAME = "selector"
    PARAMETERS = (
        Parameter(
            "model", "", "The model that selects: nod_down, blink or a single movement goes on; nod_up goes back."
        ),
        Parameter("profile", "arm", "The limb's profile: a name, or the path of a YAML file."),
    )
    PUBLISHES = (SELECTED_JOINT, MODEL_VERDICT)

    def configure(self) -> None:
        if not self.setting("model"):
            raise InputError("The parameter 'model' is empty. Give a file that 'bci-limb calibrate' wrote.")
        model = load_model(self.setting("model"))
        movements = model.signal.movements
        self._steps = {movements[0]: _STEPS.get(movements[0], 1)} if len(movements) == 1 else _STEPS
        if not self._steps.keys() & movements:
            raise InputError(
                f"{self.setting('model')}: cannot select joints: it has none of the gestures {', '.join(_STEPS)}, "
                "and more than one movement. Train one with 'bci-limb calibrate --profile room'."
            )
        self._joints = [joint.name for joint in load_profile(self.setting("profile")).joints]
        self._pipeline, self._kind = Pipeline(model), model.decoder.kind
        self._number, self._problem, self._heard, self._command = 0, "", False, ""
        self._selections = self.add_publisher(SELECTED_JOINT)
        self._selections.publish(String(data=self._joints[0]))
        publish_verdict(self, model.is_good)
        self._stamp_age = StampAge()
        self.add_batch_subscription(SIGNALS[self._kind], self._hear)

    def diagnose(self) -> list[Status]:
        heard, self._heard = self._heard, False
        if self._problem or not heard:
            return [Status("joint", ERROR if self._problem else WARN, self._problem or f"no {self._kind} is arriving")]
        return [Status("joint", OK, self._joints[self._number])]

    def _hear(self, batch: list[Any]) -> None:
        for message, receipt in batch:
            age_s = self._stamp_age(nanoseconds(message.header.stamp) / 1e9, sent_s(receipt)) or 0.0
            self._take(message, age_s + waited_s(receipt) > MAX_AGE_S)

    def _take(self, message: SampleBlock, late: bool) -> None:
        try:
            commands = [
                self._command,
                *(each.command for each in self._pipeline.push(message_block(message, self._kind))),
            ]
        except InputError as error:
            self._problem = str(error)
            return
        self._command = commands[-1]
        steps = [self._steps.get(command, 0) for before, command in pairwise(commands) if command != before]
        self._problem, self._heard = "held: late signal" if late else "", True
        if any(steps) and not late:
            self._number = (self._number + sum(steps)) % len(self._joints)
            self._selections.publish(String(data=self._joints[self._number]))
