"""Decodes the signals of a bag again, and moves the limb in the built-in simulator, never on hardware."""

from dataclasses import replace

from launch import Action, LaunchDescription

from bci_limb_nodes.ros.launching.actions import Limb, launch_file
from bci_limb_nodes.ros.launching.arguments import DECODING


def start(limb: Limb) -> list[Action]:
    source = f"file:{limb.values.path('bag')}"
    return limb.display() + limb.graph(replace(limb.values.graph_settings(), sources=(source,), driver="sim", arm=True))


def generate_launch_description() -> LaunchDescription:
    return launch_file(start, "bag", "speed", *DECODING, model=None)
