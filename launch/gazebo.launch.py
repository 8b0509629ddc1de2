"""The whole graph, with the limb in Gazebo Harmonic: behind gz_ros2_control, or else behind our own driver."""

import os
import shlex

from launch import Action, LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription, SetEnvironmentVariable
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare

from bci_limb_nodes.hardware.drivers.gazebo.address import default_world
from bci_limb_nodes.network import ROS_RANGE, discovery_range
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.launching import gazebo, rviz
from bci_limb_nodes.ros.launching.actions import Limb, launch_file
from bci_limb_nodes.ros.launching.arguments import DECODING


def start_gazebo(limb: Limb) -> list[Action]:
    world = limb.values.existing_file("world") or str(default_world())
    # These words pass through a shell.
    words = shlex.join(["-r", *([] if limb.values.flag("gui") else ["-s"]), world])
    source = PathJoinSubstitution([FindPackageShare("ros_gz_sim"), "launch", "gz_sim.launch.py"])
    arguments = {"gz_args": words, "on_exit_shutdown": "true"}
    simulator = IncludeLaunchDescription(PythonLaunchDescriptionSource(source), launch_arguments=arguments.items())
    # The controllers live in Gazebo's process, so that is confined like our own.
    confined = GroupAction([SetEnvironmentVariable(ROS_RANGE, discovery_range(os.environ)), simulator])
    return [confined, limb.essential(gazebo.CLOCK_BRIDGE)]


def start(limb: Limb) -> list[Action]:
    if gazebo.uses_ros2_control(limb.values):
        return start_with_ros2_control(limb)
    # Nothing publishes /clock here. The driver keeps to the world's time by itself.
    limb.values = limb.values.replacing(driver=gazebo.own_driver(limb.values, limb.namespace), use_sim_time="false")
    return limb.display() + limb.graph(limb.values.graph_settings())


def start_with_ros2_control(limb: Limb) -> list[Action]:
    profile, folder = load_profile(limb.values.text("profile")), limb.folder()
    spawn = gazebo.spawn(profile, limb.namespace, limb.values.numbers("position"), folder)
    viewers = rviz.viewers(profile, limb.namespace, folder) if limb.values.flag("rviz") else []
    return [
        *(start_gazebo(limb) if limb.values.flag("start_gazebo") else []),
        limb.essential(spawn.state_publisher),
        limb.step(spawn.create, then=[limb.step(spawn.controllers)]),
        *map(limb.optional, viewers),
        *map(limb.essential, gazebo.graph(limb.values.graph_settings())),
    ]


def generate_launch_description() -> LaunchDescription:
    simulator = ("world", "gui", "start_gazebo", "position", "ros2_control")
    return launch_file(start, "source", "arm", *DECODING, *simulator, use_sim_time="true")
