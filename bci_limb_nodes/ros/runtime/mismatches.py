"""Finds the publishers that a node cannot hear, which DDS leaves unconnected without an error."""

from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from bci_limb_nodes.ros.messages.topics import type_name


def unheard_publishers(node: Node) -> list[str]:
    """Why each is not heard, with the remedy."""
    by_topic: dict[str, list[Any]] = {}
    for subscription in node.subscriptions:
        by_topic.setdefault(subscription.topic_name, []).append(subscription)
    findings = []
    for topic, own in by_topic.items():
        if node.count_publishers(topic) <= max(subscription.get_publisher_count() for subscription in own):
            continue
        for publisher in node.get_publishers_info_by_topic(topic):
            causes = [_mismatch(publisher, subscription) for subscription in own]
            if all(causes):
                findings.append(f"{topic} from {publisher.node_name} is not heard: {causes[0]}")
    return findings


def _mismatch(publisher: Any, subscription: Any) -> str:
    offered, wanted = publisher.qos_profile, subscription.qos_profile
    if publisher.topic_type != (wanted_type := type_name(subscription.msg_type)):
        return f"it is of type {publisher.topic_type}. Publish {wanted_type}"
    if (offered.reliability, wanted.reliability) == (ReliabilityPolicy.BEST_EFFORT, ReliabilityPolicy.RELIABLE):
        return "its QoS is best effort. Publish it as reliable, which is the default of ROS"
    if (offered.durability, wanted.durability) == (DurabilityPolicy.VOLATILE, DurabilityPolicy.TRANSIENT_LOCAL):
        return "its QoS is volatile. Publish it as transient local"
    return ""
