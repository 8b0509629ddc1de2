"""Turns a profile's URDF into one that Gazebo simulates soundly, under either of its engines."""

import math
import re
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.packages import find_mesh
from bci_limb_nodes.robots.physical import give_mass, physical_robot, set_child
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.robots.scene import root_link

#: Stands for the limb's own topics, until its name in the world is known.
TOPICS = "@TOPICS@"
#: DART cannot drive a joint off an end stop, and loses hold of one that is told to go at its limit of speed. So
#: Gazebo's own limits lie beyond ours, which the supervisor keeps: by this share of the travel, and this many times.
_STOP_MARGIN, _SPEED_MARGIN = 0.05, 100
_UNLIMITED = 1e6
_OTHER_CONTROLLERS = re.compile(r"ros2?_control|joint.?(position.?|trajectory.?)?controller|mimic", re.IGNORECASE)


@dataclass(frozen=True)
class Servo:
    """A joint that Gazebo drives to ``multiplier`` times the setpoint of the profile's ``leader``, plus ``offset``."""

    joint: str
    leader: str
    multiplier: float = 1.0
    offset: float = 0.0


def servos(profile: Profile) -> list[Servo]:
    """DART lets a joint that mimics hang loose, so each has a servo of its own."""
    driven, followers = [joint.name for joint in profile.joints], urdf.followers(urdf.parse(profile.description))
    led = [Servo(name, *link) for name, link in followers.items() if link[0] in driven]
    return [Servo(name, name) for name in driven] + led


def mounted_robot(profile: Profile) -> Element:
    """The limb fixed to the world, with its meshes found, and without the controllers that it names itself."""
    robot = physical_robot(profile)
    robot[:] = [element for element in robot if element.tag not in ("ros2_control", "transmission")]
    for gazebo in robot.iterfind("gazebo"):
        gazebo[:] = [each for each in gazebo if not _is_in_the_way(each)]
    # Gazebo drops a link that has no mass, with all that hangs from it.
    for link in robot.iterfind("link"):
        if link.get("name") != "world" and link.find("inertial") is None:
            give_mass(link)
        link[:] = [shape for shape in link if _locate_meshes(shape, profile)]
    if (root := root_link(robot)) != "world":
        SubElement(robot, "link", name="world")
        mount = SubElement(robot, "joint", name="world_mount", type="fixed")
        SubElement(mount, "parent", link="world")
        SubElement(mount, "child", link=root)
    _rename_clashing_links(robot)
    driven, joints = {joint.name: joint.limits for joint in profile.joints}, urdf.joints(robot)
    for servo in servos(profile):
        limits, joint = driven[servo.leader], joints[servo.joint]
        # Every joint starts at 0.
        ends = [0.0, *(servo.multiplier * end + servo.offset for end in (limits.lower, limits.upper))]
        margin = _STOP_MARGIN * (max(ends) - min(ends) or 1.0)
        effort = max(urdf.numbers(joint, "limit", "effort", [0.0])[0], 0.0) or _UNLIMITED
        speed = _SPEED_MARGIN * limits.speed * (abs(servo.multiplier) or 1.0)
        joint.set("type", "prismatic" if joint.get("type") == "prismatic" else "revolute")
        set_child(joint, "limit", lower=min(ends) - margin, upper=max(ends) + margin, velocity=speed, effort=effort)
        joint[:] = [child for child in joint if child.tag != "safety_controller"]
    return robot


def driven_description(profile: Profile) -> str:
    """With Gazebo's own position controller on each of ``servos``, and every other joint welded."""
    robot, driven = mounted_robot(profile), {joint.name: joint for joint in profile.joints}
    joints, powered, plugins = urdf.joints(robot), servos(profile), SubElement(robot, "gazebo")
    for name, joint in joints.items():
        joint[:] = [child for child in joint if child.tag != "mimic"]
        if all(servo.joint != name for servo in powered):
            joint.set("type", "fixed")
    for index, servo in enumerate(powered):
        leader = driven[servo.leader]
        speed = leader.limits.speed * (abs(servo.multiplier) or 1.0)
        # The limit cannot be changed later, so a grasp has its holding effort from the start.
        if servo.joint == servo.leader and leader.holding_effort is not None:
            next(joints[servo.joint].iterfind("limit")).set("effort", str(leader.holding_effort))
        _add_plugin(
            plugins,
            "JointPositionController",
            joint_name=servo.joint,
            topic=f"{TOPICS}/servo{index}",
            use_velocity_commands="true",
            cmd_max=speed,
            cmd_min=-speed,
            initial_position=servo.multiplier * leader.home + servo.offset,
        )
    _add_plugin(plugins, "JointStatePublisher", topic=f"{TOPICS}/state")
    return ElementTree.tostring(robot, encoding="unicode")


def effort_limited(profile: Profile) -> frozenset[str]:
    return frozenset(
        joint.name for joint in profile.joints if math.isfinite(joint.holding_effort or joint.limits.effort)
    )


def _add_plugin(gazebo: Element, system: str, **settings: object) -> None:
    filename = "-".join(["gz-sim", *re.findall("[A-Z][a-z]+", system), "system"]).lower()
    plugin = SubElement(gazebo, "plugin", filename=filename, name=f"gz::sim::systems::{system}")
    for key, value in settings.items():
        SubElement(plugin, key).text = str(value)


def _is_in_the_way(setting: Element) -> bool:
    return setting.tag == "static" or bool(_OTHER_CONTROLLERS.search(setting.get("filename", "")))


def _locate_meshes(shape: Element, profile: Profile) -> bool:
    for mesh in shape.iter("mesh"):
        if (path := find_mesh(mesh.get("filename", ""), profile.folders)) is None:
            return False
        mesh.set("filename", f"file://{path}")
    return True


def _rename_clashing_links(robot: Element) -> None:
    """A URDF may give a link and a joint one name, and SDF may not."""
    clashing = urdf.joints(robot).keys() & {link.get("name") for link in robot.iterfind("link")}
    for path, key in (("link", "name"), ("joint/parent", "link"), ("joint/child", "link"), ("gazebo", "reference")):
        for element in robot.iterfind(path):
            if element.get(key) in clashing:
                element.set(key, f"{element.get(key)}__link")
