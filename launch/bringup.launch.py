"""The whole graph, on hardware or on the built-in simulator."""

from launch import Action, LaunchDescription

from bci_limb_nodes.ros.launching.actions import Limb, launch_file
from bci_limb_nodes.ros.launching.arguments import DECODING


def start(limb: Limb) -> list[Action]:
    return limb.display() + limb.graph(limb.values.graph_settings())


def generate_launch_description() -> LaunchDescription:
    return launch_file(start, "source", "driver", "arm", "selector", *DECODING)
