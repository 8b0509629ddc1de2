"""The launch files of a colcon install, under the real launch_ros. Skipped where that is not to be imported."""

import csv
import signal
import sys
import time
from pathlib import Path

import pytest
from std_srvs.srv import Trigger

from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.models.file import load_model
from bci_limb_nodes.ros.messages.limb import JOINT_STATES, SAFETY_STATE
from bci_limb_nodes.ros.messages.topics import INTENT
from support.installs import colcon_workspace, in_colcon_install
from support.processes import bci_limb
from support.waiting import wait_until

pytest.importorskip("launch_ros")
pytestmark = pytest.mark.xdist_group("colcon")

LAUNCHER = Path(__file__).parents[1] / "support" / "launcher.py"
TWO_LIMBS = """
from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch_ros.actions import PushRosNamespace

def generate_launch_description():
    return LaunchDescription([
        GroupAction([IncludeLaunchDescription({0!r}, launch_arguments=[("namespace", "left"), ("arm", "true")])]),
        GroupAction([PushRosNamespace("right"), IncludeLaunchDescription({0!r})]),
    ])
"""


def installed(name):
    return str(colcon_workspace() / "install" / "bci_limb" / "share" / "bci_limb" / "launch" / f"{name}.launch.py")


def interrupt(process):
    process.send_signal(signal.SIGINT)
    return process.wait(30)


@pytest.fixture
def launch(spawn, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "log"))
    started = []

    def start(path, **arguments):
        words = (f"{name}:={value}" for name, value in arguments.items())
        started.append(spawn.start(*in_colcon_install(sys.executable, LAUNCHER, path, *words), cwd=tmp_path))
        return started[-1]

    yield start
    # Any other signal would end launch and leave its nodes.
    for process in started:
        interrupt(process)


def travel(states):
    """The furthest that any joint has been from where it began."""
    first = states[0].position if states else ()
    return max(
        (abs(now - then) for state in states[:] for now, then in zip(state.position, first, strict=True)), default=0
    )


def test_two_limbs_run_side_by_side_and_each_moves_only_once_it_is_armed(launch, probe, simulated_model, tmp_path):
    (both := tmp_path / "both.launch.py").write_text(TWO_LIMBS.format(installed("bringup")))
    left, right = (probe.hear(JOINT_STATES, f"/{side}/joint_states") for side in ("left", "right"))
    intents = probe.hear(INTENT, "/right/intent")
    process = launch(both, source="sim", model=simulated_model)

    wait_until(lambda: travel(left) > 0.2, "the left arm to move", 120)
    wait_until(lambda: right and any(intent.command != "rest" for intent in intents[:]), "a command on the right")
    assert travel(right) < 0.02
    assert probe.call(Trigger, "/right/arm").success
    wait_until(lambda: travel(right) > 0.2, "the right arm to move", 120)

    assert interrupt(process) == 0
    assert process.output().count("process has finished cleanly") == process.output().count("process started") == 6


def test_a_replay_moves_the_arm_decides_as_decode_does_and_ends_by_itself(launch, simulated_model, tmp_path):
    bci_limb("simulate", "-o", tmp_path / "día 1", "--duration", 30, "--seed", 2)
    bci_limb("decode", tmp_path / "día 1", "--model", simulated_model, "-o", tmp_path / "rows.csv")
    process = launch(installed("replay"), bag="día 1", model=simulated_model, speed=2, record="1e3")
    assert process.wait(180) == 0

    bag = Bag(tmp_path / "1e3")
    rows = csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())
    recorded = [intent.command for _, intent in bag.messages("/intent")]
    assert len(recorded) > 250 and recorded == [row["command"] for row in rows]
    assert travel([state for _, state in bag.messages("/joint_states")]) > 0.2


def test_a_running_limb_is_recorded_and_a_parameter_file_has_the_last_word(launch, probe, tmp_path):
    (tmp_path / "lab.yaml").write_text("/left/hardware: {ros__parameters: {profile: exoskeleton}}")
    states = probe.hear(SAFETY_STATE, "/left/safety_state")
    launch(installed("bringup"), namespace="left", params_file="lab.yaml")
    recording = launch(installed("record"), namespace="left", bag="bag")
    probe.status("/left/recorder: bag", lambda status: states and int(status.values[1].value) > 50)
    assert interrupt(recording) == 0
    assert next(Bag(tmp_path / "bag").messages("/left/joint_states"))[1].name == ["slide"]


def test_a_calibration_ends_with_a_model_and_its_bag(launch, tmp_path):
    (tmp_path / "short.yaml").write_text("/calibration: {ros__parameters: {classes: [grasp, release], rounds: 6}}")
    arguments = {"source": "sim", "speed": 10, "unattended": "true", "params_file": "short.yaml"}
    assert launch(installed("calibrate"), output="me.model", record="bag", **arguments).wait(300) == 0
    assert set(load_model(tmp_path / "me.model").layout.classes) == {"rest", "grasp", "release"}
    assert Bag(tmp_path / "bag").notes()["simulated"] == "true"


@pytest.mark.parametrize(
    ("arguments", "message"), [({"model": "absent.model"}, "absent.model"), ({"namespace": "a b"}, "not a ROS name")]
)
def test_bad_input_ends_the_launch_with_its_cause_and_an_error(launch, arguments, message):
    process = launch(installed("bringup"), **arguments)
    assert process.wait(120) == 1
    assert message in process.output() and "Traceback" not in process.output()
    assert process.output().count("process started") == process.output().count("process has")


def test_gazebo_is_driven_without_ros2_control(gazebo, launch, simulated_model, tmp_path):
    options = {"gui": "false", "ros2_control": "false", "arm": "true", "record": tmp_path / "bag"}
    process = launch(installed("gazebo"), source="sim:seed=1039", model=simulated_model, **options)
    wait_until(lambda: "armed" in process.output(), "the limb")
    time.sleep(20)
    assert interrupt(process) == 0
    positions = [message.position for _, message in Bag(tmp_path / "bag").messages("joint_states")]
    assert max(abs(each).max() for each in positions) > 0.05
