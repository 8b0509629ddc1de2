import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from bci_limb_nodes.graph import GraphSettings, describe_graph
from bci_limb_nodes.hardware.drivers.gazebo.address import Address, read_address
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.launching import gazebo
from bci_limb_nodes.ros.launching.arguments import Values
from support.tools import require_tool

WORLD = share_dir() / "config" / "gazebo" / "world.sdf"


def convert(path):
    """What Gazebo's own converter makes of a URDF or SDF file."""
    done = subprocess.run([require_tool("ign"), "sdf", "--print", path], capture_output=True, text=True, check=True)
    assert "Error" not in done.stderr and "Warning" not in done.stderr, done.stderr
    return ElementTree.fromstring(done.stdout)


def convert_text(description, folder):
    (folder / "limb.urdf").write_text(description)
    return convert(folder / "limb.urdf").find("model")


def simulated(profile, folder, namespace="/"):
    return gazebo.spawn(profile, namespace, (0, 0, 0), folder).state_publisher.parameters["robot_description"]


def interfaces(description, kind):
    joints = ElementTree.fromstring(description).iterfind("ros2_control/joint")
    return {joint.get("name"): [each.get("name") for each in joint.iterfind(kind)] for joint in joints}


@pytest.mark.parametrize("path", sorted((share_dir() / "urdf").glob("*.urdf.xacro")), ids=lambda path: path.name)
def test_every_urdf_keeps_its_joints_limits_and_mass_in_sdf(path, tmp_path):
    description = urdf.expand(path)
    robot, model = ElementTree.fromstring(description), convert_text(description, tmp_path)
    for joint in robot.iterfind("joint[limit]"):
        limit = model.find(f"joint[@name='{joint.get('name')}']/axis/limit")
        for key, value in joint.find("limit").items():
            assert float(limit.findtext(key)) == pytest.approx(float(value), abs=1e-5)
    mass_kg = sum(float(mass.get("value")) for mass in robot.iter("mass"))
    assert sum(float(mass.text) for mass in model.iter("mass")) == pytest.approx(mass_kg, rel=1e-4)


@pytest.mark.parametrize("name", ["arm", "exoskeleton", "finger"])
def test_a_limb_reaches_gazebo_fixed_to_the_world_with_its_plugin_and_settings(name, tmp_path):
    profile = load_profile(name)
    description = simulated(profile, tmp_path, "/left")
    model = convert_text(description, tmp_path)
    assert model.find("joint[parent='world']").get("type") == "fixed"
    plugin = model.find("plugin[@filename='gz_ros2_control-system']")
    assert plugin.findtext("ros/namespace") == "/left"

    settings = yaml.safe_load(Path(plugin.findtext("parameters")).read_text())
    controller = settings["/left/joint_trajectory_controller"]["ros__parameters"]
    assert controller["joints"] == [joint.name for joint in profile.joints]
    for kind in ("command_interface", "state_interface"):
        assert all(interfaces(description, kind)[joint] == controller[f"{kind}s"] for joint in controller["joints"])


def test_joints_that_mimic_are_read_but_not_commanded(tmp_path):
    description = simulated(load_profile("arm"), tmp_path)
    assert interfaces(description, "command_interface")["grasp_thumb"] == []
    assert interfaces(description, "state_interface")["grasp_thumb"] == ["position", "velocity"]


def test_a_labs_limb_is_fixed_down_starts_at_home_and_loses_only_its_own_control_tags(lab_profile, tmp_path):
    description = simulated(lab_profile, tmp_path)
    robot, model = ElementTree.fromstring(description), convert_text(description, tmp_path)
    assert model.findtext("joint[parent='world']/child") == "cuff"
    assert {plugin.get("filename") for plugin in model.iter("plugin")} == {"camera", "gz_ros2_control-system"}
    assert [each.text for each in robot.iterfind("ros2_control/hardware/plugin")] == ["gz_ros2_control/GazeboSimSystem"]
    assert robot.findtext("ros2_control/joint[@name='knee']/state_interface/param[@name='initial_value']") == "0.5"
    assert interfaces(description, "command_interface") == {"knee": ["position"], "spare": ["position"]}


def test_the_world_is_valid_and_steps_at_the_controllers_rate():
    assert float(convert(WORLD).findtext("world/physics/max_step_size")) == pytest.approx(1 / gazebo.UPDATE_RATE_HZ)


def test_gazebos_own_limits_lie_beyond_those_that_the_controller_is_sent_to(tmp_path):
    model = convert_text(simulated(load_profile("arm"), tmp_path), tmp_path)
    for name, (lower, upper, speed) in {"elbow": (-1.3, 0.9, 1.5), "grasp_thumb": (-0.12, 0.66, 1.2)}.items():
        limit = {each.tag: float(each.text) for each in model.find(f"joint[@name='{name}']/axis/limit")}
        assert limit["lower"] < lower - 0.01 and limit["upper"] > upper + 0.01 and limit["velocity"] > 10 * speed


def test_without_ros2_control_our_own_driver_gets_the_launch_arguments(tmp_path, monkeypatch):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    values = Values({"start_gazebo": "false", "position": "0 0.5 0", "gui": "false"})
    assert not gazebo.uses_ros2_control(values)
    address = read_address(gazebo.own_driver(values, "/lab/left").removeprefix("gazebo:"))
    assert address == Address("bci_limb", None, (0, 0.5, 0), "lab_left")


def test_two_limbs_get_two_names_and_places(tmp_path):
    left, right = (
        gazebo.spawn(load_profile("finger"), namespace, (0.0, y_m, 0.0), tmp_path).create.parameters
        for namespace, y_m in (("/lab/left", 0.5), ("/", -0.5))
    )
    assert (left["name"], left["y"], right["name"], right["y"]) == ("lab_left", 0.5, "limb", -0.5)


def test_the_graph_is_the_usual_one_with_the_hardware_node_before_the_controller():
    settings = GraphSettings(("sim",), "me.model", driver="arduino:/dev/ttyACM0")
    programs = {program.executable: program for program in gazebo.graph(settings)}
    assert list(programs) == [node.name for node in describe_graph(settings)]
    assert programs["hardware"].parameters["driver"] == "ros2_control:joint_trajectory_controller"
    assert [name for name, program in programs.items() if program.remappings] == ["hardware"]
