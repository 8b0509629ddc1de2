"""Subscriptions that are read when their owner wants, since waking the executor costs far more than a message does."""

import math
import time
from collections.abc import Collection
from typing import Any, NamedTuple

from rclpy.callback_groups import ReentrantCallbackGroup

from bci_limb_nodes.robots.profile import Joint
from bci_limb_nodes.ros.messages.limb import JOINT_STATES, from_any_publisher, waited_s
from bci_limb_nodes.ros.messages.topics import Topic
from bci_limb_nodes.ros.runtime.base import LimbNode

#: Longer than the gap between the messages of a slow publisher.
_DISPUTE_S = 1.5


class Polled(ReentrantCallbackGroup):
    """Keeps its subscriptions from waking the executor."""

    def can_execute(self, entity: Any) -> bool:
        return False


def subscribe_polled(node: LimbNode, topic: Topic, *, raw: bool = False) -> Any:
    """A subscription to read with ``node.take_waiting``."""
    subscription = node.add_batch_subscription(topic, lambda _: None, raw=raw)
    subscription.callback_group = Polled()
    return subscription


class _Report(NamedTuple):
    position: float
    heard_s: float
    #: Its number among its publisher's messages, or 0 if the middleware does not tell.
    number: int


class JointWatcher:
    """Follows some joints on ``joint_states``, which may come from several publishers and name other joints too."""

    def __init__(self, node: LimbNode, joints: Collection[Joint], max_age_s: float) -> None:
        self._subscription = subscribe_polled(node, from_any_publisher(JOINT_STATES, depth=8))
        self._joints, self._max_age_s = {joint.name: joint for joint in joints}, max_age_s
        self._heard: dict[str, _Report] = {}
        self._disputed_s: dict[str, float] = {}

    def positions(self) -> dict[str, float]:
        """The newest position of each joint that was heard of lately."""
        now_s = time.monotonic()
        for message, receipt in LimbNode.take_waiting(self._subscription):
            heard_s, number = now_s - waited_s(receipt), receipt.get("publication_sequence_number") or 0
            for name, position in zip(message.name, message.position, strict=False):
                if name in self._joints and math.isfinite(position):
                    self._hear(self._joints[name], _Report(position, heard_s, number))
        return {name: last.position for name, last in self._heard.items() if now_s - last.heard_s <= self._max_age_s}

    def dispute(self) -> str:
        """Says so if publishers have lately disagreed about a joint, as when a bag is played beside the limb."""
        names = [name for name, at_s in self._disputed_s.items() if time.monotonic() - at_s < _DISPUTE_S]
        return f"two publishers of joint_states disagree about {', '.join(names)}. End one" if names else ""

    def _hear(self, joint: Joint, report: _Report) -> None:
        last, self._heard[joint.name] = self._heard.get(joint.name), report
        if last is None or (gap_s := report.heard_s - last.heard_s) > self._max_age_s:
            return
        from_another = 0 < report.number <= last.number
        possible = joint.slack / 10 if from_another else joint.tolerance + 2 * joint.limits.speed * max(gap_s, 0.0)
        if abs(report.position - last.position) > possible:
            self._disputed_s[joint.name] = report.heard_s
