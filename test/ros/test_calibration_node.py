import json
import os
import pty
import shlex
import signal
import subprocess
from collections import Counter

import pytest
from std_srvs.srv import Trigger

from bci_limb_nodes.graph import CalibrationSettings, GraphSettings, describe_graph
from bci_limb_nodes.models.file import load_model
from bci_limb_nodes.models.library import Library
from bci_limb_nodes.ros.messages.limb import JOINT_COMMANDS
from bci_limb_nodes.ros.messages.topics import CUES
from bci_limb_nodes.ros.nodes.calibration_node import CALIBRATION_STATE
from bci_limb_nodes.sources.bag import read_bag
from support.console import printed
from support.processes import BCI_LIMB, bci_limb
from support.waiting import wait_until


@pytest.fixture
def calibrate(spawn, tmp_path, monkeypatch):
    monkeypatch.setenv("BCI_LIMB_LIBRARY", str(tmp_path / "library"))

    def start(*options, stdin=subprocess.DEVNULL):
        command = BCI_LIMB, "calibrate", "--source", "sim", "--headless", "--record", "bag", *options
        return spawn.start(*command, stdin=stdin, cwd=tmp_path)

    return start


def test_the_graph_of_a_calibration_has_no_limb():
    settings = GraphSettings(("sim",), "m", driver="arduino:PORT", arm=True, calibration=CalibrationSettings())
    assert [node.name for node in describe_graph(settings)] == ["calibration", "headset"]


def test_a_calibration_at_the_keyboard_asks_before_it_starts_and_before_it_saves(calibrate, probe, tmp_path):
    keyboard, terminal = pty.openpty()
    cues, commands = probe.hear(CUES), probe.hear(JOINT_COMMANDS)
    process = calibrate("--classes", "grasp,release", "--rounds", 4, "--speed", 30, stdin=terminal)
    printed(process, "Press Enter to start")
    assert not cues
    for answer, then in (("", "Rest"), ("", "Paused"), ("", "type a name"), ("../", "cannot name"), ("Ada", "Use it")):
        os.write(keyboard, f"{answer}\n".encode())
        printed(process, then)
    assert process.wait(60) == 0 and "Verdict: " in process.output() and not commands
    recording = read_bag(tmp_path / "bag")
    assert Counter(cue.label for cue in recording.cues) == {
        "rest": 12,
        "grasp": 5,
        "release": 5,
        "idle:talking": 1,
        "idle:eyes_closed": 1,
    }
    assert recording.name.endswith("(simulated)") and len(recording.streams) == 3
    assert Library().load("Ada").score == load_model(tmp_path / "bag.model").score
    assert Library().load("Ada").score.above_chance
    os.close(keyboard)
    os.close(terminal)


def test_an_interrupted_calibration_keeps_a_bag_that_trains(calibrate, tmp_path):
    process = calibrate("--classes", "grasp", "--rounds", 200, "--speed", 40)
    printed(process, r"(?s)(Grasp\. Keep.*?){4}")
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130 and not (tmp_path / "bag.model").exists()
    command = shlex.split(printed(process, "Train on it with: bci-limb (.*)")[1])
    assert "Warning" not in bci_limb(*command, cwd=tmp_path).stderr
    assert load_model(tmp_path / "bag.model").layout.classes == ("rest", "grasp")


@pytest.mark.slow
def test_no_cue_is_given_beside_an_armed_limb_or_without_a_signal(spawn, probe, tmp_path):
    states = probe.hear(CALIBRATION_STATE)

    def wait_for(condition):
        wait_until(lambda: states and condition(states[-1]), "the calibration's state")

    spawn("hardware", arm=True)
    headset = spawn("headset", sources=["sim:cued=no"], speed=4.0)
    spawn("calibration", bag=tmp_path / "bag")
    wait_for(lambda state: "armed" in state.problem)
    assert not probe.call(Trigger, "calibration/start").success
    probe.call(Trigger, "reset")
    wait_until(lambda: probe.call(Trigger, "calibration/start").success, "the start")
    wait_for(lambda state: state.label == "rest")
    headset.send_signal(signal.SIGSTOP)
    wait_for(lambda state: (state.prompt, state.label) == ("Wait", "") and "signal is lost" in state.problem)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--source", "file:x.edf"], "cannot follow cues"),
        (["--protocol", "nobody"], "Choose from aasted"),
        pytest.param(["--decoder", "magic"], "no decoder called", marks=pytest.mark.slow),
        pytest.param(["--source", "sim", "--save", "../x"], "cannot name a model", marks=pytest.mark.slow),
        pytest.param(["--source", "sim:wrong"], "is not understood", marks=pytest.mark.slow),
        pytest.param([], "Waiting for EEG", marks=pytest.mark.slow),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing_behind(ros_env, tmp_path, options, message):
    done = bci_limb("calibrate", "--headless", "--yes", *options, check=False, cwd=tmp_path)
    assert done.returncode == 1 and message in done.stderr and not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "classes"),
    [
        ("--protocol aasted", ("rest", "elbow_extend", "elbow_flex", "grasp", "pronate", "wrist_extend", "wrist_flex")),
        ("--protocol larow --rounds 1", ("hold", "left", "right")),
        ("--protocol noel --rounds 3", ("rest", "extend")),
        ("--teacher emg --rounds 4", ("rest", "elbow_extend", "elbow_flex", "wrist_extend", "wrist_flex")),
    ],
)
def test_every_protocol_and_teacher_ends_in_a_model(calibrate, tmp_path, options, classes):
    process = calibrate(*options.split(), "--speed", 200, "--save", "mine")
    assert process.wait(300) == 0, process.output()
    assert Library().load("mine").layout.classes == classes
    assert json.loads(bci_limb("inspect", tmp_path / "bag", "--json").stdout)["streams"][0]["lost_samples"] == 0
