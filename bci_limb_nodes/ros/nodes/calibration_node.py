"""The calibration node: signals in; cues, a bag and a model out. It commands no limb."""

import time
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import String
from std_srvs.srv import Trigger

from bci_limb.msg import CalibrationState, SafetyState
from bci_limb.srv import SaveModel
from bci_limb_nodes.bags.definitions import CUE, SAMPLE_BLOCK
from bci_limb_nodes.bags.metadata import BagTopic
from bci_limb_nodes.calibration.protocol import MAX_ROUNDS, load_protocol
from bci_limb_nodes.calibration.recorder import SessionRecorder
from bci_limb_nodes.calibration.session import CalibrationSession
from bci_limb_nodes.calibration.state import CalibrationProgress, Stage
from bci_limb_nodes.calibration.terminal import Terminal
from bci_limb_nodes.calibration.trainer import Trainer, choose_paths
from bci_limb_nodes.decoding.catalogue import decoder_class
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.library import Library, check_name
from bci_limb_nodes.ros.messages.limb import ROBOT_DESCRIPTION, SAFETY_STATE
from bci_limb_nodes.ros.messages.signals import cue_message, message_block
from bci_limb_nodes.ros.messages.topics import CUES, FLICKER_TARGETS, SIGNALS, Topic
from bci_limb_nodes.ros.parts.flicker import FlickerLink
from bci_limb_nodes.ros.runtime.base import OK, WARN, LimbNode, Status
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.signals.blocks import Kind
from bci_limb_nodes.training.fit import TEACHERS

CALIBRATION_STATE = Topic("calibration_state", CalibrationState, "What a calibration shows", latched=True)
_TICK_S = 0.04
_SILENT_S = 1.5
#: With nobody there to mend a problem, one that lasts this long ends the calibration.
_PATIENCE_S = 20.0
#: The time for the last state to reach a browser.
_FAREWELL_S = 0.5


