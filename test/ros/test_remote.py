"""The commands arm, stop, reset and jog, on a running hardware node."""

import subprocess

import pytest

from bci_limb_nodes.ros.messages.limb import JOINT_COMMANDS
from support.hardware import Operator
from support.processes import BCI_LIMB, bci_limb
from support.waiting import wait_until

LEFT = ("--namespace", "left")


@pytest.fixture
def operator(spawn, probe):
    spawn("hardware", "-r", "__ns:=/left")
    operator = Operator(probe, "/left")
    operator.wait_for_state("disarmed")
    return operator


def test_the_commands_arm_stop_and_reset_the_limb_of_a_namespace(operator):
    assert bci_limb("arm", *LEFT).stdout == "The limb is armed.\n"
    assert bci_limb("stop", *LEFT).stdout == "The limb is stopped.\n"
    refused = bci_limb("arm", *LEFT, check=False)
    assert refused.returncode == 1 and "Cannot arm: it was stopped (on request). Reset it first." in refused.stderr
    assert bci_limb("reset", *LEFT).stdout == "The limb is disarmed.\n"
    assert [message.state for message in operator.safety] == ["disarmed", "armed", "stopped", "disarmed"]


def test_jog_moves_the_limb_until_it_is_stopped(spawn, operator):
    jog = spawn.start(BCI_LIMB, "jog", "wrist", *LEFT, stdin=subprocess.PIPE, bufsize=0)
    jog.stdin.write(b"-0.2\n")
    wait_until(lambda: "wrist -0.200 rad   servo 1410 us" in jog.output())
    assert operator.position("wrist") == pytest.approx(-0.2, abs=1e-3)
    operator.call("stop")
    assert jog.wait(30) == 1 and "The limb is stopped: on request." in jog.output()
    jog.stdin.close()


def test_jog_will_not_arm_a_limb_that_a_decoder_is_commanding(probe, operator):
    probe.publisher(JOINT_COMMANDS, "/left/joint_commands", subscribers=1)
    assert "End the decoder first" in bci_limb("jog", "wrist", "--to", 0.2, *LEFT, check=False).stderr
    assert [message.state for message in operator.safety] == ["disarmed"]


@pytest.mark.parametrize(
    ("namespace", "told"),
    [("left arm", "is not a ROS name"), pytest.param("right", "No hardware node answers in", marks=pytest.mark.slow)],
)
def test_a_stop_that_reaches_no_limb_fails(ros_env, namespace, told):
    done = bci_limb("stop", "--namespace", namespace, check=False)
    assert done.returncode == 1 and told in done.stderr
