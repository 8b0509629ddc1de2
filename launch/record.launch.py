"""Records a limb that is already running, into a rosbag2 bag."""

from launch import Action, LaunchDescription

from bci_limb_nodes.ros.launching.actions import Limb, launch_file
from bci_limb_nodes.ros.launching.programs import PACKAGE, Program


def start(limb: Limb) -> list[Action]:
    return [limb.essential(Program(PACKAGE, "recorder", {"path": limb.values.path("bag")}))]


def generate_launch_description() -> LaunchDescription:
    return launch_file(start, "bag")
