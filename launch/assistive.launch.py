"""A wheelchair, a keyboard or a room, worked by the head or the eyes."""

from launch import Action, LaunchDescription

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots.assistive import AssistiveProfile, load_any_profile
from bci_limb_nodes.ros.launching.actions import Limb, launch_file


def start(limb: Limb) -> list[Action]:
    settings = limb.values.graph_settings()
    if not isinstance(load_any_profile(settings.profile), AssistiveProfile):
        raise InputError(f"profile:={settings.profile}: is a limb. Start it with bringup.launch.py.")
    return limb.graph(settings)


def generate_launch_description() -> LaunchDescription:
    return launch_file(start, "source", "driver", "arm", "record", model=None, profile="wheelchair", console="true")
