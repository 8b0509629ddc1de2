"""The room node: ``intent`` in, digital outputs and ``device_states`` out."""

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from bci_limb_nodes.assistive.room import RoomMenu
from bci_limb_nodes.assistive.switchboard import Switchboard
from bci_limb_nodes.robots.assistive import AssistiveProfile
from bci_limb_nodes.ros.messages.assistive import AID_VIEW, DEVICE_STATES
from bci_limb_nodes.ros.messages.limb import SAFETY_STATE
from bci_limb_nodes.ros.parts.assistive_node import AssistiveNode, device_parameters
from bci_limb_nodes.ros.runtime.base import ERROR, OK, Status


class RoomNode(AssistiveNode):
    NAME = "room"
    PARAMETERS = device_parameters(NAME, "arduino:PORT switches its outputs. sim only publishes the states.")
    PUBLISHES = (DEVICE_STATES, SAFETY_STATE, AID_VIEW)

    def open_device(self, profile: AssistiveProfile) -> RoomMenu:
        self._menu, self._states = RoomMenu(profile), self.add_publisher(DEVICE_STATES)
        self._board = Switchboard(self.setting("driver"), profile, self._menu.devices, self.latch)
        self.opened.callback(self._board.close)
        self._published: DiagnosticStatus | None = None
        return self._menu

    def ready(self) -> bool:
        return self._board.feedback.ready

    def put_out(self, now_s: float) -> None:
        self._board.tick(now_s)
        problem = self._board.problem()
        message = DiagnosticStatus(
            level=ERROR if problem else OK,
            name="devices",
            message=problem,
            values=[KeyValue(key=device.key, value="on" if device.on else "off") for device in self._menu.devices],
        )
        if message != self._published:
            self._published = message
            self._states.publish(message)

    def diagnose(self) -> list[Status]:
        problem = self._board.problem()
        return [*super().diagnose(), Status("device", ERROR if problem else OK, problem or "ready")]
