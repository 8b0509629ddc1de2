import math
import signal
import time

import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from std_msgs.msg import Empty

from bci_limb_nodes.ros.messages.limb import (
    JOINT_COMMANDS,
    ROBOT_DESCRIPTION,
    STOP,
    from_any_publisher,
    read_command,
    trajectory_message,
)
from bci_limb_nodes.ros.messages.signals import stamp_at
from support.hardware import Operator
from support.limbs import write_profile
from support.maestro import Maestro
from support.waiting import wait_until

SECOND = 10**9


@pytest.fixture
def operator(probe):
    return Operator(probe)


def counts(status):
    return {item.key: int(item.value) for item in status.values}


def stamped(stamp_ns, **targets):
    message = trajectory_message(targets, 0.0)
    message.header.stamp = stamp_at(stamp_ns)
    return message


def test_it_moves_only_between_arm_and_stop_and_a_restart_does_not_arm(spawn, probe, operator):
    node = spawn("hardware")
    operator.wait_for_state("disarmed")
    assert '<robot name="arm">' in wait_until(probe.hear(ROBOT_DESCRIPTION).copy)[0].data
    for _ in range(5):
        operator.send(elbow=0.5)
    assert operator.call("arm").success
    time.sleep(0.2)
    assert operator.position() == pytest.approx(0, abs=1e-6)

    operator.drive("elbow", 0.5)
    assert operator.call("stop").message == "stopped"
    for _ in range(5):
        operator.send(elbow=0.0)
    assert operator.position() == pytest.approx(0.5, abs=1e-3)
    assert "Reset it first" in operator.call("arm").message
    assert [operator.call(service).message for service in ("reset", "arm")] == ["disarmed", "armed"]

    node.send_signal(signal.SIGINT)
    assert node.wait(30) == 0
    operator.safety.clear()
    spawn("hardware")
    wait_until(lambda: operator.safety and operator.safety[-1].reason == "not armed yet")
    assert "armed" not in [message.state for message in operator.safety[1:]]


def test_bad_commands_and_a_second_publisher_are_reported(spawn, probe, operator):
    node = spawn("hardware", arm=True)
    operator.wait_for_state("armed")
    two_points = trajectory_message({"elbow": 0.5}, 0.0)
    two_points.points *= 2
    bad = [two_points, stamped(time.time_ns() - 60 * SECOND, elbow=0.5)]
    bad += [trajectory_message(targets, 0.0) for targets in ({"elbow": math.nan}, {"knee": 0.5}, {"elbow": 3.0})]
    drops = [f"dropped_{name}" for name in ("malformed", "stale", "non_finite", "unknown_joint", "out_of_range")]
    probe.publisher(JOINT_COMMANDS, subscribers=1)
    for message in bad * 5:
        operator.publish(message)

    status = probe.status("/hardware: commands", lambda status: all(counts(status)[drop] for drop in drops))
    assert counts(status)["accepted"] == 0 and operator.position() == pytest.approx(0, abs=1e-6)
    assert status.message.startswith("2 publishers send joint_commands")
    wait_until(lambda: "2 publishers send joint_commands" in node.output())


def test_paused_simulated_time_does_not_defeat_the_time_outs(spawn, operator):
    spawn("hardware", arm=True, use_sim_time=True)
    operator.wait_for_state("armed")
    wait_until(lambda: operator.send(elbow=-1.3) or operator.position() < -0.05)
    assert operator.wait_for_state("disarmed").reason == "no command came for 1 s"
    assert operator.position() > -1.2 and operator.joint_states[-1].header.stamp == stamp_at(0)


def test_no_lifecycle_transition_arms_again_or_clears_a_stop(spawn, probe, operator):
    def transit(*names):
        for name in names:
            assert probe.call(ChangeState, "/hardware/change_state", transition=Transition(label=name)).success

    spawn("hardware", arm=True)
    operator.wait_for_state("armed")
    transit("deactivate")
    assert operator.call("arm").message == "the hardware node is not active"
    transit("activate")
    operator.position()
    probe.status("/hardware: safety", lambda status: status.message == "disarmed: the hardware node was deactivated")

    transit("deactivate")
    best_effort = probe.publisher(from_any_publisher(STOP, depth=1), subscribers=1)
    wait_until(lambda: best_effort.publish(Empty()) or operator.safety[-1].state == "stopped")
    transit("cleanup", "configure", "activate")
    operator.position()
    probe.status("/hardware: safety", lambda status: status.message == "stopped: on request")


