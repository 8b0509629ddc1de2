"""How ``bci-limb run`` and ``demo`` begin and end when things go wrong around them."""

import fcntl
import os
import resource
import signal
import subprocess

import pytest

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.network import HOW_TO_OPEN
from bci_limb_nodes.ros.messages import limb as limb_topics
from bci_limb_nodes.ros.messages import topics
from bci_limb_nodes.sources.recording import Recording
from support.hardware import Operator
from support.processes import BCI_LIMB, bci_limb
from support.reading import EMG, stream_of
from support.waiting import wait_until


@pytest.fixture
def run(ros_env, simulated_model):
    return ["run", "--model", simulated_model, "--headless"]


def test_a_second_graph_is_refused_before_it_can_touch_the_first_one_s_limb(spawn, probe, run, tmp_path):
    operator, commands = Operator(probe), probe.hear(limb_topics.JOINT_COMMANDS)
    spawn("hardware", arm=True)
    operator.wait_for_state("armed")
    done = bci_limb(*run, "--source", "sim", "--duration", 5, "--record", tmp_path / "bag", check=False)
    assert done.returncode == 1 and "The node /hardware is running already" in done.stderr
    assert spawn("hardware").wait(60) == 1
    assert not commands and operator.safety[-1].state == "armed" and not (tmp_path / "bag").exists()


def test_a_file_without_the_model_s_signal_is_refused_at_once(run, tmp_path):
    write_recording(Recording("muscles", (stream_of(EMG, (0, 100_000)),), ()), tmp_path / "muscles", {})
    done = bci_limb(*run, "--source", f"file:{tmp_path / 'muscles'}", "--record", tmp_path / "bag", check=False)
    assert done.returncode == 1 and "muscles: has no eeg, which the model reads, but only emg" in done.stderr
    assert not (tmp_path / "bag").exists()


def test_a_signal_during_start_up_arms_and_records_nothing(spawn, probe, run, tmp_path):
    process = spawn.cli(*run, "--source", "sim", "--arm", "--record", tmp_path / "bag")
    wait_until(lambda: catches(process, signal.SIGTERM), "the handler")
    process.terminate()
    assert process.wait(60) == 0
    assert "armed: at start" not in process.output() and not (tmp_path / "bag").exists()


def catches(process, number):
    with open(f"/proc/{process.pid}/status") as status:  # noqa: PTH123
        mask = next(line.split()[1] for line in status if line.startswith("SigCgt"))
    return int(mask, 16) >> (number - 1) & 1


def test_a_recording_that_ended_early_makes_the_run_fail_at_its_end(spawn, probe, run, tmp_path):
    intents = probe.hear(topics.INTENT)
    process = spawn.cli(*run, "--source", "sim", "--speed", 5, "--record", tmp_path / "bag")
    wait_until(lambda: intents, "decisions")
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (20_000, 20_000))
    wait_until(lambda: "recording stopped" in process.output(), "a failed write")
    process.terminate()
    assert process.wait(60) == 1
    assert process.output().count(HOW_TO_OPEN) == 1
    assert "never armed" in process.output() and process.output().splitlines()[-1].startswith("Error: ")


def test_a_device_that_never_answered_makes_the_run_fail_at_its_end(run):
    far, near = os.openpty()
    done = bci_limb(*run, "--source=sim", "--arm", "--duration=6", f"--driver=arduino:{os.ttyname(near)}", check=False)
    assert done.returncode == 1 and f"Error: The Arduino on {os.ttyname(near)} does not answer" in done.stderr
    os.close(far)
    os.close(near)


def test_output_that_nobody_reads_does_not_hold_up_the_decoder(probe, run):
    intents, (reader, writer) = probe.hear(topics.INTENT), os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    with subprocess.Popen([BCI_LIMB, *run, "--source", "sim"], stdout=writer) as process:
        try:
            wait_until(lambda: intents and intents[-1].time_s > 3, "decisions")
        finally:
            process.kill()
    os.close(reader)
    os.close(writer)


def test_the_demo_refuses_an_existing_bag_before_it_trains(ros_env, tmp_path):
    (tmp_path / "bag").write_text("mine")
    done = bci_limb("demo", "--record", tmp_path / "bag", check=False)
    assert done.returncode == 1 and "never overwrites" in done.stderr and not done.stdout


@pytest.mark.parametrize("option", ["--speed=4", "--driver=gazebo"])
def test_the_demo_of_a_task_refuses_what_its_physics_cannot_do(ros_env, option):
    done = bci_limb("demo", "--task=drink", option, check=False)
    assert done.returncode == 1 and f"Leave out {option.partition('=')[0]}" in done.stderr
