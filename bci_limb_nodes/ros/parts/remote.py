"""Reaches a running hardware node from the command line."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.exceptions import InvalidNamespaceException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_srvs.srv import Trigger

from bci_limb.msg import SafetyState
from bci_limb_nodes.control.command import Command
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import TICK_S
from bci_limb_nodes.hardware.jog import PATIENCE_S
from bci_limb_nodes.ros.messages.limb import (
    ARM_SERVICE,
    JOINT_COMMANDS,
    JOINT_STATES,
    SAFETY_STATE,
    STOP_SERVICE,
    from_any_publisher,
    trajectory_message,
)
from bci_limb_nodes.ros.messages.topics import Topic
from bci_limb_nodes.ros.runtime.process import SPIN_S, ros_process

_RETRY_S = 1.0
#: The time for the rest of the graph to be discovered, once the hardware node has been.
_DISCOVERY_S = 0.5


class Remote:
    def __init__(self, node: Node, interrupted: threading.Event) -> None:
        self.node, self._interrupted = node, interrupted
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)

    def call(self, service: str) -> str:
        """Ask, and give the state that results."""
        client = self.node.create_client(Trigger, service)
        self.require(client.service_is_ready)
        futures, asked_s = [client.call_async(Trigger.Request())], time.monotonic()

        def answered() -> bool:
            # A request can be lost during discovery. Only a stop is repeated: a late arm or reset could undo one.
            if service == STOP_SERVICE and time.monotonic() - asked_s > len(futures) * _RETRY_S:
                futures.append(client.call_async(Trigger.Request()))
            return any(future.done() for future in futures)

        self.require(answered)
        answer = next(future.result() for future in futures if future.done())
        if not answer.success:
            raise InputError(f"Cannot {service}: {answer.message}.")
        return str(answer.message)

    def require(self, condition: Callable[[], object], problem: str = "", advice: str = "") -> None:
        """Spin until the condition is met, and raise ``InputError`` if that takes too long."""
        if not self.wait(condition, PATIENCE_S):
            raise InputError(
                problem
                or f"No hardware node answers in the namespace {self.node.get_namespace()}, on ROS domain "
                f"{self.node.context.get_domain_id()}. Check that it runs, and check --namespace and ROS_DOMAIN_ID."
                + advice
            )

    def wait(self, condition: Callable[[], object], timeout_s: float) -> bool:
        give_up_s = time.monotonic() + timeout_s
        while not self._interrupted.is_set():
            if condition():
                return True
            if (left_s := give_up_s - time.monotonic()) <= 0:
                return False
            self._executor.spin_once(min(left_s, SPIN_S))
        raise KeyboardInterrupt


@contextmanager
def reach(namespace: str) -> Iterator[Remote]:
    with ros_process() as interrupted:
        try:
            node = rclpy.create_node(
                f"bci_limb_{os.getpid()}",
                namespace="/" + namespace.strip("/"),
                enable_rosout=False,
                start_parameter_services=False,
            )
        except InvalidNamespaceException as error:
            raise InputError(f"--namespace: {namespace!r} is not a ROS name. Write it like /left_arm.") from error
        try:
            yield Remote(node, interrupted)
        finally:
            node.destroy_node()


class RemoteLimb:
    """One joint of a running hardware node, as a ``Limb`` to jog."""

    def __init__(self, remote: Remote, joint_name: str) -> None:
        self._remote, self._joint_name = remote, joint_name
        self._publisher = remote.node.create_publisher(JOINT_COMMANDS.message, JOINT_COMMANDS.name, JOINT_COMMANDS.qos)
        self._positions: dict[str, float] = {}
        self._safety: Any = None
        self._subscribe(SAFETY_STATE, lambda message: setattr(self, "_safety", message))
        self._subscribe(
            from_any_publisher(JOINT_STATES, depth=1),
            lambda message: self._positions.update(zip(message.name, message.position, strict=False)),
        )

    def arm(self) -> dict[str, float]:
        remote = self._remote
        remote.require(
            lambda: self._safety is not None and self._publisher.get_subscription_count(),
            advice=" To jog with no node, give --driver, such as sim.",
        )
        remote.require(
            lambda: self._joint_name in self._positions,
            f"The hardware node tells nothing of {self._joint_name}. Check its device, and give its --profile.",
        )
        if remote.wait(lambda: remote.node.count_publishers(self._publisher.topic_name) > 1, _DISCOVERY_S):
            raise InputError("Another node sends joint_commands, and would move the limb too. End the decoder first.")
        remote.call(ARM_SERVICE)
        remote.wait(lambda: self._safety.state == SafetyState.ARMED, PATIENCE_S)
        return self._checked_positions()

    def follow(self, command: Command) -> dict[str, float]:
        targets = dict(zip(command.names, command.positions, strict=True))
        self._publisher.publish(trajectory_message(targets, command.duration_s))
        self._remote.wait(lambda: False, 2 * TICK_S)
        return self._checked_positions()

    def _checked_positions(self) -> dict[str, float]:
        if not self._remote.node.count_publishers(self._remote.node.resolve_topic_name(SAFETY_STATE.name)):
            raise InputError("The hardware node has gone. Start it again.")
        if self._safety.state != SafetyState.ARMED:
            raise InputError(f"The limb is {self._safety.state}: {self._safety.reason}.")
        return self._positions

    def _subscribe(self, topic: Topic, callback: Callable[[Any], None]) -> None:
        self._remote.node.create_subscription(topic.message, topic.name, callback, topic.qos)
