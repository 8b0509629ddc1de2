"""What all serial drivers promise, on the emulators whose time is counted. test_arduino.py has the Arduino's turn."""

import math
import os
import random
from contextlib import closing

import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import Setpoint, open_driver
from bci_limb_nodes.robots.profile import load_profile
from support.driving import Host
from support.pty_device import PtyDevice

ALL_DRIVERS = ["arduino", "maestro", "dynamixel"]
FAILURES = {
    "deaf": {"hears": False},
    "mute": {"is_heard": False},
    "noisy replies": {"noise_out": 0.2},
}


@pytest.fixture(params=["maestro", "dynamixel"])
def moving(request, emulated):
    host, device = emulated(request.param)
    host.arm(elbow=-0.5)
    host.run(0.3)
    assert device.last_motion_s > device.now_s - 0.02 and not host.faults
    return host, device


def assert_only_a_halt_allows_motion_again(host, device, failed_s):
    host.connect()
    assert host.run(0.3).fault
    assert device.last_motion_s - failed_s < 0.25
    host.halt()
    host.arm(elbow=0.5)
    assert not host.run(0.2).fault
    assert device.last_motion_s > device.now_s - 0.02


def test_a_joint_keeps_up_at_its_top_speed(moving):
    host, _ = moving
    speed = load_profile("arm").joints[0].limits.speed
    host.velocities = {"elbow": -speed}
    assert host.run(0.5).positions["elbow"] == pytest.approx(host.positions["elbow"], abs=0.061 * speed)


def test_a_jump_is_slowed_and_kept_in_range(moving):
    host, _ = moving
    joint = load_profile("arm").joints[0]
    before = host.feedback.positions["elbow"]
    host.velocities, host.positions["elbow"] = {}, -50.0
    assert before - host.run(0.4).positions["elbow"] < 1.3 * joint.limits.speed * 0.4
    assert host.run(3.0).positions["elbow"] == pytest.approx(-1.31, abs=0.01)


@pytest.mark.parametrize("target", [None, -1.3])
def test_a_halt_ends_motion_within_50_ms(moving, target):
    host, device = moving
    host.positions["elbow"] = target or host.positions["elbow"]
    host.run(0.1)
    host.halt()
    halted_s = device.now_s
    host.run(0.5)
    assert device.last_motion_s - halted_s < 0.05 and not host.faults


@pytest.mark.parametrize("failure", FAILURES)
def test_a_failed_line_ends_motion_and_mending_it_starts_none(moving, failure):
    host, device = moving
    failed_s, healthy = device.now_s, {name: getattr(device, name) for name in FAILURES[failure]}
    vars(device).update(FAILURES[failure])
    assert host.run(0.26).fault
    host.run(0.5)
    vars(device).update(healthy)
    assert_only_a_halt_allows_motion_again(host, device, failed_s)


def test_a_pulled_cable_ends_motion_and_plugging_it_in_starts_none(moving):
    host, device = moving
    device.unplug()
    pulled_s = device.now_s
    assert "disconnected" in host.run(1.0).fault
    device.plug()
    assert_only_a_halt_allows_motion_again(host, device, pulled_s)


def test_a_frozen_host_ends_motion_even_short_of_a_far_target(moving):
    host, device = moving
    host.positions["elbow"] = -1.3
    host.run(0.06)
    frozen_s = device.now_s
    device.run(1.0)
    assert_only_a_halt_allows_motion_again(host, device, frozen_s)


def test_noise_on_a_dynamixel_bus_ends_motion(emulated):
    host, bus = emulated("dynamixel")
    host.arm(elbow=-0.5)
    host.run(0.3)
    bus.noise_in = bus.noise_out = 0.05
    failed_s = bus.now_s
    host.run(1.0)
    bus.noise_in = bus.noise_out = 0.0
    assert_only_a_halt_allows_motion_again(host, bus, failed_s)


@pytest.mark.parametrize("elbow", [Setpoint(math.nan), Setpoint(0.0, math.inf), None])
def test_an_unusable_setpoint_is_a_fault(moving, elbow):
    host, _ = moving
    setpoints = {name: Setpoint(0.0) for name in host.positions if name != "elbow"}
    host.driver.move(setpoints | ({"elbow": elbow} if elbow else {}), host.now_s + 0.01)
    assert "no usable setpoint for elbow" in host.tick().fault


class Stranger(PtyDevice):
    """Some other device, which sends up to ``n_bytes`` at random whenever it hears anything."""

    n_bytes, rng = 0, random.Random(2)

    def answer(self, data):
        return self.rng.randbytes(self.rng.randint(0, self.n_bytes))

    def advance(self, duration_s):
        return False


@pytest.mark.parametrize("n_bytes", [0, 300])
@pytest.mark.parametrize("name", ALL_DRIVERS)
def test_another_kind_of_device_is_never_ready_and_is_reported(tmp_path, name, n_bytes):
    profile = load_profile("arm")
    with Stranger(tmp_path) as device, closing(open_driver(f"{name}:{device.port}", profile)) as driver:
        device.n_bytes, host = n_bytes, Host(driver, profile, device)
        assert not any(host.tick().ready for _ in range(500))
        assert device.port in host.feedback.fault


@pytest.mark.parametrize("name", ALL_DRIVERS)
def test_a_wrong_port_is_refused_with_the_reason(tmp_path, name):
    profile, file, pipe = load_profile("finger"), tmp_path / "notes.txt", tmp_path / "pipe"
    file.write_text("precious")
    os.mkfifo(pipe)
    with Stranger(tmp_path) as device, closing(open_driver(f"{name}:{device.port}", profile)):
        reasons = {"": "needs a port", tmp_path / "absent": "no such port", device.port: "another program"}
        for port, reason in (reasons | dict.fromkeys((file, pipe, tmp_path), "as a serial port")).items():
            with pytest.raises(InputError, match=reason):
                open_driver(f"{name}:{port}", profile)
    assert file.read_text() == "precious"
