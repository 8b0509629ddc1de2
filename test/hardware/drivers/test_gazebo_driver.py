"""The ``gazebo`` driver, in a real Gazebo."""

import os
import re
import signal
import time
from itertools import pairwise

import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.checkup import Verdict, check_gazebo
from bci_limb_nodes.hardware.driver import TICK_S, open_driver
from bci_limb_nodes.hardware.drivers.cups import CUPS
from bci_limb_nodes.hardware.drivers.gazebo.address import default_world, read_address, with_window
from bci_limb_nodes.hardware.drivers.gazebo.model import servos
from bci_limb_nodes.robots.profile import load_profile, profile_names
from support.limbs import write_profile
from support.waiting import wait_until

ARM = load_profile("arm")
_RAMP_S = 4.0
BLOCK = """<sdf version="1.9"><model name="block"><static>true</static><pose>0.2 0 0.72 0 0 0</pose><link name="block">
  <collision name="block"><geometry><box><size>0.1 0.3 0.05</size></box></geometry></collision></link></model></sdf>"""
# No masses, a link named as its joint, a lost mesh, a joint with no stops, and one whose range leaves out 0.
ROUGH = """<robot name="rough"><link name="base"/><link name="turn"/>
  <link name="tip"><visual><geometry><mesh filename="package://gone/tip.stl"/></geometry></visual></link>
  <joint name="turn" type="continuous"><parent link="base"/><child link="turn"/></joint>
  <joint name="bend" type="revolute"><parent link="turn"/><child link="tip"/><origin xyz="0 0.2 0"/>
    <limit lower="0.3" upper="1" velocity="2" effort="0"/></joint></robot>"""


def errors(limb, leaders):
    """How far each joint is from where these positions of its leader put it, as a share of its travel."""
    travels = {joint.name: joint.limits.upper - joint.limits.lower for joint in limb.profile.joints}
    return {
        servo.joint: abs((limb.driver.positions[servo.joint] - servo.offset) / servo.multiplier - leaders[servo.leader])
        / travels[servo.leader]
        for servo in servos(limb.profile)
    }


def until(done, limb, **command):
    wait_until(lambda: limb.run(0.1, **command) and done(), "the world")


def test_every_limb_holds_still_and_tracks_ramps_to_both_limits_in_one_world(gazebo):
    limbs = [gazebo.limb(load_profile(name)) for name in profile_names()]
    assert sum("gz sim" in command for command in gazebo.processes().values()) == 1
    assert len(errors(limbs[0], limbs[0].supervisor.positions)) == 7
    for limb in limbs:
        limb.run(0.5)
    for limb in limbs:
        limb.run(0.1)
        limb.arm()
        assert max(errors(limb, {joint.name: joint.home for joint in limb.profile.joints}).values()) < 0.001
    for end in ("lower", "upper", "lower"):
        goals = [{joint.name: getattr(joint.limits, end) for joint in limb.profile.joints} for limb in limbs]
        end_s = limbs[0].supervisor.feedback.time_s + 2 * _RAMP_S
        while any(max(errors(limb, goal).values()) > 0.001 for limb, goal in zip(limbs, goals, strict=True)):
            assert limbs[0].supervisor.feedback.time_s < end_s
            time.sleep(TICK_S)
            for limb, goal in zip(limbs, goals, strict=True):
                sent = {name: setpoint.position for name, setpoint in limb.supervisor.setpoints.items()}
                limb.tick(_RAMP_S, **goal)
                assert limb.latch.armed, limb.latch.reason
                assert max(errors(limb, sent).values()) < 0.02


def test_a_pause_and_a_slow_world_are_no_fault_a_stop_holds_and_a_dead_gazebo_is_a_fault(gazebo):
    limb = gazebo.limb(ARM)
    limb.arm()
    ramp = {"duration_s": 30.0, "elbow": -1.3}
    request = gazebo.request("control", "WorldControl", "pause: true")
    until(lambda: request.poll() is not None, limb, **ramp)
    limb.run(0.3, **ramp)
    # At top speed, and for longer than any watchdog.
    paused = limb.run(2.5, elbow=0.9)
    assert paused[0] == paused[-1] and limb.latch.armed and not limb.supervisor.blocked

    for service in (
        ("set_physics", "Physics", "max_step_size: 0.005, real_time_factor: 0.1"),
        ("control", "WorldControl", ""),
    ):
        request = gazebo.request(*service)
        while request.poll() is None:
            paused += limb.run(0.1, elbow=0.9)
    slow = paused + limb.run(2.0, elbow=0.9)
    assert limb.latch.armed and not limb.supervisor.blocked
    assert 0.05 < slow[-1][1]["elbow"] - slow[0][1]["elbow"] < 0.7
    for (before_s, before), (after_s, after) in pairwise(slow):
        assert abs(after["elbow"] - before["elbow"]) <= 1.5 * (after_s - before_s) + 1e-6

    request = gazebo.request("set_physics", "Physics", "max_step_size: 0.005, real_time_factor: 1")
    until(lambda: request.poll() is not None, limb, **ramp)
    limb.run(0.2, elbow=-1.3)
    limb.latch.stop("for a test")
    stopped_at = limb.supervisor.positions["elbow"]
    assert stopped_at > -1.0 and limb.run(1.0, elbow=-1.3)[-1][1]["elbow"] == pytest.approx(stopped_at, abs=0.01)

    assert limb.latch.reset() == ""
    os.kill(next(pid for pid, command in gazebo.processes().items() if "gz sim" in command), signal.SIGKILL)
    until(lambda: limb.latch.state == "stopped", limb)
    assert limb.latch.reason == limb.latch.reset() == "Gazebo has ended"


