"""What the launch files would start, for those whose programs (RViz, Gazebo, ros2_control) may be absent."""

import runpy
from xml.etree import ElementTree

import pytest
import rclpy
from rclpy.signals import SignalHandlerOptions

from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.launching import gazebo

FILES = sorted(path.name.removesuffix(".launch.py") for path in (share_dir() / "launch").glob("*.launch.py"))


@pytest.fixture
def describe(tmp_path, monkeypatch):
    pytest.importorskip("launch_ros")
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    return lambda name: runpy.run_path(share_dir() / "launch" / f"{name}.launch.py")["generate_launch_description"]()


def expand(description, **arguments):
    """The actions that a launch file gives."""
    from launch import LaunchContext

    context = LaunchContext()
    context.launch_configurations.update(arguments)
    return [action for entity in description.entities for action in entity.visit(context) or ()]


def programs(actions):
    return {(action.node_package, action.node_executable) for action in actions if hasattr(action, "node_package")}


@pytest.mark.parametrize("name", FILES)
def test_every_argument_is_described(describe, name):
    arguments = {argument.name: argument.description for argument in describe(name).get_launch_arguments()}
    assert {"namespace", "use_sim_time"} <= set(arguments)
    assert not [text for text in arguments.values() if text == "no description given"]


@pytest.mark.parametrize(("name", "arguments"), [("display", {}), ("bringup", {"rviz": "true"})])
def test_rviz_comes_with_transforms_and_markers(describe, name, arguments):
    actions = expand(describe(name), **arguments)
    assert programs(actions) >= {("rviz2", "rviz2"), ("robot_state_publisher",) * 2, ("bci_limb", "marker")}


def test_an_aid_starts_in_place_of_the_hardware_node(describe):
    started = programs(expand(describe("assistive"), model="me.model", source="sim"))
    assert {name for _, name in started} == {"wheelchair", "head", "decoder", "headset", "console"}


def test_gazebo_starts_once_and_only_from_packages_that_are_declared(describe):
    first = expand(describe("gazebo"), namespace="left", rviz="true", ros2_control="true")
    second = expand(describe("gazebo"), namespace="right", rviz="true", start_gazebo="false", ros2_control="true")
    assert programs(first) - programs(second) == {("ros_gz_bridge", "parameter_bridge")}
    assert len(first) == len(second) + 2
    declared = {entry.text for entry in ElementTree.parse(share_dir() / "package.xml").iter("exec_depend")}
    assert {package for package, _ in programs(first)} - declared == {"bci_limb"}


@pytest.mark.parametrize("namespace", ["/", "/lab/left"])
def test_ros_hands_each_controller_its_settings(ros_env, tmp_path, namespace):
    words = gazebo.spawn(load_profile("exoskeleton"), namespace, (0, 0, 0), tmp_path).controllers.arguments
    context = rclpy.Context()
    arguments = ["--ros-args", "--params-file", words[words.index("--param-file") + 1]]
    rclpy.init(args=arguments, context=context, signal_handler_options=SignalHandlerOptions.NO)
    options = {"namespace": namespace, "context": context, "automatically_declare_parameters_from_overrides": True}
    manager, controller = (rclpy.create_node(name, **options) for name in ("controller_manager", gazebo.CONTROLLER))
    try:
        assert manager.get_parameter(f"{gazebo.CONTROLLER}.type").value.endswith("/JointTrajectoryController")
        assert controller.get_parameter("joints").value == ["slide"]
    finally:
        manager.destroy_node()
        controller.destroy_node()
        context.shutdown()
