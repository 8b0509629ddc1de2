"""The whole graph, with each node in a process of its own, and under ``bci-limb run``."""

import signal

import numpy as np
import pytest

from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.graph import GraphSettings, describe_graph
from bci_limb_nodes.ros.messages import limb as limb_topics
from bci_limb_nodes.ros.messages import topics
from bci_limb_nodes.sources.simulated import simulated_recording
from support.decisions import assert_same_decisions, decoded_rows
from support.processes import bci_limb
from support.waiting import wait_until


@pytest.fixture
def bag(tmp_path):
    write_recording(simulated_recording(seed=2, duration_s=30.0), tmp_path / "session", {})
    return tmp_path / "session"


def recorded(path, topic):
    return [message for _, message in Bag(path).messages(topic)]


def travel(joint_states):
    return np.ptp([state.position for state in joint_states], axis=0).max()


@pytest.fixture(scope="module")
def real_person(recordings, tmp_path_factory):
    """A model, and a run that it has not seen."""
    runs = [recordings / "physionet" / f"S001R{run:02}.edf" for run in (3, 4, 7, 8, 11)]
    model = tmp_path_factory.mktemp("real") / "me.model"
    bci_limb("train", *runs[:4], "--labels", "T0=rest,T1=left,T2=right", "-o", model)
    return model, runs[4]


@pytest.mark.xdist_group("real_person")
def test_separate_nodes_decide_on_a_real_recording_as_decode_does(real_person, spawn, probe, tmp_path):
    model, held_out = real_person
    intents, joint_states = probe.hear(topics.INTENT), probe.hear(limb_topics.JOINT_STATES)
    spawn("hardware", arm=True)
    spawn("decoder", model=model, max_backlog_s=600.0)
    probe.status("/decoder: signal")
    wait_until(lambda: joint_states, "the limb")
    headset = spawn("headset", sources=[f"file:{held_out}"], speed=15.0, wait_for=["decoder"])
    rows = decoded_rows(held_out, model, tmp_path)
    assert headset.wait(120) == 0
    wait_until(lambda: len(intents) >= len(rows), "every intent")
    assert_same_decisions(intents, rows)
    assert {"left", "right"} <= {intent.command for intent in intents} and travel(joint_states) > 0.02
    status = probe.status("/decoder: signal", lambda status: "is arriving" in status.message)
    assert {pair.key: pair.value for pair in status.values}["lost_samples"] == "0"


@pytest.mark.xdist_group("real_person")
def test_a_real_recording_moves_the_arm_in_gazebo(real_person, ros_env, gazebo, tmp_path):
    model, held_out = real_person
    options = ["--driver", "gazebo", "--arm", "--headless", "--speed", 15, "--record", tmp_path / "live"]
    done = bci_limb("run", "--source", f"file:{held_out}", "--model", model, *options)
    assert not gazebo.processes() and "stopped" not in done.stdout + done.stderr
    assert travel(recorded(tmp_path / "live", "joint_states")) > 0.02


def test_gazebo_ends_with_a_run_that_is_killed(spawn, gazebo):
    process = spawn("hardware", driver="gazebo")
    wait_until(lambda: any("gz sim -s" in command for command in gazebo.processes().values()), "Gazebo")
    process.kill()
    wait_until(lambda: not gazebo.processes(), "Gazebo to end")


