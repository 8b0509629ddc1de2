import random

import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import open_driver
from bci_limb_nodes.hardware.drivers.dynamixel.packets import Reply, read_replies, sync_read, sync_write
from bci_limb_nodes.robots.profile import load_profile
from support import dynamixel as table
from support.dynamixel import DynamixelBus, status_packet
from support.line_damage import damage

# The examples under "Sync Read" and "Sync Write" in the e-Manual's page on Protocol 2.0.
READ = bytes.fromhex("fffffd00 fe 0900 82 8400 0400 01 02 cefa")
REPLIES = bytes.fromhex("fffffd00 01 0800 55 00 a6000000 8cc0  fffffd00 02 0800 55 00 1f080000 babe")
WRITE = bytes.fromhex("fffffd00 fe 1100 83 7400 0400 01 96000000 02 aa000000 8287")


def test_packets_are_those_of_the_manual():
    assert sync_read(132, 4, [1, 2]) == READ
    assert sync_write(116, 4, {1: 150, 2: 170}) == WRITE
    assert read_replies(REPLIES, 4) == {1: Reply(0, b"\xa6\0\0\0"), 2: Reply(0, b"\x1f\x08\0\0")}


def test_the_emulator_follows_the_manual(tmp_path):
    with DynamixelBus(tmp_path, {1: 166, 2: 2079}) as bus:
        assert bus.answer(WRITE + READ) == REPLIES
        assert [servo[table.GOAL] for servo in bus.servos.values()] == [150, 170]


def test_data_that_looks_like_a_header_is_unstuffed():
    data = bytes.fromhex("ffff fdffffff")  # A current of -1, then a velocity of -3.
    assert read_replies(status_packet(1, data), 6) == {1: Reply(0, data)}


def test_damaged_replies_are_never_taken_for_others():
    rng, n_read = random.Random(1), 0
    for _ in range(2000):
        sent = {servo_id: bytes(rng.choices(b"\0\x01\x55\xfd\xff", k=8)) for servo_id in (1, 2, 3)}
        stream = damage(b"".join(status_packet(*item) for item in sent.items()), rng)
        replies = read_replies(stream, 8)
        assert all(reply == Reply(0, sent[servo_id]) for servo_id, reply in replies.items())
        n_read += len(replies)
    assert 1000 < n_read < 6000


@pytest.mark.parametrize("length", [*range(6), 1024, 1025, 65535])
def test_a_false_length_with_a_good_checksum_gives_nothing(length):
    packet = table.HEADER + b"\x01" + length.to_bytes(2, "little") + b"\x55\0\0\0\0\0"[: max(length - 2, 1)]
    assert read_replies(packet + table.crc(packet) + bytes(8), 4) == {}


def test_positions_are_measured_and_arming_starts_from_them(emulated):
    host, bus = emulated("dynamixel")
    bus.servos[1].position, bus.servos[2].position = 1722, 2374 - 4096
    feedback = host.connect()
    assert feedback.measured and not any(servo.table[table.TORQUE] for servo in bus.servos.values())
    assert [feedback.positions["elbow"], feedback.positions["wrist"]] == pytest.approx([-0.5, 0.5], abs=0.001)
    host.arm()
    host.run(0.2)
    assert all(servo.table[table.TORQUE] and servo.table[table.WATCHDOG] == 8 for servo in bus.servos.values())
    assert bus.last_motion_s == 0


def test_the_host_never_talks_over_the_servos(emulated):
    host, bus = emulated("dynamixel")
    for velocity in (0.5, -0.5):
        host.arm(elbow=velocity)
        host.run(0.2)
        host.halt()
    host.run(0.1)
    assert bus.collisions == 0 and not host.faults


def test_a_blocked_joint_stops_pressing_on_a_halt_even_if_the_first_word_is_lost(emulated):
    host, bus = emulated("dynamixel")
    host.arm(elbow=-0.8)
    host.run(0.2)
    elbow = bus.servos[1]
    elbow.blocked = True
    host.run(0.3)
    assert elbow.position - elbow[table.GOAL] > 100
    host.halt()
    bus.hears = False
    host.run(0.04)
    bus.hears = True
    host.run(0.1)
    assert elbow[table.GOAL] == round(elbow.position) and elbow.table[table.TORQUE]


def test_polls_do_not_keep_the_watchdog_from_tripping(emulated):
    host, bus = emulated("dynamixel")
    host.arm(elbow=-0.5)
    host.run(0.2)
    host.velocities = None
    assert "watchdog" in host.run(0.6).fault
    assert all(servo.table[table.WATCHDOG] == table.TRIPPED for servo in bus.servos.values())


@pytest.mark.parametrize(
    ("address", "value", "message"),
    [
        (table.OPERATING_MODE, 1, "ID 2 is in the wrong mode"),
        (table.DRIVE_MODE, 4, "ID 2 is in the wrong mode"),
        (table.HARDWARE_ERROR, 0x24, "ID 2 has a hardware error: overheating, overload"),
    ],
)
def test_a_servo_that_is_not_fit_is_named_and_never_ready(emulated, address, value, message):
    host, bus = emulated("dynamixel")
    bus.servos[2].table[address] = value
    assert not any(host.tick().ready for _ in range(50))
    assert message in host.feedback.fault


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda bus: bus.servos.pop(3), "ID 3 does not answer"),
        (lambda bus: bus.servos[3].write(table.TORQUE, b"\0"), "ID 3 has lost its torque"),
        (lambda bus: bus.servos[3].write(table.WATCHDOG, b"\0"), "ID 3 has no bus watchdog"),
        (lambda bus: bus.servos[3].write(table.WATCHDOG, b"\xff"), "ID 3 was halted by its watchdog"),
    ],
)
def test_one_failing_servo_stops_them_all(emulated, spoil, message):
    host, bus = emulated("dynamixel")
    host.arm(elbow=-0.5)
    host.run(0.2)
    spoil(bus)
    failed_s = bus.now_s
    host.run(1.0)
    assert message in host.faults[0] and bus.last_motion_s - failed_s < 0.25


@pytest.mark.parametrize("baud", ["57600", "115200", "fast", ""])
def test_a_bus_that_is_too_slow_is_refused(baud):
    with pytest.raises(InputError, match="Use one of 1000000"):
        open_driver(f"dynamixel:port@{baud}", load_profile("arm"))


def test_a_joint_without_an_id_is_refused():
    with pytest.raises(InputError, match=r"joints\.slide has no dynamixel section"):
        open_driver("dynamixel:port", load_profile("exoskeleton"))
