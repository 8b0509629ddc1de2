"""Subscriptions for one browser. They are read by hand, and no executor ever sees them."""

import time
from collections.abc import Iterator, Mapping
from contextlib import suppress

from rclpy.node import Node

from bci_limb_nodes.console.feed import Heard
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.ros.messages.limb import JOINT_STATES, from_any_publisher, waited_s
from bci_limb_nodes.ros.messages.signals import message_block
from bci_limb_nodes.ros.messages.topics import SIGNALS, Topic
from bci_limb_nodes.ros.runtime.base import LimbNode

_DEPTH = 64
#: Only the newest positions are shown, but several publishers may each name some joints.
_JOINT_DEPTH = 4


class NodeTap:
    """``node`` is one that is never spun. ``topics`` are by their full names."""

    def __init__(self, node: Node, topics: Mapping[str, Topic]) -> None:
        self._node = node
        self._subscriptions = {
            topic.name: node.create_subscription(topic.message, name, lambda _: None, _undemanding(topic).qos)
            for name, topic in topics.items()
        }

    def read(self) -> Iterator[Heard]:
        now_s = time.monotonic()
        for name, subscription in self._subscriptions.items():
            for message, receipt in LimbNode.take_waiting(subscription):
                at_s = now_s - waited_s(receipt)
                if name not in SIGNALS:
                    yield Heard(name, message, at_s)
                elif message.samples:
                    # A block that makes no sense is the decoder's to report. Here it shows as a lost signal.
                    with suppress(InputError):
                        yield Heard(name, message_block(message, name), at_s)

    def close(self) -> None:
        for subscription in self._subscriptions.values():
            self._node.destroy_subscription(subscription)


def _undemanding(topic: Topic) -> Topic:
    """No publisher waits for, or sends again to, a best-effort subscriber."""
    return topic if topic.latched else from_any_publisher(topic, _JOINT_DEPTH if topic is JOINT_STATES else _DEPTH)
