import math

import pytest

from bci_limb_nodes.control.command import Command
from bci_limb_nodes.hardware.latch import ArmingState
from bci_limb_nodes.hardware.supervisor import Drop
from bci_limb_nodes.robots.profile import load_profile
from support.limbs import Bench, elbow_profile

ARM = load_profile("arm")


@pytest.fixture
def bench():
    return Bench(ARM).arm()


def elbow(history):
    return [positions["elbow"] for positions in history]


def test_nothing_reaches_the_driver_before_arming():
    bench = Bench(ARM)
    bench.run(0.8, elbow=0.5)
    assert bench.device.moves == [] and bench.supervisor.dropped == {Drop.NOT_ARMED: 10}
    assert set(elbow(bench.arm().run(0.5))) == {0}


def test_a_command_that_was_made_before_arming_is_not_run(bench):
    bench.run(0.1)
    bench.send(elbow=0.5, age_s=0.2)
    assert set(elbow(bench.run(0.5))) == {0}


def test_a_command_reaches_the_driver_on_arrival(bench):
    bench.now_s += 0.005
    bench.send(elbow=0.5)
    ((sent_s, setpoints),) = bench.device.moves
    assert sent_s == bench.now_s and setpoints["elbow"].velocity > 0


def test_a_joint_arrives_without_overshoot_and_the_others_stay(bench):
    history = bench.run(1.0, elbow=0.9)
    assert elbow(history) == sorted(elbow(history)) and max(elbow(history)) <= 0.9
    assert history[-1] == pytest.approx({"elbow": 0.9, "wrist": 0, "forearm_rotation": 0, "grasp": 0}, abs=1e-6)


def test_a_repeated_command_takes_the_time_that_it_first_asked_for(bench):
    positions = elbow(bench.run(2.1, elbow=0.6, duration_s=2.0))
    assert (positions[50], positions[-1]) == pytest.approx((0.3, 0.6), abs=0.005)


@pytest.mark.parametrize("start", [-0.7, 0.95])
def test_arming_starts_from_where_the_joint_is(start):
    bench = Bench(ARM)
    bench.device.positions["elbow"] = start
    assert set(elbow(bench.arm().run(0.5))) == {start}


def test_a_joint_far_outside_its_limits_cannot_be_armed():
    bench = Bench(ARM)
    bench.device.positions["elbow"] = 1.6
    bench.run(0.1)
    assert "elbow is at 1.6 rad, outside its limits" in bench.latch.arm("")


@pytest.mark.parametrize(
    ("command", "drop"),
    [
        (Command([], []), Drop.MALFORMED),
        (Command(["elbow", "wrist"], [0.5]), Drop.MALFORMED),
        (Command(["elbow", "elbow"], [0.5, 0.1]), Drop.MALFORMED),
        (Command(["elbow"], [0.5], duration_s=-1), Drop.MALFORMED),
        (Command(["elbow", "knee"], [0.5, 0.5]), Drop.UNKNOWN_JOINT),
        (Command(["elbow", "wrist"], [0.5, math.nan]), Drop.NON_FINITE),
        (Command(["elbow", "wrist"], [0.5, 1.001]), Drop.OUT_OF_RANGE),
        (Command(["elbow"], [0.5], other_points=[[]]), Drop.MALFORMED),
        (Command(["elbow"], [0.5], other_points=[[math.inf]]), Drop.NON_FINITE),
        (Command(["elbow"], [0.5], other_points=[[0.1], [3.0]]), Drop.OUT_OF_RANGE),
        (Command(["elbow"], [0.5], age_s=0.6), Drop.STALE),
        (Command(["elbow"], [0.5], blind=True), Drop.BLIND),
    ],
)
def test_a_bad_command_is_dropped_whole_and_counted(bench, command, drop):
    bench.run(1.0)
    bench.supervisor.command([command], bench.now_s)
    assert set(elbow(bench.run(0.3))) == {0}
    assert bench.supervisor.dropped == {drop: 1} and bench.latch.armed


@pytest.mark.parametrize("settings", [{}, {"acceleration": 2}])
def test_motion_ends_within_200_ms_of_the_last_command(tmp_path, settings):
    bench = Bench(elbow_profile(tmp_path, **settings)).arm()
    bench.run(0.4, elbow=-1.3)
    bench.send(elbow=-1.3)
    positions = elbow(bench.run(0.9))
    assert positions[0] > positions[5] > positions[9] == positions[-1] > -1.2


def test_the_wait_for_the_first_command_after_arming_at_the_start_is_not_silence(bench):
    bench.supervisor.await_start()
    bench.run(29.0)
    assert bench.run(1.0, elbow=0.5)[-1]["elbow"] == pytest.approx(0.5)


@pytest.mark.parametrize("ticking", [True, False], ids=["sender frozen", "supervisor frozen"])
def test_a_sender_that_comes_back_after_a_second_moves_nothing(bench, ticking):
    bench.run(0.2, elbow=0.9)
    if ticking:
        bench.run(1.1)
    else:
        bench.now_s += 1.1
    before = bench.device.positions["elbow"]
    assert set(elbow(bench.run(1.0, elbow=0.9))) == {before}
    assert bench.latch.state is ArmingState.DISARMED


def test_a_stop_halts_at_once_and_lasts_until_a_reset(bench):
    bench.run(0.2, elbow=0.9)
    bench.latch.stop("on request")
    n_moves = len(bench.device.moves)
    assert bench.device.halted
    bench.latch.disarm("by mistake")
    assert "Reset it first" in bench.latch.arm("")
    assert bench.latch.reset() == "" and bench.latch.state is ArmingState.DISARMED
    bench.run(0.5, elbow=0.9)
    assert len(bench.device.moves) == n_moves


@pytest.mark.parametrize(
    ("report", "reason"),
    [
        ({"stop_pressed": True}, "the stop button is pressed"),
        ({"fault": "The cable is out."}, "The cable is out"),
        ({"ready": False}, "the device is not answering"),
        ({"positions": {"wrist": math.nan}}, "the position of wrist is not a number"),
    ],
)
def test_trouble_at_the_device_stops_the_limb_and_bars_a_reset_while_it_lasts(bench, report, reason):
    bench.device.report = report
    bench.run(0.02)
    assert (bench.latch.state, bench.latch.reason, bench.latch.reset()) == (ArmingState.STOPPED, reason, reason)
    bench.device.report = {}
    bench.run(1.0)
    assert bench.latch.state is ArmingState.STOPPED and bench.latch.reset() == ""


def test_a_device_that_is_still_starting_bars_arming_but_is_no_stop():
    bench = Bench(ARM)
    bench.device.report = {"ready": False, "fault": "no answer yet"}
    bench.run(1.0)
    assert bench.latch.arm("") == "no answer yet" and bench.latch.state is ArmingState.DISARMED


@pytest.mark.parametrize(("measured", "state"), [(True, ArmingState.STOPPED), (False, ArmingState.ARMED)])
def test_a_measured_joint_that_does_not_follow_stops_the_limb(bench, measured, state):
    bench.device.stuck, bench.device.report = True, {"measured": measured}
    bench.run(0.4, elbow=0.9)
    assert bench.latch.state is state
    assert ("elbow is not following" in bench.latch.reason) == measured