def test_a_labs_running_world_is_joined_and_left_and_its_end_is_a_fault(gazebo, tmp_path):
    (tmp_path / "rough.urdf").write_text(ROUGH)
    rough = load_profile(write_profile(tmp_path, {"turn": {"range": [-1, 1], "velocity": 2}, "bend": {}}, "rough.urdf"))
    (tmp_path / "ward.sdf").write_text('<sdf version="1.9"><world name="ward"/></sdf>')
    with pytest.raises(InputError, match="no running world called ward"):
        gazebo.limb(rough, "gazebo:ward")
    server = gazebo.start("sim", "-s", "-r", tmp_path / "ward.sdf")
    wait_until(lambda: "/world/ward/control" in gazebo.gz("service", "--list"), "the world")
    first, second = gazebo.limb(rough, "gazebo:ward"), gazebo.limb(rough, f"gazebo:{tmp_path}/ward.sdf")
    first.driver.close()
    assert re.findall(r"- (limb\w*)", gazebo.gz("model", "--list")) == ["limb_2"]
    second.arm()
    goals = {"turn": -1.0, "bend": 1.0}
    until(lambda: second.supervisor.positions == pytest.approx(goals, abs=1e-3), second, **goals)
    server.kill()
    until(lambda: second.latch.state == "stopped", second, **goals)
    assert "Gazebo does not answer" in second.latch.reason


def test_an_added_model_blocks_the_arm_which_backs_off(gazebo, tmp_path):
    (tmp_path / "block.sdf").write_text(BLOCK)
    limb = gazebo.limb(ARM, f"gazebo:model={tmp_path}/block.sdf")
    limb.arm()
    until(lambda: limb.supervisor.blocked == ["elbow"], limb, duration_s=2.0, elbow=0.9)
    assert limb.latch.armed and 0.2 < limb.supervisor.positions["elbow"] < 0.8


def test_the_cups_of_the_drink_scene_stand_on_their_shelves(gazebo):
    limb = gazebo.limb(load_profile("shoulder_arm"), "gazebo:drink,at=1,2,0")
    until(lambda: limb.supervisor.feedback.objects, limb)
    end_s = limb.supervisor.feedback.time_s + 0.5
    until(lambda: limb.supervisor.feedback.time_s > end_s, limb)
    for name, place in CUPS.items():
        assert limb.supervisor.feedback.objects[name] == pytest.approx((*place, 1, 0, 0, 0), abs=0.002)


def test_a_joint_has_no_more_than_its_effort(gazebo, tmp_path):
    limb = gazebo.limb(load_profile(write_profile(tmp_path, {"elbow": {"effort": 1}})))
    until(lambda: limb.supervisor.positions["elbow"] < -0.5, limb)


def test_an_address_is_read():
    address = read_address("at=0,0.5,0, name=left")
    assert (address.world, address.file, address.at_m, address.name) == (
        "bci_limb",
        default_world(),
        (0, 0.5, 0),
        "left",
    )
    assert read_address(with_window("gazebo").partition(":")[2]).gui and with_window("sim") == "sim"


@pytest.mark.parametrize(
    ("address", "told"),
    [
        ("gone.sdf", "no such file"),
        ("at=1,2", "is not a position"),
        ("speed=2", "has no option speed"),
        ("scene=eat", "no such scene"),
        ("name=a b", "cannot be read"),
        (f"model={default_world()}", "holds no <model>"),
        (ARM.path, "is not an SDF file"),
    ],
    ids=range(7),
)
def test_a_bad_address_is_refused(address, told):
    with pytest.raises(InputError, match=told):
        open_driver(f"gazebo:{address}", ARM)


def test_the_doctor_says_how_to_get_gazebo(tmp_path):
    (finding,) = check_gazebo({"PATH": str(tmp_path), "BCI_LIMB_GAZEBO": str(tmp_path)})
    assert finding.verdict is Verdict.WARNING and "make gazebo" in finding.remedy
