"""The real driver against the real firmware, judged by the board's pins."""

import math
from dataclasses import replace
from itertools import pairwise
from statistics import median

import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import DigitalOutputs, Setpoint, open_driver
from bci_limb_nodes.robots.profile import load_profile
from support.board import JITTER_US
from support.driving import Host, edited_profile

ELBOW, WRIST, ROTATION, GRASP = 3, 4, 5, 6
MOTOR = 3
A0, A1, A2 = 14, 15, 16
VALVES = "valves: {positive: 0, negative: 1}"
WITH_MOTOR = "motor: {channel: 0, direction: 1, zero: 1500, scale: 5000, range: [1000, 2000]}"


@pytest.fixture
def connect(board):
    drivers = []

    def connect(profile="arm"):
        profile = load_profile(profile) if isinstance(profile, str) else profile
        drivers.append(open_driver(f"arduino:{board.port}", profile))
        host = Host(drivers[-1], profile, board)
        host.connect()
        return host

    yield connect
    for driver in drivers:
        driver.close()


def pulse_is(board, pin, width_us):
    return lambda _: board.pulse_us(pin) == pytest.approx(width_us, abs=JITTER_US)


def swing_elbow(host, board):
    host.arm(elbow=-0.4)
    start_us = 1590 + 450 * host.positions["elbow"]
    host.until(lambda _: (board.pulse_us(ELBOW) or math.inf) < start_us - 20)


def test_no_pin_changes_before_the_first_move(board, connect):
    feedback = connect().run(0.2)
    assert feedback.ready and not feedback.fault and not feedback.positions
    assert not any(board.edges(pin) for pin in range(3, 20))


def test_pulses_follow_the_calibration_every_20_ms(board, connect):
    host = connect()
    host.positions = {"elbow": -1.0, "wrist": 0.5, "forearm_rotation": 1.0, "grasp": 0.0}
    host.arm()
    feedback = host.until(lambda _: len(board.pulses(GRASP)) > 15)
    for pin, width_us in {ELBOW: 1140, WRIST: 1725, ROTATION: 1880, GRASP: 1200}.items():
        widths_us = [pulse.width_us for pulse in board.pulses(pin)]
        assert median(widths_us) == pytest.approx(width_us, abs=1)
        assert widths_us == pytest.approx([width_us] * len(widths_us), abs=JITTER_US)
        rises_s = [edge.board_s for edge in board.edges(pin) if edge.high]
        assert all(later - earlier == pytest.approx(0.02, abs=2e-5) for earlier, later in pairwise(rises_s))
    assert feedback.positions == pytest.approx(host.positions, abs=0.002) and not feedback.measured


def test_a_jump_is_slowed_to_the_speed_limit(board, connect):
    host = connect()
    host.arm()
    host.until(pulse_is(board, ELBOW, 1590))
    host.positions["elbow"] = 0.5
    host.until(pulse_is(board, ELBOW, 1815))
    step_us = load_profile("arm").joints[0].limits.speed * 450 * 0.02
    steps_us = [later.width_us - earlier.width_us for earlier, later in pairwise(board.pulses(ELBOW))]
    assert step_us <= max(steps_us) <= 1.25 * step_us + 1 + JITTER_US


FAILURES = {
    "unplugged": (lambda board: board.unplug(), lambda board: board.plug(), "disconnected"),
    "cut": (lambda board: board.cut_line(), lambda board: board.cut_line(False), "stopped answering"),
    "noise": (lambda board: board.noise(), lambda board: board.noise(0), "damaged|answering"),
    "reset": (lambda board: board.reset(), lambda board: None, "restarted"),
}


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("profile", ["arm", "exoskeleton"])
def test_a_failed_link_ends_motion_and_reconnecting_causes_none(board, connect, profile, failure):
    fail, mend, message = FAILURES[failure]
    host, valves = connect(profile), [A0, A1]
    if profile == "arm":
        swing_elbow(host, board)
    else:
        host.arm(slide=0.06)
        host.until(lambda _: board.is_high(A0))
    failed_s = fail(board)
    host.until(lambda feedback: feedback.fault)
    host.run(0.1)
    mend(board)
    host.connect()
    assert host.run(0.2).fault, "a host that carries on must keep hearing of the fault"
    assert any(words in host.faults[0] for words in message.split("|")), host.faults[0]
    pins = {"servo_pins": [] if failure == "reset" else [ELBOW], "drive_pins": valves}
    assert board.stop_time_s(failed_s, **pins) < 0.25
    assert failure != "reset" or not board.pulses(ELBOW, failed_s + 0.1)

    host.halt()
    assert not host.tick().fault
    armed_s = board.now_s
    host.arm(**({"elbow": 0.4} if profile == "arm" else {"slide": -0.06}))
    host.until(lambda _: board.last_motion_s(drive_pins=valves) > armed_s)


def test_the_firmware_stops_a_motor_when_the_host_dies(board, connect, tmp_path):
    host = connect(edited_profile(tmp_path, "exoskeleton", VALVES, WITH_MOTOR))
    host.arm(slide=0.06)
    host.until(pulse_is(board, MOTOR, 1800))
    died_s = host.now_s
    board.wait(0.4)
    assert board.pulse_us(MOTOR) == pytest.approx(1500, abs=JITTER_US)
    assert board.stop_time_s(died_s) < 0.25
    assert "watchdog" in host.run(0.1).fault
    assert board.pulse_us(MOTOR) == pytest.approx(1500, abs=JITTER_US)


