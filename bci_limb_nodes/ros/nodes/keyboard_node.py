"""The keyboard node: ``intent`` in, ``text`` out."""

from std_msgs.msg import String

from bci_limb_nodes.assistive.keyboard import Keyboard
from bci_limb_nodes.robots.assistive import AssistiveProfile
from bci_limb_nodes.ros.messages.assistive import AID_VIEW, TEXT
from bci_limb_nodes.ros.messages.limb import SAFETY_STATE
from bci_limb_nodes.ros.parts.assistive_node import AssistiveNode, device_parameters


class KeyboardNode(AssistiveNode):
    NAME = "keyboard"
    PARAMETERS = device_parameters(NAME, "Only sim, since a keyboard has no device.")
    PUBLISHES = (TEXT, SAFETY_STATE, AID_VIEW)

    def open_device(self, profile: AssistiveProfile) -> Keyboard:
        self.check_driver("sim")
        self._keyboard, self._texts = Keyboard(profile), self.add_publisher(TEXT)
        self._published: str | None = None
        return self._keyboard

    def put_out(self, now_s: float) -> None:
        if self._keyboard.text != self._published:
            self._published = self._keyboard.text
            self._texts.publish(String(data=self._published))

    def summary(self) -> list[str]:
        return [f"Typed: {self._keyboard.text}" if self._keyboard.text else "Nothing was typed."]
