"""Limits on effort, and what a blocked joint does."""

import struct

import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import TICK_S, force_caution
from bci_limb_nodes.robots.profile import load_profile
from support import dynamixel
from support.board import RELEASED_FIRMWARE, SteppedBoard
from support.driving import edited_profile
from support.limbs import elbow_profile
from support.rig import Rig

ARM = load_profile("arm")
SERVO = {"channel": 0, "zero": 1590, "scale": 450, "range": [1000, 2000]}
SENSE = {"input": 6, "zero": 2.5, "scale": 0.5}


@pytest.mark.parametrize("push_s", [0.16, 0.24, 0.4, 2.0])
@pytest.mark.parametrize("label", ["left", "right"])
def test_dxl_blocked_joint_keeps_pressing(tmp_path, push_s, label):
    with Rig(tmp_path, ARM, "dynamixel") as rig:
        elbow = rig.device.servos[1]
        rig.arm().run(0.48, {})
        elbow.blocked = True
        shares = rig.run(push_s, {label: 1.0}, lambda: elbow.pwm) + rig.run(3, {}, lambda: elbow.pwm)
        assert 0 < sum(share != 0 for share in shares) * TICK_S <= 0.3
        assert rig.latch.armed and rig.supervisor.blocked == ["elbow"]

        elbow.blocked = False
        assert set(rig.run(1, {}, lambda: elbow.position)) == {2048}
        rig.run(0.8, {label: 1.0})
        assert abs(elbow.position - 2048) > 300 and not rig.supervisor.blocked


def test_a_blocked_joint_can_be_drawn_back(tmp_path):
    with Rig(tmp_path, ARM, "dynamixel") as rig:
        elbow = rig.device.servos[1]
        elbow.blocked = True
        rig.arm().run(1, {"right": 1.0})
        elbow.blocked = False
        path = rig.run(1, {"left": 1.0}, lambda: elbow.position)
    assert max(path) == 2048 and path[-1] < 1850


def test_a_grasp_keeps_its_holding_effort_through_a_stop_until_it_is_released(tmp_path):
    with Rig(tmp_path, ARM, "dynamixel") as rig:
        hand = rig.device.servos[4]
        rig.arm().run(0.4, {"grasp": 1.0})
        hand.blocked = True
        # The stall torque of an XM430-W350 is 4.8 N m at its highest voltage.
        torques = rig.run(1, {"grasp": 1.0}, lambda: hand.pwm * 4.8)
        assert max(torques) == pytest.approx(2, abs=0.01) and max(torques) <= 2
        torques = torques[15:] + rig.run(1, {}, lambda: hand.pwm * 4.8)
        rig.latch.stop("on request")
        torques += rig.arm().run(1, {}, lambda: hand.pwm * 4.8)
        assert all(0.49 < torque <= 0.5 for torque in torques)
        assert rig.supervisor.feedback.efforts["grasp"] == pytest.approx(0.5 * 4.1 / 4.8, abs=0.01)
        hand.blocked = False
        rig.run(1, {"release": 1.0})
        assert hand.position < 2048


@pytest.mark.parametrize(("model", "pwm_limit", "goal_pwm"), [(1020, 885, 184), (1120, 885, 68), (1200, 700, 700)])
def test_the_pwm_limit_follows_the_model_and_the_profile(tmp_path, model, pwm_limit, goal_pwm):
    with Rig(tmp_path, edited_profile(tmp_path, "arm", "elbow:\n", "elbow:\n    effort: 1\n"), "dynamixel") as rig:
        elbow = rig.device.servos[1]
        struct.pack_into("<H", elbow.table, dynamixel.MODEL, model)
        struct.pack_into("<H", elbow.table, dynamixel.PWM_LIMIT, pwm_limit)
        rig.arm().run(0.2, {})
        assert rig.latch.armed and elbow.word(dynamixel.GOAL_PWM) == goal_pwm
        assert force_caution(rig.profile, rig.supervisor.feedback) == ""


def test_an_unknown_model_runs_and_is_said_to_have_no_limit(tmp_path):
    with Rig(tmp_path, ARM, "dynamixel") as rig:
        struct.pack_into("<H", rig.device.servos[2].table, dynamixel.MODEL, 9999)
        rig.arm().run(0.2, {})
        assert rig.latch.armed
        assert force_caution(ARM, rig.supervisor.feedback) == "This driver does not limit the force of wrist"


def test_the_built_in_physics_keeps_to_a_lowered_effort_and_reports_it(tmp_path):
    with Rig(tmp_path, elbow_profile(tmp_path), "sim") as rig:
        weight = rig.arm().run(0.5, {}, lambda: rig.supervisor.feedback.efforts["elbow"])[-1]
    assert weight > 0.5
    with Rig(tmp_path, elbow_profile(tmp_path, effort=1.05 * weight), "sim") as rig:
        efforts = rig.arm().run(1, {"flex": 1.0}, lambda: rig.supervisor.feedback.efforts["elbow"])
    assert max(efforts) == pytest.approx(1.05 * weight)


def test_the_firmware_backs_a_servo_off_when_its_current_is_too_high(tmp_path):
    with Rig(tmp_path, elbow_profile(tmp_path, effort=2, servo=SERVO, current_sense=SENSE), "arduino") as rig:
        board = rig.device

        def obstacle():
            """A spring that begins at 1700 us, and takes the joint's whole effort 20 us further on."""
            effort = max((board.pulse_us(3) or 0) - 1700, 0) / 10
            board.set_voltage(6, min(2.5 + 0.5 * effort, 5))
            return effort

        obstacle()
        rig.arm().run(0.2, {}, obstacle)
        assert rig.supervisor.feedback.efforts["elbow"] == pytest.approx(0, abs=0.03)
        efforts = rig.run(1.5, {"flex": 1.0}, obstacle)
        assert 0 < sum(effort > 2 for effort in efforts) * TICK_S <= 0.3 and efforts[-1] < 2
        assert "pressed harder than its effort" in rig.latch.reason


def test_a_starting_current_is_no_overload(tmp_path):
    with Rig(tmp_path, elbow_profile(tmp_path, effort=2, servo=SERVO, current_sense=SENSE), "arduino") as rig:
        rig.device.set_voltage(6, 2.5)
        rig.arm()
        for volts in (0.5, 4.5) * 3:
            rig.device.set_voltage(6, volts)
            rig.run(0.06, {})
            assert abs(rig.supervisor.feedback.efforts["elbow"]) == pytest.approx(4, abs=0.05)
            rig.device.set_voltage(6, 2.5)
            rig.run(0.1, {})
        assert rig.latch.armed


def test_the_released_firmware_still_drives_a_limb_but_takes_no_sensor(tmp_path):
    with Rig(tmp_path, ARM, "arduino", SteppedBoard(tmp_path, RELEASED_FIRMWARE)) as rig:
        rig.arm().run(1, {"right": 1.0})
        assert rig.latch.armed and rig.device.pulse_us(3) > 1800
        assert "elbow, wrist, forearm_rotation, grasp, and a jam" in force_caution(ARM, rig.supervisor.feedback)
        rig.driver.close()
        rig.profile = elbow_profile(tmp_path, effort=2, servo=SERVO, current_sense=SENSE)
        rig.open()
        rig.run(1)
        assert "reads no current sensor" in rig.latch.arm("")


def test_a_sensor_that_cannot_show_the_limit_is_refused(tmp_path):
    with pytest.raises(InputError, match="a swing of 10 V"):
        elbow_profile(tmp_path, servo=SERVO, current_sense=SENSE)
