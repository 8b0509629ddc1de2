"""Publishes ``joint_commands`` for a node that makes decisions."""

from collections.abc import Mapping, Sequence

from std_msgs.msg import String

from bci_limb.msg import SafetyState
from bci_limb_nodes.assistive.stuck_axes import StuckAxes
from bci_limb_nodes.control.command import LIFE_S, MAX_AGE_S, StampTranslator
from bci_limb_nodes.control.direct import DirectControl
from bci_limb_nodes.control.shared import SharedControl
from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.robots.assistive import AssistiveProfile
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.ros.messages.assistive import SELECTED_JOINT
from bci_limb_nodes.ros.messages.limb import BLIND, JOINT_COMMANDS, SAFETY_STATE, trajectory_message
from bci_limb_nodes.ros.messages.signals import set_stamp
from bci_limb_nodes.ros.runtime.base import LimbNode
from bci_limb_nodes.ros.runtime.polling import JointWatcher, subscribe_polled
from bci_limb_nodes.signals.blocks import Block


class Commander:
    """Build it in ``configure``. It follows the limb, so that its targets never run away from one that is held."""

    #: Whether an intent with a stamp of another clock would be taken for that of a played bag.
    needs_own_clock = False

    def __init__(self, node: LimbNode, profile: Profile, behaviour: DirectControl | SharedControl) -> None:
        self.publisher = node.add_publisher(JOINT_COMMANDS)
        self._node, self.dwell_s = node, profile.dwell_s
        self._names = {joint.name for joint in profile.joints}
        self._behaviour = behaviour
        self._joints = JointWatcher(node, profile.joints, MAX_AGE_S)
        self._safety = subscribe_polled(node, SAFETY_STATE)
        self._stamps = StampTranslator()
        self._armed = self._following = False
        self._dispute, self._message = "", trajectory_message({}, LIFE_S)

    def send(self, efforts: Mapping[str, float], time_s: float, stamp_ns: int, leads: Sequence[float] = ()) -> None:
        """Call this for every decision, with no efforts at rest. The stamp is that of the newest sample used."""
        for state, _ in self._node.take_waiting(self._safety):
            self._armed, self._following = state.state == SafetyState.ARMED, False
        positions = self._joints.positions()
        sighted = positions.keys() == self._names
        if (dispute := self._joints.dispute()) and not self._dispute:
            self._node.log.warning(f"The limb's position is in doubt: {dispute}.")
        self._dispute = dispute
        if not self._following:
            self._behaviour.place(positions)
            sighted &= not dispute
        self._following = self._armed and sighted

        message = trajectory_message(self._behaviour.step(efforts, leads, time_s, positions), LIFE_S, self._message)
        set_stamp(message, self._stamps.translate(stamp_ns, self._node.now_ns()))
        message.header.frame_id = "" if sighted else BLIND
        self.publisher.publish(message)

    def hold(self, block: Block) -> str:
        """A reason of its own not to act on this signal, or ``""``."""
        return ""

    def reset(self) -> None:
        """Start a new time line, from wherever the limb is."""
        self._behaviour.reset()
        self._stamps = StampTranslator()
        self._following = False


class DirectCommander(Commander):
    """It hears which joint a selector has chosen, and tells of one that the model's own class has."""

    def __init__(self, node: LimbNode, profile: Profile, direct: DirectControl, selected: bool) -> None:
        super().__init__(node, profile, direct)
        self._direct, self._joint = direct, ""
        self._heard = subscribe_polled(node, SELECTED_JOINT) if selected else None
        self._told = node.add_publisher(SELECTED_JOINT) if direct.view() and not selected else None

    def send(self, efforts: Mapping[str, float], time_s: float, stamp_ns: int, leads: Sequence[float] = ()) -> None:
        for message, _ in LimbNode.take_waiting(self._heard) if self._heard else ():
            self._direct.select(message.data)
        super().send(efforts, time_s, stamp_ns)
        if self._told and (joint := self._direct.view()["joint"]) != self._joint:
            self._joint = joint
            self._told.publish(String(data=joint))


class AssistiveCommander:
    """An assistive device has no joints, and subscribes to ``intent`` itself."""

    dwell_s, needs_own_clock = 0.0, True

    def __init__(self, profile: AssistiveProfile, layout: Layout) -> None:
        self.hold = StuckAxes(layout.channels if profile.device == "wheelchair" else ()).push

    def send(self, efforts: Mapping[str, float], time_s: float, stamp_ns: int, leads: Sequence[float] = ()) -> None:
        pass

    def reset(self) -> None:
        pass
