"""The recorder's share of a core, and what ``kill -9`` costs it. Prints the table in docs/validation.md."""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import rclpy
from rclpy.node import Node

from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.ros.messages.signals import block_message, stamp_at
from bci_limb_nodes.ros.messages.topics import SIGNALS
from bci_limb_nodes.signals.blocks import Block, StreamInfo
from benchmarks.rig import cpu_s

MESSAGES_PER_S = 200
DURATION_S = 10
INFO = StreamInfo("eeg", tuple(f"E{number}" for number in range(16)), 5.0 * MESSAGES_PER_S, "uV")
BARE_SUBSCRIBER = """
import rclpy
from bci_limb_nodes.ros.messages.topics import SIGNALS
rclpy.init()
node, topic = rclpy.create_node("bare"), SIGNALS["eeg"]
node.create_subscription(topic.message, topic.name, lambda _: None, topic.qos, raw=True)
rclpy.spin(node)
"""


def share_of_core(node: Node, namespace: str, *arguments: str) -> float:
    """Publish to a process for a while, then kill it."""
    topic = SIGNALS["eeg"]
    publisher = node.create_publisher(topic.message, f"{namespace}/{topic.name}", topic.qos)
    with subprocess.Popen([sys.executable, *arguments]) as process:
        try:
            while not publisher.get_subscription_count():
                if process.poll() is not None:
                    sys.exit("The subscriber did not start.")
                time.sleep(0.05)
            time.sleep(2)
            before_s, start_s = cpu_s(process.pid), time.monotonic()
            for number in range(DURATION_S * MESSAGES_PER_S):
                time.sleep(max(0.0, start_s + number / MESSAGES_PER_S - time.monotonic()))
                publisher.publish(block_message(Block(INFO, 5 * number, np.ones((16, 5), np.float32)), stamp_at(0)))
            return (cpu_s(process.pid) - before_s) / (time.monotonic() - start_s)
        finally:
            process.kill()


def main() -> None:
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("ROS_DOMAIN_ID", "17")
    rclpy.init()
    node = rclpy.create_node("benchmark")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        recorder = "-m", "bci_limb_nodes.nodes", "recorder", "--ros-args", "-r", "__ns:=/ours", "-p", f"path:={folder}"
        ours = share_of_core(node, "/ours", *recorder)
        lost_s = DURATION_S - sum(1 for _ in Bag(Path(folder)).messages("eeg")) / MESSAGES_PER_S
    bare = share_of_core(node, "", "-c", BARE_SUBSCRIBER)
    print("| Process | Share of a core | Lost to `kill -9` |\n|---|---|---|")
    print(f"| The recorder | {ours:.1%} | {lost_s:.2f} s |\n| An rclpy subscriber that stores nothing | {bare:.1%} | |")


if __name__ == "__main__":
    main()
