"""RViz, for a limb that another launch file or ``bci-limb run`` drives."""

from launch import Action, LaunchDescription

from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.launching import rviz
from bci_limb_nodes.ros.launching.actions import Limb, launch_file


def start(limb: Limb) -> list[Action]:
    profile = load_profile(limb.values.text("profile"))
    return [limb.essential(program) for program in rviz.display(profile, limb.namespace, limb.folder())]


def generate_launch_description() -> LaunchDescription:
    return launch_file(start, "profile")
