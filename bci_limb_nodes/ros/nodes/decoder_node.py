"""The decoder node: samples in, intents and joint commands out."""

import array
import time
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from bci_limb.msg import Intent, SampleBlock
from bci_limb_nodes.assistive.catalogue import check_model
from bci_limb_nodes.control.behaviour import open_behaviour
from bci_limb_nodes.control.command import MAX_AGE_S
from bci_limb_nodes.control.shared import SharedControl
from bci_limb_nodes.decoding.features import WARMING_UP
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.file import load_model
from bci_limb_nodes.models.fusion import open_pipeline
from bci_limb_nodes.models.pipeline import Decision
from bci_limb_nodes.robots.assistive import AssistiveProfile, load_any_profile
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.ros.messages.assistive import SELECTED_JOINT
from bci_limb_nodes.ros.messages.limb import JOINT_COMMANDS
from bci_limb_nodes.ros.messages.shared import CHOICE_VIEW, CHOSEN_GOAL
from bci_limb_nodes.ros.messages.signals import message_block, nanoseconds, sent_s, set_stamp
from bci_limb_nodes.ros.messages.topics import FLICKER_TARGETS, INTENT, MODEL_VERDICT, SIGNALS
from bci_limb_nodes.ros.parts.arrivals import Arrivals
from bci_limb_nodes.ros.parts.commander import AssistiveCommander, Commander, DirectCommander
from bci_limb_nodes.ros.parts.flicker import FlickerLink
from bci_limb_nodes.ros.parts.shared_commander import SharedCommander
from bci_limb_nodes.ros.parts.verdicts import publish_verdict
from bci_limb_nodes.ros.parts.weight_link import WeightLink
from bci_limb_nodes.ros.runtime.base import ERROR, OK, WARN, LimbNode, Status
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.signals.blocks import REST, Kind
from bci_limb_nodes.signals.lateness import Lateness, StampAge

#: A block that has waited this long is still decoded, but does not reach the limb.
_LATE_S = 0.2
#: Falling behind is shown as a warning for this long.
_RECENT_S = 5.0
_LATE_SIGNAL = "late signal"


@dataclass
class _Input:
    kind: Kind
    arrivals: Arrivals
    lateness: Lateness = field(default_factory=Lateness)
    stamp_age: StampAge = field(default_factory=StampAge)
    stamp_ns: int = 0


