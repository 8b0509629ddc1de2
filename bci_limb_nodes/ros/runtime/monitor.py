"""Tells the terminal what the graph is doing."""

import json
import select
import sys
import time
from typing import Any

import rclpy
from rclpy.qos import QoSProfile

from bci_limb_nodes.ros.messages.assistive import AID_VIEW
from bci_limb_nodes.ros.messages.limb import JOINT_STATES, SAFETY_STATE
from bci_limb_nodes.ros.messages.topics import INTENT
from bci_limb_nodes.ros.runtime.base import LimbNode

_PERIOD_S = 1.0
#: When nothing changes, a line comes only this often.
_QUIET_S = 10.0


class Monitor:
    """At most one line a second. Its node is never spun, so the messages in between cost nothing."""

    def __init__(self) -> None:
        self._node = rclpy.create_node("monitor", enable_rosout=False, start_parameter_services=False)
        self._subscriptions = {
            topic.name: self._node.create_subscription(
                topic.message, topic.name, print, topic.qos if topic.latched else QoSProfile(depth=1)
            )
            for topic in (INTENT, JOINT_STATES, SAFETY_STATE, AID_VIEW)
        }
        self._newest: dict[str, Any] = {}
        self._polled_s = self._said_s = time.monotonic()
        self._said = ""

    def poll(self) -> None:
        now_s = time.monotonic()
        if now_s - self._polled_s < _PERIOD_S:
            return
        self._polled_s = now_s
        for name, subscription in self._subscriptions.items():
            for message, _ in LimbNode.take_waiting(subscription):
                self._newest[name] = message
        intent, joints, safety, view = (self._newest.get(name) for name in self._subscriptions)
        if intent is None or (joints is None and view is None) or safety is None:
            return
        shown = _positions(joints) if view is None else json.loads(view.data)["line"]
        line = f"{safety.state:<8}  {intent.hold or intent.command:<14}  {shown}"
        if (line != self._said or now_s - self._said_s > _QUIET_S) and _has_room():
            self._said, self._said_s = line, now_s
            print(f"{intent.time_s:7.1f} s  {line}", flush=True)

    def close(self) -> None:
        self._node.destroy_node()


def _has_room() -> bool:
    """A pager that nobody scrolls, or a terminal held by Ctrl-S, must not hold up the decoder and the recorder."""
    return sys.stdout is not None and bool(select.select([], [sys.stdout], [], 0)[1])


def _positions(joints: Any) -> str:
    return "  ".join(f"{name} {at:+z.2f}" for name, at in zip(joints.name, joints.position, strict=False))
