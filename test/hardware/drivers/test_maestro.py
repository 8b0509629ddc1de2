import random

import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import open_driver
from bci_limb_nodes.hardware.drivers.maestro import SET_SPEED, command
from bci_limb_nodes.robots.profile import load_profile
from support.driving import edited_profile


def test_commands_are_those_of_the_manual(emulated):
    host, maestro = emulated("maestro")
    host.arm()
    host.run(0.1)
    assert bytes.fromhex("84 02 70 2e") in maestro.received
    assert maestro.received.count(bytes.fromhex("90 00 90 01 90 02 90 03 a1")) > 3
    assert command(SET_SPEED, 5, 140) == bytes.fromhex("87 05 0c 01")
    assert not host.faults


def test_only_channels_that_are_on_have_a_position(emulated):
    host, maestro = emulated("maestro")
    maestro.targets[0] = maestro.outputs[0] = 4 * 1140
    feedback = host.connect()
    assert feedback.positions == pytest.approx({"elbow": -1.0}) and not feedback.measured


def test_old_errors_are_cleared_and_new_ones_are_named(emulated):
    host, maestro = emulated("maestro")
    maestro.errors = 1 << 4
    host.connect()
    assert not host.faults
    maestro.errors = 1 << 5
    assert "serial timeout" in host.until(lambda feedback: feedback.fault).fault


def test_a_channel_that_is_an_input_is_named(emulated):
    host, maestro = emulated("maestro")
    maestro.targets[1] = maestro.outputs[1] = 700
    assert "for wrist" in host.until(lambda feedback: feedback.fault).fault


@pytest.mark.parametrize("seed", range(5))
def test_stray_bytes_are_a_fault_and_never_a_position(emulated, seed):
    host, maestro = emulated("maestro")
    maestro.targets[:4] = maestro.outputs[:4] = [6360, 6000, 6000, 4800]
    rng = random.Random(seed)
    for _ in range(40):
        assert set(host.connect().positions.values()) == {0.0}
        maestro.stray = rng.randbytes(rng.randint(1, 40))
        assert host.tick().fault


def test_what_a_maestro_cannot_drive_safely_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"joints\.slide is no servo"):
        open_driver("maestro:port", load_profile("exoskeleton"))
    with pytest.raises(InputError, match="uses channel 24"):
        open_driver("maestro:port", edited_profile(tmp_path, "finger", "servo: {channel: 0", "servo: {channel: 24"))
