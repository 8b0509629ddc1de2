"""What Gazebo Harmonic and ros2_control need to move a limb, made from its profile."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import yaml

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.graph import GraphSettings, describe_graph
from bci_limb_nodes.hardware.drivers.gazebo.address import read_address
from bci_limb_nodes.hardware.drivers.gazebo.model import mounted_robot
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.packages import find_package
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.ros.launching.arguments import Values
from bci_limb_nodes.ros.launching.programs import Program, own_node
from bci_limb_nodes.ros.launching.rviz import state_publisher

BROADCASTER, CONTROLLER = "joint_state_broadcaster", "joint_trajectory_controller"
#: Once in each step of config/gazebo/world.sdf.
UPDATE_RATE_HZ = 200
CLOCK_BRIDGE = Program("ros_gz_bridge", "parameter_bridge", arguments=("/clock@rosgraph_msgs/msg/Clock[gz.msgs.Clock",))
_PACKAGES = ("gz_ros2_control", "ros_gz_sim", "ros_gz_bridge", "controller_manager", BROADCASTER, CONTROLLER)


@dataclass(frozen=True)
class Spawn:
    """The programs that put one limb into a running Gazebo. The controllers start once ``create`` has ended."""

    state_publisher: Program
    create: Program
    controllers: Program


def uses_ros2_control(values: Values) -> bool:
    if (choice := values.text("ros2_control").lower()) not in ("auto", "true", "false"):
        raise InputError(f"ros2_control:={choice}: is not understood. Use auto, true or false.")
    return all(find_package(name, ()) for name in _PACKAGES) if choice == "auto" else choice == "true"


def own_driver(values: Values, namespace: str) -> str:
    """The spec of the driver that stands in for ros2_control."""
    file = values.existing_file("world")
    world = file if values.flag("start_gazebo") else read_address(file).world
    position = ",".join(map(str, values.numbers("position")))
    return f"gazebo:{world},at={position},name={_model_name(namespace)},gui={'yes' if values.flag('gui') else 'no'}"


def _model_name(namespace: str) -> str:
    return namespace.strip("/").replace("/", "_") or "limb"


def spawn(profile: Profile, namespace: str, position_m: Sequence[float], folder: Path) -> Spawn:
    """``namespace`` is absolute. The controllers' settings are written into ``folder``."""
    settings = folder / "controllers.yaml"
    settings.write_text(yaml.safe_dump(controller_settings(profile, namespace)), encoding="utf-8")
    place = dict(zip("xyz", position_m, strict=True))
    return Spawn(
        state_publisher(simulated_description(profile, namespace, settings), namespace),
        Program("ros_gz_sim", "create", {"topic": "robot_description", "name": _model_name(namespace), **place}),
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
    """The profile's URDF, fixed to the world, with Gazebo in place of any hardware that it names.

    gz_ros2_control moves every joint by velocity commands, those that mimic too, just as our own driver has Gazebo do.
    So it needs the same room beyond the limits, and no engine that knows of mimicking.
    """
    robot = mounted_robot(profile)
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


def _add_control(robot: Element, homes: dict[str, float]) -> None:
    control = SubElement(robot, "ros2_control", name="GazeboSimSystem", type="system")
    SubElement(SubElement(control, "hardware"), "plugin").text = "gz_ros2_control/GazeboSimSystem"
    for joint in robot.iterfind("joint"):
        if joint.get("type") not in urdf.MOVABLE:
            continue
        entry = SubElement(control, "joint", name=joint.attrib["name"])
        # A joint that mimics must have no command interface. One that has an unused interface is held still.
        if joint.find("mimic") is None:
            SubElement(entry, "command_interface", name="position")
        position = SubElement(entry, "state_interface", name="position")
        if (home := homes.get(joint.attrib["name"])) is not None:
            SubElement(position, "param", name="initial_value").text = repr(home)
        SubElement(entry, "state_interface", name="velocity")
