"""The hardware node: ``joint_commands``, through the safety supervisor, to a driver."""

import sys
import time
from contextlib import ExitStack
from typing import Any

from sensor_msgs.msg import JointState
from std_msgs.msg import String

from bci_limb_nodes.hardware.driver import TICK_S, force_caution, open_driver
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.hardware.supervisor import Drop, Supervisor
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.launching.rviz import frame
from bci_limb_nodes.ros.messages.limb import (
    JOINT_COMMANDS,
    JOINT_SETPOINTS,
    JOINT_STATES,
    ROBOT_DESCRIPTION,
    SAFETY_STATE,
    fill_joint_state,
    read_command,
)
from bci_limb_nodes.ros.messages.shared import SCENE, scene_message
from bci_limb_nodes.ros.parts.safety_services import SafetyServices
from bci_limb_nodes.ros.parts.verdicts import VerdictWatcher
from bci_limb_nodes.ros.runtime.base import ERROR, OK, WARN, LimbNode, Status
from bci_limb_nodes.ros.runtime.parameters import Parameter

#: An Arduino takes up to 3 s to boot.
_PATIENCE_S = 5.0
_SCENE_TICKS = 3
#: A tick gives up the interpreter many times. At Python's usual 5 ms each, a busy decoder would hold up a stop.
_SWITCH_INTERVAL_S = 0.0005


class HardwareNode(LimbNode):
    NAME = "hardware"
    PARAMETERS = (
        Parameter("profile", "arm", "The limb: arm, exoskeleton, finger, or the path of a profile."),
        Parameter(
            "driver",
            "sim",
            "sim, gazebo[:WORLD], arduino:PORT, maestro:PORT, dynamixel:PORT or ros2_control[:CONTROLLER].",
        ),
        Parameter("arm", False, "Arm once, if the device is ready in time. Never use it on a node that respawns."),
    )
    PUBLISHES = (JOINT_STATES, JOINT_SETPOINTS, ROBOT_DESCRIPTION, SAFETY_STATE, SCENE)

    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        #: It lasts as long as the node, so no lifecycle transition clears a stop.
        self.latch = Latch()
        self._opened = ExitStack()
        # The parameter "arm" holds only until the first change of state or deactivation.
        self._untouched = True

    def configure(self) -> None:
        self.profile = load_profile(self.setting("profile"))
        self.driver = open_driver(self.setting("driver"), self.profile, self)
        self._opened.callback(self.driver.close)
        # This node must not echo a lab's own broadcaster.
        self._states = None if self.driver.poll(time.monotonic()).external else self.add_publisher(JOINT_STATES)
        self._state = JointState()
        self.supervisor = Supervisor(self.profile, self.driver, self.latch)
        self._safety = SafetyServices(self, self.latch)
        self._opened.callback(self._safety.close)
        self._verdicts = VerdictWatcher(self, self.profile.bad_model, self.latch)
        self.latch.observers.append(self._on_change)
        self.add_publisher(ROBOT_DESCRIPTION).publish(String(data=self.profile.description))
        self._commands = self.add_batch_subscription(JOINT_COMMANDS, self._on_commands)
        self.every(TICK_S, self._tick)
        self._scene, self._n_ticks = self.add_publisher(SCENE), 0
        self._force_caution: str | None = None
        self._arm_at_start = self.setting("arm")
        self._reported = self.supervisor.dropped.copy()
        for caution in self.profile.cautions:
            self.log.warning(caution)

    def activate(self) -> None:
        sys.setswitchinterval(min(sys.getswitchinterval(), _SWITCH_INTERVAL_S))
        self._active_s = time.monotonic()
        self.supervisor.tick(self._active_s)

    def deactivate(self) -> None:
        self._untouched = False
        self.latch.disarm("the hardware node was deactivated")
        if not self.supervisor.was_ready:
            self.shortfall = self.supervisor.feedback.fault

    def cleanup(self) -> None:
        self._opened.close()

    def diagnose(self) -> list[Status]:
        cautions = [Status("profile", WARN, caution) for caution in self.profile.cautions]
        return [
            self._safety.status(),
            self._device_status(),
            self._command_status(),
            *self._verdicts.statuses(),
            *cautions,
        ]

    def summary(self) -> list[str]:
        if self.supervisor.was_ready:
            return self._safety.summary()
        return ["The device never answered, so the limb did not move."]

    def _tick(self) -> None:
        stamp_ns = self.now_ns()
        self.supervisor.tick(time.monotonic())
        if self.supervisor.feedback.ready and self._force_caution is None:
            self._force_caution = force_caution(self.profile, self.supervisor.feedback)
            if self._force_caution:
                self.log.warning(f"{self._force_caution}.")
        if self._arm_at_start and self._untouched:
            self._arm_when_ready()
        self._n_ticks += 1
        if self.supervisor.feedback.objects and self._n_ticks % _SCENE_TICKS == 0:
            self._scene.publish(scene_message(self.supervisor.feedback.objects, frame(self.get_namespace(), "world")))
        if self._states is not None and self.supervisor.feedback.ready:
            feedback = self.supervisor.feedback
            self._states.publish(fill_joint_state(self._state, self.supervisor.positions, feedback.efforts, stamp_ns))

    def _arm_when_ready(self) -> None:
        # A lab's controller is started on purpose, and Gazebo may take a minute over it.
        waited_s = 0.0 if self.supervisor.feedback.external else time.monotonic() - self._active_s
        refusal = self.latch.arm_at_start(self.supervisor.feedback.ready, waited_s)
        self._untouched = refusal is None
        if refusal:
            self.log.warning(f"Cannot arm: {refusal}.")
        elif self.latch.armed:
            self.supervisor.await_start()

    def _on_commands(self, batch: list[Any]) -> None:
        now_ns = self.now_ns()
        self.supervisor.command(
            [read_command(message, receipt, now_ns) for message, receipt in batch], time.monotonic()
        )

    def _on_change(self) -> None:
        self._untouched = False
        if self.latch.armed:
            self.supervisor.dropped[Drop.NOT_ARMED] += len(self.take_waiting(self._commands))

    def _device_status(self) -> Status:
        feedback = self.supervisor.feedback
        values = {"driver": self.setting("driver"), "profile": self.profile.name, "measured": feedback.measured}
        values["force_limited"] = self._force_caution == ""
        overdue = time.monotonic() - self._active_s > _PATIENCE_S
        if feedback.fault:
            return Status("device", ERROR, feedback.fault, values, logged=overdue)
        if not feedback.ready:
            return Status("device", WARN, "the device is not answering", values, logged=overdue)
        if blocked := self.supervisor.blocked:
            return Status("device", WARN, f"{', '.join(blocked)} met an obstacle", values, logged=True)
        return Status("device", OK, "ready", values)

    def _command_status(self) -> Status:
        dropped, n_publishers = self.supervisor.dropped, self.count_publishers(self._commands.topic_name)
        values = {"publishers": n_publishers, "accepted": self.supervisor.n_accepted}
        values |= {f"dropped_{drop}": dropped[drop] for drop in Drop}
        lately, self._reported = dropped - self._reported, dropped.copy()
        if n_publishers > 1:
            trouble = f"{n_publishers} publishers send joint_commands. End all but one"
        elif faults := [drop for drop in lately if drop is not Drop.NOT_ARMED]:
            trouble = f"commands were dropped: {', '.join(sorted(faults))}"
        else:
            return Status("commands", OK, "in order", values)
        return Status("commands", WARN, trouble, values, logged=True)
