"""Publishes ``joint_commands`` for a node that makes decisions."""

from collections.abc import Mapping

from builtin_interfaces.msg import Time

from bci_limb.msg import SafetyState
from bci_limb_nodes.control.command import LIFE_S, MAX_AGE_S, StampTranslator
from bci_limb_nodes.control.controller import Controller
from bci_limb_nodes.control.profile import Profile
from bci_limb_nodes.nodes.base import LimbNode
from bci_limb_nodes.nodes.limb_messages import BLIND, trajectory_message
from bci_limb_nodes.nodes.limb_topics import JOINT_COMMANDS, SAFETY_STATE
from bci_limb_nodes.nodes.messages import nanoseconds, stamp_at
from bci_limb_nodes.nodes.polling import JointWatcher, subscribe_polled


class Commander:
    """Build it in ``configure``. It follows the limb, so that its targets never run away from one that is held."""

    def __init__(self, node: LimbNode, profile: Profile) -> None:
        self.publisher = node.advertise(JOINT_COMMANDS)
        self._node = node
        self._names = {joint.name for joint in profile.joints}
        self._controller = Controller(profile)
        self._joints = JointWatcher(node, profile.joints, MAX_AGE_S)
        self._safety = subscribe_polled(node, SAFETY_STATE)
        self._stamps = StampTranslator()
        self._armed = self._following = False
        self._dispute = ""

    def send(self, efforts: Mapping[str, float], time_s: float, stamp: Time) -> None:
        """Call this for every decision, with no efforts at rest. ``stamp`` is that of the newest sample used."""
        for state, _ in self._node.take_waiting(self._safety):
            self._armed, self._following = state.state == SafetyState.ARMED, False
        positions = self._joints.positions()
        sighted = positions.keys() == self._names
        if (dispute := self._joints.dispute()) and not self._dispute:
            self._node.log.warning(f"The limb's position is in doubt: {dispute}.")
        self._dispute = dispute
        if not self._following:
            self._controller.place(positions)
            sighted &= not dispute
        self._following = self._armed and sighted

        message = trajectory_message(self._controller.step(efforts, time_s, positions), LIFE_S)
        now_ns = self._node.get_clock().now().nanoseconds
        message.header.stamp = stamp_at(self._stamps.translate(nanoseconds(stamp), now_ns))
        message.header.frame_id = "" if sighted else BLIND
        self.publisher.publish(message)

    def reset(self) -> None:
        """Start a new time line, from wherever the limb is."""
        self._controller.reset()
        self._stamps = StampTranslator()
        self._following = False
