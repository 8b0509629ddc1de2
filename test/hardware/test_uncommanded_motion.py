"""Opening, closing, stopping, arming and rest move nothing, and only a valid command keeps the limb armed."""

import math
import os
import termios

import pytest

from bci_limb_nodes.control.command import START_S, Command
from bci_limb_nodes.control.controller import Controller
from bci_limb_nodes.robots.profile import load_profile
from support.board import JITTER_US
from support.limbs import Bench
from support.rig import Rig

ARM = load_profile("arm")


def test_arduino_reopen_drops_then_snaps(tmp_path):
    with Rig(tmp_path, ARM, "arduino") as rig:
        rig.driver.close()
        keeper = os.open(rig.device.port, os.O_RDWR | os.O_NOCTTY)
        rig.callback(os.close, keeper)
        mode = termios.tcgetattr(keeper)
        mode[2] |= termios.HUPCL
        termios.tcsetattr(keeper, termios.TCSANOW, mode)
        rig.open()
        rig.arm().run(1, {"right": 1.0})
        rig.run(0.4, {})
        rig.driver.close()
        assert not termios.tcgetattr(keeper)[2] & termios.HUPCL, "the next open would reset the board"
        left_us, closed_s = rig.device.pulse_us(3), rig.device.now_s
        rig.open()
        rig.arm().run(0.5, {})
        pulses = rig.device.pulses(3, closed_s)
    assert left_us > 1800 and len(pulses) >= 49
    assert all(abs(pulse.width_us - left_us) <= 2 * JITTER_US for pulse in pulses)


@pytest.mark.parametrize("start", [round(2048 - 1.58 * 651.9), round(2048 + 1.1 * 651.9)])
def test_dxl_arming_outside_limits_jumps(tmp_path, start):
    with Rig(tmp_path, ARM, "dynamixel") as rig:
        elbow = rig.device.servos[1]
        elbow.position = start
        assert set(rig.arm().run(2, {}, lambda: elbow.position)) == {start}
        rig.run(1.5, {"right" if start < 2048 else "left": 1.0})
        assert rig.latch.armed and 1190 < elbow.position < 2645


@pytest.mark.parametrize("droop", [35, -35])
@pytest.mark.parametrize("restart", [False, True])
def test_dxl_sags_on_each_stop_and_arm(tmp_path, droop, restart):
    with Rig(tmp_path, ARM, "dynamixel") as rig:
        elbow = rig.device.servos[1]
        elbow.droop = droop
        rig.arm().run(1, {})
        start = elbow.position
        for _ in range(5):
            rig.latch.stop("on request")
            if restart:
                rig.driver.close()
                rig.device.run(1)
                rig.open()
            assert set(rig.arm().run(0.8, {}, lambda: elbow.position)) == {start}


def test_a_loaded_joint_that_is_stopped_on_its_way_up_does_not_drop(tmp_path):
    with Rig(tmp_path, ARM, "dynamixel") as rig:
        elbow = rig.device.servos[1]
        elbow.droop = 35
        rig.arm().run(1, {})
        rig.run(0.6, {"right": 1.0})
        rig.latch.stop("on request")
        stopped_at = elbow.position
        assert all(0 <= at - stopped_at < 25 for at in rig.run(1, {}, lambda: elbow.position))


def test_a_pulse_outside_the_range_is_not_armed(tmp_path):
    bench = Bench(ARM)
    bench.device.report, bench.device.positions["elbow"] = {"measured": False}, -1.4
    bench.run(0.02)
    assert "outside its range" in bench.latch.arm("")


def test_false_positions_move_no_target_at_rest_and_only_hold_a_moving_one_back():
    controller = Controller(ARM)
    assert {controller.step({}, 0.08 * step, {"elbow": -1.2})["elbow"] for step in range(20)} == {0.0}
    assert {controller.step({"right": 1}, 0.08 * step, {"elbow": -1.2})["elbow"] for step in range(20, 40)} == {0.0}


def test_armed_for_ever_without_commands():
    bench = Bench(ARM).arm()
    bench.run(4.98)
    assert bench.latch.armed
    bench.run(0.06)
    assert bench.latch.reason == "no command came for 5 s"
    assert bench.run(1, elbow=0.8)[-1]["elbow"] == 0


def test_arming_at_the_start_waits_longer_but_only_for_the_first_command():
    for first_command, wait_s in ((False, START_S), (True, 1)):
        bench = Bench(ARM).arm()
        bench.supervisor.await_start()
        if first_command:
            bench.send(elbow=0.0)
        bench.run(wait_s - 0.04)
        assert bench.latch.armed
        bench.run(0.08)
        assert not bench.latch.armed


@pytest.mark.parametrize(
    "bad",
    [
        Command(["elbow"], [0.0], 0.12, age_s=3.0),
        Command(["elbow"], [0.0], 0.12, blind=True),
        Command(["elbow"], [math.nan]),
        Command(["elbow"], [9.0]),
        Command(["knee"], [0.0]),
        Command([], []),
    ],
)
def test_dropped_commands_keep_it_armed(bad):
    bench = Bench(ARM).arm()
    bench.run(1, elbow=0.0)
    for _ in range(13):
        bench.supervisor.command([bad], bench.now_s)
        bench.run(0.08)
    assert not bench.latch.armed
    assert bench.run(1, elbow=0.8)[-1]["elbow"] == 0


def test_a_dynamixel_that_its_watchdog_stopped_does_not_go_on_to_its_old_goal(tmp_path):
    with Rig(tmp_path, load_profile("arm"), "dynamixel") as rig:
        servo = rig.device.servos[1]
        rig.arm().run(0.6, {})
        servo.blocked = True
        rig.run(0.2, {"right": 1.0})
        rig.device.hears = False
        rig.run(1.0, {})
        rig.device.hears, servo.blocked, stood = True, False, servo.position
        rig.arm().run(1.0, {})
        assert servo.position == pytest.approx(stood, abs=1)
