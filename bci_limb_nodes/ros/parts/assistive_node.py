"""What the nodes of the wheelchair, the keyboard and the room share: ``intent`` in, behind the limb's own latch."""

import json
import time
from contextlib import ExitStack
from typing import Any

from std_msgs.msg import String

from bci_limb_nodes.assistive.device import AssistiveDevice, AssistiveSupervisor, Choice
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import TICK_S
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.robots.assistive import AssistiveProfile, load_assistive_profile
from bci_limb_nodes.ros.messages.assistive import AID_VIEW
from bci_limb_nodes.ros.messages.limb import waited_s
from bci_limb_nodes.ros.messages.signals import nanoseconds, sent_s
from bci_limb_nodes.ros.messages.topics import INTENT
from bci_limb_nodes.ros.parts.safety_services import SafetyServices
from bci_limb_nodes.ros.parts.verdicts import VerdictWatcher
from bci_limb_nodes.ros.runtime.base import ERROR, OK, LimbNode, Status
from bci_limb_nodes.ros.runtime.parameters import Parameter

VIEW_VERSION = 1
_VIEW_PERIOD_S = 0.1


def device_parameters(aid: str, drivers: str) -> tuple[Parameter, ...]:
    return (
        Parameter("profile", aid, f"A {aid}'s profile: a name, or the path of a YAML file."),
        Parameter("driver", "sim", drivers),
        Parameter("arm", False, "Arm once, at the start. Never use it on a node that respawns."),
    )


class AssistiveNode(LimbNode):
    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        #: It lasts as long as the node, so no lifecycle transition clears a stop.
        self.latch = Latch()
        self.opened = ExitStack()
        self._may_arm = True

    def open_device(self, profile: AssistiveProfile) -> AssistiveDevice:
        """Build the aid, and create its topics."""
        raise NotImplementedError

    def put_out(self, now_s: float) -> None:
        """Pass the aid's state on. Called 50 times a second, and after every change of the latch."""

    def ready(self) -> bool:
        """Whether the device has started up."""
        return True

    def view(self) -> dict[str, Any]:
        return self._device.view()

    def check_driver(self, *drivers: str) -> None:
        if (driver := self.setting("driver")) not in drivers:
            raise InputError(f"--driver {driver}: cannot work a {self.NAME}. Use {' or '.join(drivers)}.")

    def configure(self) -> None:
        profile = load_assistive_profile(self.setting("profile"), self.NAME)
        self._device = self.open_device(profile)
        self._supervisor = AssistiveSupervisor(self._device, self.latch)
        self._verdicts = VerdictWatcher(self, profile.bad_model, self.latch)
        self.latch.observers.append(self._on_change)
        self._safety = SafetyServices(self, self.latch)
        self.opened.callback(self._safety.close)
        self._views, self._shown = self.add_publisher(AID_VIEW), ""
        self.add_batch_subscription(INTENT, self._hear)
        self.every(TICK_S, self._tick)
        self.every(_VIEW_PERIOD_S, self._show)

    def activate(self) -> None:
        self._active_s = time.monotonic()
        self._supervisor.tick(self._active_s)

    def deactivate(self) -> None:
        self._may_arm = False
        self.latch.disarm(f"the {self.NAME} node was deactivated")

    def cleanup(self) -> None:
        self.opened.close()

    def diagnose(self) -> list[Status]:
        unfit, n_done = self._supervisor.unfit, self._supervisor.n_done
        gestures = Status("gestures", ERROR if unfit else OK, unfit or "in order", n_done)
        return [self._safety.status(), gestures, *self._verdicts.statuses()]

    def _tick(self) -> None:
        now_s = time.monotonic()
        self._supervisor.tick(now_s)
        self.put_out(now_s)
        if self._may_arm:
            self._arm_when_ready(now_s)

    def _arm_when_ready(self, now_s: float) -> None:
        refusal = self.latch.arm_at_start(self.ready(), now_s - self._active_s) if self.setting("arm") else ""
        self._may_arm = refusal is None
        if refusal:
            self.log.warning(f"Cannot arm: {refusal}.")
        elif self.latch.armed:
            self._supervisor.await_start()

    def _on_change(self) -> None:
        self._may_arm = False
        self.put_out(time.monotonic())

    def _hear(self, batch: list[Any]) -> None:
        for intent, receipt in batch:
            age_s = waited_s(receipt)
            if stamp_s := nanoseconds(intent.header.stamp) / 1e9:
                # The time of sending is on the sender's clock, so skew between hosts cancels. Simulated time is ours.
                here_s = self.now_ns() / 1e9
                age_s = min(age_s + abs(sent_s(receipt) - stamp_s), max(age_s, abs(here_s - stamp_s)))
            choice = Choice(intent.time_s, intent.label, intent.command, intent.classes, intent.hold, age_s)
            self._supervisor.hear(choice, time.monotonic())
        self._show()

    def _show(self) -> None:
        view = json.dumps({"version": VIEW_VERSION, "aid": self.NAME, "actions": self._device.actions, **self.view()})
        if view != self._shown:
            self._shown = view
            self._views.publish(String(data=view))
