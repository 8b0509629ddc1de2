"""What a device or a profile says is checked, and a reckoned position follows what was sent."""

import struct

import pytest

from bci_limb_nodes.robots.profile import load_profile, profile_names
from support import dynamixel
from support.limbs import write_profile
from support.rig import Rig

ARM = load_profile("arm")


@pytest.mark.parametrize(
    ("address", "name"), [(dynamixel.VELOCITY, "Profile Velocity"), (dynamixel.GOAL_PWM, "Goal PWM")]
)
def test_dxl_setup_is_not_read_back(tmp_path, address, name):
    with Rig(tmp_path, ARM, "dynamixel") as rig:
        hand = rig.device.servos[4]
        write = hand.write
        hand.write = lambda at, data: at == address or write(at, data)
        rig.arm().run(0.08, {})
        assert not rig.latch.armed and "ID 4 did not take" in rig.latch.reason and name in rig.latch.reason


@pytest.mark.parametrize(
    ("address", "value", "words"),
    [(dynamixel.MAX_POSITION, 2500, "0 to 2500"), (dynamixel.MIN_POSITION, 1500, "1500 to 4095")],
)
def test_position_limits_in_a_servo_must_cover_the_joint(tmp_path, address, value, words):
    with Rig(tmp_path, ARM, "dynamixel") as rig:
        struct.pack_into("<i", rig.device.servos[1].table, address, value)
        rig.run(0.5)
        assert f"takes goals from {words}, but elbow needs 1201 to 2635" in rig.latch.arm("")


def test_a_homing_offset_that_puts_the_wrap_inside_the_travel_is_refused(tmp_path):
    wiring = {"channel": 1, "zero": 1000, "scale": 651.9, "range": [0, 2000]}
    with Rig(tmp_path, load_profile(write_profile(tmp_path, {"elbow": {"dynamixel": wiring}})), "dynamixel") as rig:
        struct.pack_into("<i", rig.device.servos[1].table, dynamixel.HOMING_OFFSET, 500)
        rig.run(0.5)
        assert "takes goals from 500 to 4095" in rig.latch.arm("")


@pytest.mark.parametrize(
    ("kind", "limit", "settings", "words"),
    [
        ("revolute", 'upper="1.6" velocity="60"', {}, "velocity of 60 in the URDF, which looks like degrees"),
        ("revolute", 'upper="90" velocity="1"', {}, "limits of 0 to 90 in the URDF, which looks like degrees"),
        ("revolute", 'upper="1.6" velocity="1"', {"tolerance": 5}, "tolerance of 5, which looks like degrees"),
        ("prismatic", 'upper="300" velocity="0.1"', {}, "which looks like millimetres"),
    ],
)
def test_profile_in_degrees_is_accepted(tmp_path, kind, limit, settings, words):
    (tmp_path / "brace.urdf").write_text(
        f'<robot name="brace"><link name="a"/><link name="b"/><joint name="flexion" type="{kind}"><parent link="a"/>'
        f'<child link="b"/><limit lower="0" {limit} effort="8"/></joint></robot>'
    )
    profile = load_profile(write_profile(tmp_path, {"flexion": settings}, "brace.urdf"))
    (caution,), (joint,) = profile.cautions, profile.joints
    assert words in caution
    assert joint.tolerance <= joint.limits.upper / 4


@pytest.mark.parametrize("name", profile_names())
def test_no_profile_of_ours_draws_a_caution(name):
    assert load_profile(name).cautions == []


@pytest.mark.parametrize(
    "script",
    [
        [("left", 2.0), ("rest", 0.96), ("right", 2.0), ("rest", 0.96)] * 2,
        [("left", 0.16), ("rest", 0.64)] * 12 + [("right", 1.92), ("rest", 0.64)],
    ],
)
def test_valve_position_drifts(tmp_path, script):
    with Rig(tmp_path, load_profile("exoskeleton"), "arduino") as rig:
        rig.arm()
        for label, for_s in script:
            rig.run(for_s, {label: 1.0})
        out_s, back_s = (sum(pulse.width_us for pulse in rig.device.pulses(pin)) / 1e6 for pin in (14, 15))
        assert rig.supervisor.positions["slide"] == pytest.approx(0.06 * (out_s - back_s), abs=0.002)
        assert min(out_s, back_s) > 1.5
        assert len(rig.device.pulses(14) + rig.device.pulses(15)) <= len(script), "the valves chatter"
