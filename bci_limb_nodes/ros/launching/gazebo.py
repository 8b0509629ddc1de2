"""What Gazebo Harmonic and ros2_control need to move a limb, made from its profile."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import yaml

from bci_limb_nodes.graph import GraphSettings, describe_graph
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.robots.scene import root_link
from bci_limb_nodes.ros.launching.programs import Program, own_node
from bci_limb_nodes.ros.launching.rviz import state_publisher

BROADCASTER, CONTROLLER = "joint_state_broadcaster", "joint_trajectory_controller"
#: Once in each step of config/gazebo/world.sdf.
UPDATE_RATE_HZ = 200
CLOCK_BRIDGE = Program("ros_gz_bridge", "parameter_bridge", arguments=("/clock@rosgraph_msgs/msg/Clock[gz.msgs.Clock",))
_MOVABLE = ("revolute", "continuous", "prismatic")


@dataclass(frozen=True)
class Spawn:
    """The programs that put one limb into a running Gazebo. The controllers start once ``create`` has ended."""

    state_publisher: Program
    create: Program
    controllers: Program


def spawn(profile: Profile, namespace: str, position_m: Sequence[float], folder: Path) -> Spawn:
    """``namespace`` is absolute. The controllers' settings are written into ``folder``."""
    settings = folder / "controllers.yaml"
    settings.write_text(yaml.safe_dump(controller_settings(profile, namespace)), encoding="utf-8")
    name = namespace.strip("/").replace("/", "_") or "limb"
    place = dict(zip("xyz", position_m, strict=True))
    return Spawn(
        state_publisher(simulated_description(profile, namespace, settings), namespace),
        Program("ros_gz_sim", "create", {"topic": "robot_description", "name": name, **place}),
        Program(
            "controller_manager",
            "spawner",
            arguments=(BROADCASTER, CONTROLLER, "--param-file", str(settings), "--controller-manager-timeout", "60"),
        ),
    )


def graph(settings: GraphSettings) -> list[Program]:
    """The nodes, with the hardware node in front of Gazebo's controller."""
    # Gazebo must find only the description that has its tags, so the hardware node's plain one steps aside.
    aside = (("robot_description", "~/robot_description"),)
    return [
        replace(own_node(node), remappings=aside if node.name == "hardware" else ())
        for node in describe_graph(replace(settings, driver=f"ros2_control:{CONTROLLER}"))
    ]


def controller_settings(profile: Profile, namespace: str) -> dict[str, Any]:
    """A ROS parameter file."""
    nodes = {
        "controller_manager": {
            "update_rate": UPDATE_RATE_HZ,
            BROADCASTER: {"type": "joint_state_broadcaster/JointStateBroadcaster"},
            CONTROLLER: {"type": "joint_trajectory_controller/JointTrajectoryController"},
        },
        BROADCASTER: {"update_rate": 50},
        CONTROLLER: {
            "joints": [joint.name for joint in profile.joints],
            "command_interfaces": ["position"],
            "state_interfaces": ["position", "velocity"],
            # Setpoints come 50 times a second. Starting each from the measured position would add lag.
            "interpolate_from_desired_state": True,
        },
    }
    return {f"{namespace.rstrip('/')}/{node}": {"ros__parameters": values} for node, values in nodes.items()}


def simulated_description(profile: Profile, namespace: str, settings: Path) -> str:
    """The profile's URDF, fixed to the world, with Gazebo in place of any hardware that it names."""
    robot = urdf.parse(profile.description)
    _remove_control(robot)
    _fix_to_world(robot)
    _add_control(robot, {joint.name: joint.home for joint in profile.joints})
    plugin = SubElement(
        SubElement(robot, "gazebo"),
        "plugin",
        filename="gz_ros2_control-system",
        name="gz_ros2_control::GazeboSimROS2ControlPlugin",
    )
    SubElement(plugin, "parameters").text = str(settings)
    SubElement(SubElement(plugin, "ros"), "namespace").text = namespace
    return ElementTree.tostring(robot, encoding="unicode")


def _remove_control(robot: Element) -> None:
    for control in robot.findall("ros2_control"):
        robot.remove(control)
    for gazebo in robot.iterfind("gazebo"):
        for plugin in gazebo.findall("plugin"):
            if "ros2_control" in plugin.get("filename", ""):
                gazebo.remove(plugin)


def _fix_to_world(robot: Element) -> None:
    if (root := root_link(robot)) != "world":
        SubElement(robot, "link", name="world")
        mount = SubElement(robot, "joint", name="world_mount", type="fixed")
        SubElement(mount, "parent", link="world")
        SubElement(mount, "child", link=root)


def _add_control(robot: Element, homes: dict[str, float]) -> None:
    control = SubElement(robot, "ros2_control", name="GazeboSimSystem", type="system")
    SubElement(SubElement(control, "hardware"), "plugin").text = "gz_ros2_control/GazeboSimSystem"
    for joint in robot.iterfind("joint"):
        if joint.get("type") not in _MOVABLE:
            continue
        entry = SubElement(control, "joint", name=joint.attrib["name"])
        # A joint that mimics must have no command interface. One that has an unused interface is held still.
        if joint.find("mimic") is None:
            SubElement(entry, "command_interface", name="position")
        position = SubElement(entry, "state_interface", name="position")
        if (home := homes.get(joint.attrib["name"])) is not None:
            SubElement(position, "param", name="initial_value").text = repr(home)
        SubElement(entry, "state_interface", name="velocity")