class DecoderNode(LimbNode):
    NAME = "decoder"
    PARAMETERS = (
        Parameter("model", "", "The model file, or population."),
        Parameter("fused_models", [], "Further model files. The profile's 'fusion' says how they combine."),
        Parameter("mirror", False, "Drive from the other side of the head than the one that was trained."),
        Parameter("profile", "arm", "The limb's profile: a name, or the path of a YAML file."),
        Parameter("selected_joint", False, "Drive the joint that the topic selected_joint names, and no other."),
        Parameter("max_backlog_s", 1.0, "Further behind than this, skip to the newest samples.", (_LATE_S, 3600.0)),
        *WeightLink.PARAMETERS,
        FlickerLink.PARAMETER,
    )
    PUBLISHES = (
        INTENT,
        JOINT_COMMANDS,
        MODEL_VERDICT,
        FLICKER_TARGETS,
        CHOICE_VIEW,
        CHOSEN_GOAL,
        SELECTED_JOINT,
        *WeightLink.PUBLISHES,
    )

    def configure(self) -> None:
        if not self.setting("model"):
            raise InputError("The parameter 'model' is empty. Give a file that 'bci-limb train' wrote.")
        self._model = load_model(self.setting("model"), self.setting("mirror"))
        publish_verdict(self, self._model.is_good)
        profile = load_any_profile(self.setting("profile"))
        models = [self._model, *map(load_model, self.setting("fused_models"))]
        self._commander = self._choose_commander(profile)
        self._pipeline = open_pipeline(models, profile.fusion, self._commander.dwell_s)
        self._flicker = FlickerLink(self, {name: hz for model in models for name, hz in model.flicker_hz.items()})
        self._weights = WeightLink(self, self._pipeline)
        self._intents, self._intent = self.add_publisher(INTENT), Intent()
        self._max_backlog_s = self.setting("max_backlog_s")
        self._newest: Decision | None = None
        self._problem, self._skipping = "", False
        self._n_decisions = self._n_late = self._n_skipped = self._n_bridged = 0
        self._behind_s, self._latency_s = -_RECENT_S, 0.0
        self.needs = self._pipeline.kinds
        self._inputs = {kind: _Input(kind, Arrivals(kind)) for kind in self.needs}
        for each in self._inputs.values():
            self.add_batch_subscription(SIGNALS[each.kind], partial(self._take, each))

    def activate(self) -> None:
        self._commander.reset()

    def diagnose(self) -> list[Status]:
        losses = {"lost_samples": self._pipeline.lost_samples, "bridged_decisions": self._n_bridged}
        behind = time.monotonic() - self._behind_s < _RECENT_S
        timing = {
            "decisions": self._n_decisions,
            "latency_ms": round(1000 * self._latency_s, 1),
            "late_blocks": self._n_late,
            "skipped_blocks": self._n_skipped,
        }
        pace = "fell behind, and dropped to the newest data" if behind else "keeping up"
        own = [replace(self._signal_status(), values=losses), Status("timing", WARN if behind else OK, pace, timing)]
        return own + self._weights.statuses()

    def summary(self) -> list[str]:
        if not self._n_decisions:
            return [f"No decision was made, as too little {self._model.decoder.kind} arrived."]
        skipped = f", and {self._n_skipped} blocks skipped to catch up" if self._n_skipped else ""
        return [f"{self._n_decisions} decisions{skipped}.", *self._weights.summary()]

    def _choose_commander(self, profile: Profile | AssistiveProfile) -> Commander | AssistiveCommander:
        signal, selected = self._model.signal, self.setting("selected_joint")
        if isinstance(profile, AssistiveProfile):
            check_model(profile, list(signal.movements))
            return AssistiveCommander(profile, self._model.layout)
        behaviour = open_behaviour(profile, signal, selected)
        if isinstance(behaviour, SharedControl):
            return SharedCommander(self, profile, behaviour)
        return DirectCommander(self, profile, behaviour, selected)

    def _signal_status(self) -> Status:
        if self._problem:
            return Status("signal", ERROR, self._problem)
        for each in self._inputs.values():
            if trouble := each.arrivals.trouble():
                return trouble
        if self._newest is None:
            return Status("signal", WARN, self._inputs[self._model.decoder.kind].arrivals.silence)
        row = self._newest.row
        faults = [f"held at rest: {row.hold}"] if row.hold not in ("", WARMING_UP) else []
        faults += [f"bad electrodes: {', '.join(row.bad_channels)}"] if row.bad_channels else []
        return Status("signal", WARN if faults else OK, "; ".join(faults) or row.hold or "decoding")

    def _take(self, source: _Input, batch: list[Any]) -> None:
        taken_s, now_s = time.monotonic(), time.time()
        # The newest is looked at first, so that even the very first batch shows which of its blocks are old.
        waits_s = [source.lateness(receipt["source_timestamp"] / 1e9, now_s) for _, receipt in reversed(batch)][::-1]
        for (message, receipt), wait_s in zip(batch, waits_s, strict=True):
            late = wait_s + time.monotonic() - taken_s > _LATE_S
            self._skipping = wait_s > self._max_backlog_s or (self._skipping and late)
            if late:
                self._note_late()
            if not self._skipping:
                self._decode(source, message, sent_s(receipt), late)

    def _note_late(self) -> None:
        self._behind_s = time.monotonic()
        self._commander.reset()
        if self._skipping:
            self._n_skipped += 1
            self.get_logger().warning("The decoder fell behind, and drops to the newest data.", throttle_duration_sec=5)
        else:
            self._n_late += 1

    def _decode(self, source: _Input, message: SampleBlock, sent_at_s: float, late: bool) -> None:
        try:
            block = message_block(message, source.kind)
            source.arrivals.note(block)
            stamp_ns = nanoseconds(message.header.stamp)
            age_s = source.stamp_age(stamp_ns / 1e9, sent_at_s)
            if not stamp_ns or (age_s is None and self._commander.needs_own_clock):
                stamp_ns = self.now_ns()
            late_signal = _LATE_SIGNAL if (age_s or 0.0) > MAX_AGE_S else ""
            hold = self._commander.hold(block) or self._flicker.problem or late_signal
            before_ns, source.stamp_ns = source.stamp_ns, stamp_ns
            # A file that is played fast has less than a second of stamps to a second of signal.
            block_s = max(block.samples.shape[1], 1) / block.info.rate_hz
            ns_per_s = min(1e9, (stamp_ns - before_ns) / block_s) if stamp_ns >= before_ns else 1e9
            for decision in self._pipeline.push(block):
                earlier_ns = round((block.newest_s - decision.time_s) * ns_per_s)
                stale = age_s is not None and age_s + earlier_ns / 1e9 > MAX_AGE_S
                if stale:
                    self._commander.reset()
                self._act(_held(decision, hold), stamp_ns - earlier_ns, late or stale)
            self._problem = ""
        except InputError as error:
            self._refuse(error)

    def _act(self, decision: Decision, stamp_ns: int, late: bool) -> None:
        if not late:
            self._commander.send(decision.efforts, decision.time_s, stamp_ns, decision.leads)
        intent = self._intent
        set_stamp(intent, stamp_ns)
        intent.time_s = decision.time_s
        intent.label, intent.command, intent.effort = decision.label, decision.command, decision.effort
        intent.hold, intent.threshold = decision.row.hold, self._pipeline.needed
        intent.classes = self._model.layout.classes
        intent.probabilities = array.array("d", decision.probabilities.tobytes())
        self._intents.publish(intent)
        self._weights.after(decision, intent.header.stamp)
        self._newest, self._latency_s = decision, (self.now_ns() - stamp_ns) / 1e9
        self._n_decisions += 1
        self._n_bridged += decision.row.bridged

    def _refuse(self, error: InputError) -> None:
        """A signal that never suited the model is a mistake in the set-up. One that did may come right again."""
        if self._newest is None:
            self.failure, self.finished = InputError(f"{self.setting('model')}: {error}"), True
        elif self._problem != str(error):
            self.get_logger().error(str(error))
        self._problem = str(error)


def _held(decision: Decision, hold: str) -> Decision:
    if not hold or decision.row.hold:
        return decision
    return replace(decision, row=replace(decision.row, hold=hold), command=REST, effort=0.0, leads=())