def test_it_says_at_start_up_that_a_single_valve_cannot_hold(spawn, probe, tmp_path):
    profile = write_profile(tmp_path, {"slide": {"valve": {"channel": 0}}}, "exoskeleton.urdf.xacro")
    node = spawn("hardware", profile=profile)
    assert "cannot hold" in probe.status("/hardware: profile").message
    wait_until(lambda: "slide has a single valve, so it cannot hold" in node.output())
    assert "Other machines" not in node.output()


@pytest.mark.parametrize(
    ("stamp_s", "sent_s", "ros_now_s", "age_s"),
    [(0, 5000, 9000, 0), (4999, 5000, 9000, 1), (8999, 9000, 5000, 1), (7, 5000, 8, 1), (6000, 5000, 5000, 1000)],
    ids=["no stamp", "sender behind", "sender ahead", "simulated time", "for later"],
)
def test_the_age_of_a_command_does_not_depend_on_whose_clock_stamped_it(stamp_s, sent_s, ros_now_s, age_s):
    receipt = {"source_timestamp": sent_s * SECOND, "received_timestamp": 0}
    assert read_command(stamped(stamp_s * SECOND, elbow=0.0), receipt, ros_now_s * SECOND).age_s == age_s


def trajectory(*points):
    message = trajectory_message({"elbow": 0.0}, 0.0)
    message.points = [trajectory_message({"elbow": at}, time_s).points[0] for time_s, at in points]
    return read_command(message, {"source_timestamp": 0, "received_timestamp": 0}, 0)


def test_of_several_points_the_first_beyond_the_life_of_a_command_is_headed_for():
    command = trajectory((0.0, 0.1), (0.05, 0.2), (0.5, 0.3), (2.0, 0.4))
    assert (command.positions, command.duration_s, command.other_points) == ([0.3], 0.5, [[0.1], [0.2], [0.4]])
    assert trajectory((0.0, 0.1), (0.05, 0.2)).positions == [0.2]


@pytest.mark.parametrize("times_s", [[], [1, 1], [2, 1], [-1, 1], range(201)], ids=str)
def test_a_trajectory_whose_times_make_no_sense_gives_no_target(times_s):
    assert not trajectory(*((time_s, 0.1) for time_s in times_s)).positions


def test_a_publisher_that_cannot_be_heard_is_named_with_the_remedy(spawn, probe, operator):
    node = spawn("hardware")
    probe.publisher(from_any_publisher(JOINT_COMMANDS, depth=1))
    probe.publisher(from_any_publisher(STOP, depth=1), subscribers=1)
    message = probe.status("/hardware: publishers").message
    assert message.startswith("/joint_commands from ") and message.endswith("reliable, which is the default of ROS")
    wait_until(lambda: "its QoS is best effort" in node.output())
    assert "stop" not in message and "No messages will be received" not in node.output()


def test_a_device_that_answers_only_after_being_mended_is_not_armed(spawn, probe, operator, tmp_path):
    with Maestro(tmp_path) as maestro:
        node = spawn("hardware", arm=True, driver=f"maestro:{maestro.port}")
        maestro.hears = False
        wait_until(lambda: maestro.run(0.0) or "not ready within 10 s" in node.output(), "the request to lapse")
        maestro.hears = True
        wait_until(lambda: maestro.run(0.0) or len(operator.joint_states) > 5, "the device")
        assert [message.reason for message in operator.safety] == ["not armed yet"]


def test_time_in_the_queue_counts_towards_the_age():
    receipt = {"source_timestamp": 1, "received_timestamp": time.time_ns() - 3 * SECOND}
    assert read_command(stamped(0, elbow=0.0), receipt, 0).age_s >= 3