def test_run_records_everything_and_its_bag_replays_exactly(ros_env, simulated_model, bag, tmp_path):
    options = ["--model", simulated_model, "--headless", "--speed", 10]
    bci_limb("run", "--source", f"file:{bag}", *options, "--arm", "--record", tmp_path / "live")
    live = recorded(tmp_path / "live", "intent")
    assert_same_decisions(live, decoded_rows(bag, simulated_model, tmp_path))
    assert travel(recorded(tmp_path / "live", "joint_states")) > 0.05
    held = {name for name, _ in Bag(tmp_path / "live").topics()}
    assert held >= {"/eeg", "/emg", "/nirs", "/cues", "/joint_commands", "/robot_description", "/diagnostics"}
    assert Bag(tmp_path / "live").notes().items() >= {"model": str(simulated_model), "profile": "arm"}.items()

    bci_limb("run", "--source", f"file:{tmp_path / 'live'}", *options, "--record", tmp_path / "again")
    again = recorded(tmp_path / "again", "intent")
    assert [each.probabilities.tolist() for each in again] == [each.probabilities.tolist() for each in live]
    assert any(each.command != "rest" for each in again)
    assert travel(recorded(tmp_path / "again", "joint_states")) < 0.005, "it moved without --arm"


def test_a_file_plays_at_its_true_rate(spawn, probe, bag):
    blocks = probe.hear(topics.SIGNALS["eeg"])
    assert spawn("headset", sources=[f"file:{bag}"], duration_s=2.0).wait(60) == 0
    wait_until(lambda: sum(len(block.samples) for block in blocks) == 16 * 251, "every sample")
    ends_s = [(block.first_index + len(block.samples) / 16) / 125 for block in blocks]
    stamps_s = [block.header.stamp.sec + block.header.stamp.nanosec / 1e9 for block in blocks]
    assert np.median(np.diff(stamps_s) / np.diff(ends_s)) == pytest.approx(1, abs=0.1)


def test_ctrl_c_disarms_and_leaves_a_whole_bag(spawn, probe, simulated_model, tmp_path):
    intents = probe.hear(topics.INTENT)
    run = spawn.cli("run", "--source", "sim", "--model", simulated_model, "--arm", "--record", tmp_path / "bag")
    wait_until(lambda: len(intents) > 10, "decisions")
    run.send_signal(signal.SIGINT)
    assert run.wait(30) == 0 and "Traceback" not in run.output()
    assert (tmp_path / "bag" / "metadata.yaml").is_file() and len(recorded(tmp_path / "bag", "intent")) > 10
    assert [each.state for each in recorded(tmp_path / "bag", "safety_state")][-2:] == ["armed", "disarmed"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--source", "sim:channels=4"], "missing: FC4"),
        (["--source", "sim", "--profile", "finger"], "does not say what the model's class elbow_extend"),
        (["--source", "file:absent.edf"], "absent.edf: does not exist"),
    ],
)
def test_a_run_that_cannot_work_ends_with_the_cause(ros_env, simulated_model, options, message):
    done = bci_limb("run", "--model", simulated_model, "--headless", *options, check=False, timeout=120)
    assert done.returncode == 1 and message in done.stderr


@pytest.mark.parametrize("profile", ["arm", pytest.param("exoskeleton", marks=pytest.mark.slow)])
def test_the_demo_calibrates_a_simulated_person_and_moves_the_limb(ros_env, tmp_path, profile):
    options = ["--headless", "--duration", 30, "--speed", 8, "--record", tmp_path / "bag"]
    done = bci_limb("demo", "--profile", profile, *options)
    assert "simulated person" in done.stdout and "Good enough to drive a limb" in done.stdout
    assert travel(recorded(tmp_path / "bag", "joint_states")) > 0.01
    first_s = next(each.time_s for each in recorded(tmp_path / "bag", "intent") if each.command != "rest")
    assert first_s < 7 or profile != "arm"


@pytest.mark.slow
def test_the_demo_moves_the_limb_in_gazebo(gazebo, ros_env, tmp_path):
    bci_limb("demo", "--driver", "gazebo", "--headless", "--duration", 30, "--record", tmp_path / "bag")
    assert travel(recorded(tmp_path / "bag", "joint_states")) > 0.1


@pytest.mark.parametrize("model", ["", "no such.model"])
def test_a_simulated_person_needs_no_model_to_be_described(model):
    headset = describe_graph(GraphSettings(("sim:person=2",), model))[-1]
    assert headset.parameters["sources"] == ["sim:person=2"]
