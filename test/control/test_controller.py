import math

import pytest

from bci_limb_nodes.control.command import LIFE_S, StampTranslator
from bci_limb_nodes.control.controller import Controller
from bci_limb_nodes.hardware.latch import ArmingState
from bci_limb_nodes.robots.profile import load_profile
from support.limbs import Bench, elbow_profile

ARM = load_profile("arm")
SECOND = 10**9


def after_one_second(efforts, profile=ARM):
    controller = Controller(profile)
    return [controller.step(efforts, 50 + step / 10) for step in range(11)][-1]


def test_a_class_moves_its_own_joint_at_the_speed_of_its_law():
    expected = {"elbow": 0, "wrist": -0.4, "forearm_rotation": 0, "grasp": 0}
    assert after_one_second({"wrist_extend": 0.5}) == pytest.approx(expected)


def test_opposing_muscles_cancel():
    assert after_one_second({"elbow_flex": 0.9, "elbow_extend": 0.4})["elbow"] == pytest.approx(0.35)


@pytest.mark.parametrize(
    "efforts", [{}, {"rest": 1}, {"wave": 1}, {"right": math.nan}, {"right": math.inf}, {"right": -1}]
)
def test_senseless_efforts_move_nothing(efforts):
    assert not any(after_one_second(efforts).values())


def test_valves_have_one_speed_whatever_the_effort():
    assert after_one_second({"right": 0.3}, load_profile("exoskeleton"))["slide"] == pytest.approx(-0.06)


@pytest.mark.parametrize("next_s", [60.0, 3.0, 10.0, math.nan, math.inf])
def test_a_gap_or_a_step_back_in_time_moves_nothing(next_s):
    controller = Controller(ARM)
    controller.step({"right": 1}, 10.0)
    assert controller.step({"right": 1}, next_s)["elbow"] == 0


@pytest.mark.parametrize("law", [{"name": "velocity"}, {"name": "pid", "ki": 20}])
def test_a_target_that_is_held_at_a_limit_leaves_it_at_once(tmp_path, law):
    controller = Controller(elbow_profile(tmp_path, law=law))
    targets = [controller.step({"flex": 1}, step / 10)["elbow"] for step in range(300)]
    assert max(targets) == 0.9
    assert controller.step({"extend": 1}, 30.0)["elbow"] < 0.85


def drive_the_limb(bench, controller, efforts, times_s):
    for time_s in times_s:
        bench.send(LIFE_S, **controller.step(efforts, time_s, bench.supervisor.positions))


def test_decisions_give_an_even_speed_and_rest_ends_it():
    bench, controller, speeds = Bench(ARM).arm(), Controller(ARM), []
    for step in range(20):
        drive_the_limb(bench, controller, {"right": 1} if step < 15 else {}, [step * 0.08])
        bench.run(0.08)
        speeds.append([setpoints["elbow"].velocity for _, setpoints in bench.device.moves[-4:]])
    assert [speed for four in speeds[5:15] for speed in four] == pytest.approx([0.7] * 40, rel=0.02)
    assert speeds[16][-1] == 0
    assert bench.device.positions["elbow"] == pytest.approx(14 * 0.08 * 0.7, abs=1e-6)


def test_half_second_bursts_move_the_limb_in_steps_that_end_when_the_person_rests():
    bench, controller, positions = Bench(ARM).arm(), Controller(ARM), []
    for burst in range(7):
        drive_the_limb(bench, controller, {"left": 1} if burst < 4 else {}, [(6 * burst + k) * 0.08 for k in range(6)])
        history = [at["elbow"] for at in bench.run(0.48)]
        assert history[10] == history[-1]
        positions.append(history[-1])
    assert bench.latch.armed
    assert positions[3] < -0.6
    assert abs(positions[-1] - positions[3]) <= 1.5 * LIFE_S + 1e-9


def test_a_stuck_joint_is_noticed_although_its_target_is_held_back():
    bench, controller = Bench(ARM).arm(), Controller(ARM)
    bench.device.stuck = True
    for step in range(20):
        drive_the_limb(bench, controller, {"left": 1}, [step * 0.08])
        bench.run(0.08)
    assert bench.latch.state is ArmingState.STOPPED
    assert controller.step({"left": 1}, 1.6, {"elbow": 0.0})["elbow"] > -0.5


def test_stamps_on_this_clock_are_kept_so_that_a_backlog_shows():
    translate = StampTranslator().translate
    assert translate(100 * SECOND, 100 * SECOND + 5) == 100 * SECOND
    assert translate(101 * SECOND, 104 * SECOND) == 101 * SECOND


@pytest.mark.parametrize("first_s", [0, 7, 10**6])
def test_stamps_on_another_clock_give_way_to_the_present(first_s):
    translate = StampTranslator().translate
    nows = [(1000 + 2 * step) * SECOND for step in range(5)]
    assert [translate((first_s + step) * SECOND, now) for step, now in enumerate(nows)] == nows


def test_a_replay_after_a_live_signal_is_seen_to_be_on_another_clock():
    translate = StampTranslator().translate
    translate(100 * SECOND, 100 * SECOND)
    assert translate(5 * SECOND, 101 * SECOND) == 101 * SECOND