class CalibrationNode(LimbNode):
    NAME = "calibration"
    PARAMETERS = (
        Parameter("protocol", "", "A protocol's name, or the path of a YAML file. Empty: the profile's usual one."),
        Parameter("profile", "", "The limb: a profile's name or path. Empty: the protocol's."),
        Parameter("classes", [], "The movements to cue, in place of the protocol's."),
        Parameter("rounds", 0, "How often each is cued in a set. 0: as the protocol says.", (0, MAX_ROUNDS)),
        Parameter("decoder", "", "The decoder to train. Empty: the protocol's."),
        Parameter("teacher", "cues", "What the decoder learns from.", choices=tuple(TEACHERS)),
        Parameter("bag", "", "The bag to create. Empty: one named for the time, in the working folder."),
        Parameter("output", "", "The model file to write. Empty: one beside the bag."),
        Parameter("save", "", "Store the model in the library under this name, without asking."),
        Parameter("unattended", False, "Start once the signal check is passed, and end without asking."),
        Parameter("large_cues", False, "Fill the terminal with each cue."),
        Parameter("lead_s", 0.0, "Publish cues this long before their onset, for a sped-up simulation.", (0.0, 10.0)),
        Parameter("simulated", False, "Note in the bag that its signals are simulated."),
        Parameter("false_starts", 0.0, "The starts a minute of rest that you will bear. 0: the default.", (0.0, 30.0)),
        FlickerLink.PARAMETER,
    )
    PUBLISHES = (CUES, CALIBRATION_STATE, ROBOT_DESCRIPTION, FLICKER_TARGETS)

    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        self._recorder: SessionRecorder | None = None

    def configure(self) -> None:
        trainer = self._read_settings()
        protocol, profile = trainer.protocol, trainer.protocol.profile
        self._flicker = FlickerLink(
            self, decoder_class(protocol.decoder).flicker_hz(protocol.classes, protocol.settings)
        )
        topics = [BagTopic(self.resolve_topic_name(kind), SAMPLE_BLOCK) for kind in SIGNALS]
        notes = {"protocol": trainer.protocol.name, "profile": profile.name}
        notes |= {"simulated": "true"} if self.setting("simulated") else {}
        self._recorder = SessionRecorder(
            trainer.bag, [*topics, BagTopic(self.resolve_topic_name(CUES.name), CUE)], notes
        )
        self._session = session = CalibrationSession(trainer, self._recorder, self.setting("lead_s"))
        self._terminal = Terminal(session, self.setting("large_cues"), self.setting("unattended"))
        self._shown: CalibrationProgress | None = None
        self._armed = self._paused_for_limb = False
        self._heard_s: float | None = None
        self._well_s = self._busy_s = time.monotonic()
        self._cues, self._states = self.add_publisher(CUES), self.add_publisher(CALIBRATION_STATE)
        self.add_publisher(ROBOT_DESCRIPTION).publish(String(data=profile.description))
        for kind, topic in SIGNALS.items():
            self.add_batch_subscription(topic, lambda batch, kind=kind: self._hear(kind, batch), raw=True)  # type: ignore[misc]
        self.add_subscription(SAFETY_STATE, lambda message: setattr(self, "_armed", message.state == SafetyState.ARMED))
        for name, request in (("start", session.start), ("pause", session.pause), ("finish", session.finish)):
            self._offer(Trigger, name, lambda _, request=request: request())  # type: ignore[misc]
        self._offer(SaveModel, "save", lambda request: session.save(request.name))
        self.every(_TICK_S, self._tick)

    def deactivate(self) -> None:
        if self._session.stage not in (Stage.REVIEW, Stage.DONE, Stage.FAILED):
            self._terminal.say("The calibration was interrupted.", *self._session.kept())

    def cleanup(self) -> None:
        recorder, self._recorder = self._recorder, None
        if recorder is not None:
            recorder.close()

    def diagnose(self) -> list[Status]:
        state = self._session.state()
        return [Status("stage", WARN if state.problem else OK, state.problem or state.stage)]

    def _read_settings(self) -> Trainer:
        protocol = load_protocol(*map(self.setting, ("protocol", "profile", "classes", "rounds")))
        if self.setting("decoder") not in ("", protocol.decoder):
            protocol = replace(protocol, decoder=self.setting("decoder"), settings={})
        if self.setting("save"):
            check_name(self.setting("save"))
            Library()
        bag, output = (Path(text).expanduser() if text else None for text in map(self.setting, ("bag", "output")))
        return Trainer(
            protocol, self.setting("teacher"), *choose_paths(bag, output), self.setting("false_starts") or None
        )

    def _offer(self, service_type: Any, name: str, action: Callable[[Any], str]) -> None:
        def answer(request: Any, response: Any) -> Any:
            refusal = action(request) if self.active else "The calibration node is not active."
            response.success = not refusal
            response.message = refusal or self._session.saved_as or str(self._session.stage)
            return response

        self.serve(service_type, f"calibration/{name}", answer)

    def _hear(self, kind: Kind, batch: list[Any]) -> None:
        if not (self._session.taking or self._session.stage is Stage.CHECKING):
            return
        if kind == self._session.kind:
            self._heard_s = time.monotonic()
        try:
            for data, receipt in batch:
                block = message_block(deserialize_message(data, SIGNALS[kind].message), kind)
                self._record(kind, data, receipt["source_timestamp"])
                for cue in self._session.push(block):
                    message = cue_message(cue, self.get_clock().now().to_msg())
                    self._cues.publish(message)
                    self._record(CUES.name, serialize_message(message))
        except InputError as error:
            self._session.fail(error)
        self._session.poll()

    def _record(self, name: str, data: bytes, sent_ns: int = 0) -> None:
        if self._recorder is not None and self._session.taking:
            now_ns = time.time_ns()
            self._recorder.write(self.resolve_topic_name(name), data, now_ns, sent_ns or now_ns)

    def _tick(self) -> None:
        session, now_s = self._session, time.monotonic()
        session.obstacle = self._obstacle(now_s)
        session.poll()
        self._terminal.listen()
        state = session.state()
        if state != self._shown:
            self._shown = state
            self._publish(state)
            self._terminal.show(state)
        self._answer_unasked(state, now_s)
        if state.stage not in (Stage.DONE, Stage.FAILED):
            self._busy_s = now_s
        elif now_s - self._busy_s > _FAREWELL_S:
            self.failure, self.finished = session.failure, True

    def _obstacle(self, now_s: float) -> str:
        if self._armed and self.count_publishers(self.resolve_topic_name(SAFETY_STATE.name)):
            self._paused_for_limb = not self._session.pause()
            return "A limb is armed, and the cued movements would drive it. Disarm it with 'bci-limb reset'."
        if self._heard_s is not None and now_s - self._heard_s > _SILENT_S:
            return f"The {self._session.kind.upper()} signal is lost. Check the headset."
        if self._flicker.problem:
            self._session.pause()
            return "The flicker is not shown. Start it on the console's page."
        return ""

    def _answer_unasked(self, state: CalibrationProgress, now_s: float) -> None:
        session, unattended = self._session, self.setting("unattended")
        if not state.problem:
            self._well_s = now_s
        if state.stage is Stage.REVIEW and self.setting("save"):
            if refusal := session.save(self.setting("save")):
                self._terminal.say(f"Not saved to the library: {refusal}")
                session.finish()
        elif unattended and state.stage is Stage.REVIEW:
            session.finish()
        elif unattended and state.stage is not Stage.FAILED and now_s - self._well_s > _PATIENCE_S:
            session.fail(InputError(state.problem))
        elif unattended and (state.stage is Stage.CHECKING or self._paused_for_limb) and not session.start():
            self._paused_for_limb = False

    def _publish(self, state: CalibrationProgress) -> None:
        message = CalibrationState(**asdict(state) | {"stage": str(state.stage)})
        message.header.stamp = self.get_clock().now().to_msg()
        self._states.publish(message)