def test_a_halted_servo_holds_where_the_driver_says(board, connect):
    host = connect()
    swing_elbow(host, board)
    host.positions["elbow"] = -1.3
    host.run(0.1)
    host.halt()
    halted_s = board.now_s
    feedback = host.run(0.3)
    assert board.stop_time_s(halted_s) < 0.05
    assert board.pulses(ELBOW, halted_s + 0.2)
    assert board.pulse_us(ELBOW) == pytest.approx(1590 + 450 * feedback.positions["elbow"], abs=JITTER_US)
    assert not host.faults


def test_a_flood_of_commands_does_not_delay_a_halt(board, connect):
    host = connect("exoskeleton")
    host.arm(slide=0.06)
    host.until(lambda _: board.is_high(A0))
    for _ in range(500):
        host.driver.move({"slide": Setpoint(0.0, 0.06)}, board.now_s)
    host.halt()
    halted_s = board.now_s
    host.until(lambda _: not board.is_high(A0))
    assert board.stop_time_s(halted_s, drive_pins=[A0]) < 0.05


def test_a_halt_that_is_lost_is_sent_again(board, connect):
    host = connect("exoskeleton")
    host.arm(slide=0.06)
    host.until(lambda _: board.is_high(A0))
    board.cut_line()
    host.halt()
    board.run(0.004)
    board.cut_line(False)
    host.arm(slide=-0.06)
    host.until(lambda _: board.is_high(A1))
    assert not host.faults


def test_the_stop_button_ends_motion_and_its_release_starts_none(board, connect):
    host = connect()
    swing_elbow(host, board)
    pressed_s = board.press_stop()
    board.run(0.004)
    board.release_stop()
    assert host.until(lambda feedback: feedback.stop_pressed) and host.run(0.2).stop_pressed
    assert board.stop_time_s(pressed_s) < 0.05
    host.halt()
    host.until(lambda feedback: not feedback.stop_pressed)
    board.press_stop()
    host.until(lambda feedback: feedback.stop_pressed)
    host.arm(elbow=0.4)
    host.run(0.2)
    assert board.stop_time_s(pressed_s) < 0.05


def test_a_new_host_learns_where_the_servos_were_left_unless_power_was_lost(board, connect):
    host = connect()
    host.positions["elbow"] = -1.0
    host.arm()
    host.until(pulse_is(board, ELBOW, 1140))
    host.driver.close()
    reset_s = board.reset(boot_s=0.5)
    host = connect()
    assert host.feedback.positions["elbow"] == pytest.approx(-1.0) and not host.faults
    assert not board.pulses(ELBOW, reset_s + 0.1)
    host.driver.close()
    board.power_cycle()
    assert not connect().feedback.positions


def test_two_valves_are_never_open_together_and_close_to_hold(board, connect):
    host = connect("exoskeleton")
    for velocity, expected in [(0.06, (True, False)), (-0.06, (False, True)), (0.06, (True, False)), (0, (False,) * 2)]:
        host.arm(slide=velocity)
        host.until(lambda _, expected=expected: (board.is_high(A0), board.is_high(A1)) == expected)
    edges = sorted(board.edges(A0) + board.edges(A1), key=lambda edge: edge.board_s)
    assert [edge.high for edge in edges] == [True, False] * 3


def test_a_single_valve_stays_as_it_is_at_rest_and_through_a_fault(board, connect, tmp_path):
    host = connect(edited_profile(tmp_path, "exoskeleton", VALVES, "valve: {channel: 2, direction: -1}"))
    host.arm(slide=-0.06)
    host.until(lambda _: board.is_high(A2))
    host.arm()
    host.run(0.1)
    board.unplug()
    host.halt()
    host.until(lambda feedback: feedback.fault)
    board.plug()
    host.arm()
    host.run(0.1)
    assert len(board.edges(A2)) == 1
    host.arm(slide=0.06)
    host.until(lambda _: not board.is_high(A2))


def test_lamps_need_no_joints_and_come_back_after_a_reset(board, connect):
    host = connect(replace(load_profile("arm"), joints=()))
    assert isinstance(host.driver, DigitalOutputs)
    host.driver.set_output(2, True)
    host.driver.set_output(7, True)
    host.until(lambda _: board.is_high(A2) and board.is_high(12))
    host.driver.set_output(7, False)
    board.wait(0.3)
    assert board.is_high(A2) and not board.is_high(12)
    board.reset()
    host.until(lambda _: len(board.edges(A2)) == 3)
    assert not board.is_high(12)


@pytest.mark.parametrize(("output", "message"), [(1, "valve of slide"), (8, "0 to 7"), (-1, "0 to 7")])
def test_a_lamp_cannot_take_a_valve_or_a_missing_output(connect, output, message):
    with pytest.raises(InputError, match=message):
        connect("exoskeleton").driver.set_output(output, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("finger", "servo: {channel: 0", "servo: {channel: 8", "joints.finger uses channel 8"),
        ("finger", "[1000, 2000]", "[1000, 2600]", "longest pulse is 2500"),
        ("finger", "servo:", "# servo:", "does not say how it is wired"),
        ("exoskeleton", "negative: 1", "negative: 9", "joints.slide uses output 9"),
    ],
)
def test_wiring_that_the_board_lacks_is_refused(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        open_driver(f"arduino:{tmp_path}/port", edited_profile(tmp_path, name, old, new))
