import grp
import os
import sys
import threading

import pytest
from serial.tools.list_ports_common import ListPortInfo

from bci_limb_nodes.hardware import checkup
from bci_limb_nodes.hardware.checkup import Verdict, check_device, check_port, check_ros
from bci_limb_nodes.robots.profile import load_profile
from support.board import Board
from support.dynamixel import DynamixelBus
from support.maestro import Maestro
from support.processes import bci_limb


@pytest.fixture
def board(tmp_path):
    """In real time, since another process talks to it."""
    with Board(tmp_path) as board:
        yield board


def test_a_healthy_install_and_board_pass_and_nothing_moves(ros_env, board):
    output = bci_limb("doctor", "--driver", f"arduino:{board.port}").stdout
    assert "messages load, with rmw_" in output and "this machine only" in output and "suits the profile arm" in output
    assert not any(board.edges(pin) for pin in range(3, 20))


def test_an_open_stop_button_fails_the_check(board):
    board.press_stop()
    done = bci_limb("doctor", "--driver", f"arduino:{board.port}", check=False)
    assert done.returncode == 1 and "D2 to GND" in done.stdout


def test_a_joint_outside_its_limits_is_named(tmp_path):
    finished = threading.Event()

    def serve():
        while not finished.wait(0.005):
            bus.run(0.004)

    with DynamixelBus(tmp_path, {1: 100}) as bus:
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            findings = list(check_device(f"dynamixel:{bus.port}", load_profile("finger")))
        finally:
            finished.set()
            thread.join()
    assert [finding.verdict for finding in findings] == [Verdict.OK, Verdict.WARNING]
    assert "finger is at -2.99" in findings[1].text


def test_listed_ports_are_not_opened(tmp_path, monkeypatch):
    opened = []
    with Maestro(tmp_path) as device:
        port = ListPortInfo(device.port)
        port.vid, port.description = 0x1FFB, "Maestro"
        monkeypatch.setattr(checkup, "comports", lambda: [port])
        sys.addaudithook(lambda event, details: event == "open" and details[0] == device.port and opened.append(event))
        (finding,) = checkup.check_ports()
        assert finding.verdict is Verdict.OK and device.port in finding.text and not opened
        os.close(os.open(device.port, os.O_RDWR | os.O_NOCTTY))
        assert opened


@pytest.mark.parametrize(("latency_ms", "n_warnings"), [(1, 0), (16, 1)])
def test_a_port_is_shown_with_its_stable_name_and_a_slow_latency_timer(tmp_path, latency_ms, n_warnings):
    device, names, timer = tmp_path / "ttyUSB0", tmp_path / "by-id", tmp_path / "sys/ttyUSB0/device/latency_timer"
    device.touch()
    names.mkdir()
    (names / "usb-FTDI").symlink_to(device)
    timer.parent.mkdir(parents=True)
    timer.write_text(f"{latency_ms}\n")
    first, *warnings = check_port(device, "FT231X", names, tmp_path / "sys")
    assert first.verdict is Verdict.OK and "by-id/usb-FTDI" in first.text
    assert [warning.remedy for warning in warnings] == [f"echo 1 | sudo tee {timer}"] * n_warnings


@pytest.mark.parametrize(
    ("mode", "joined", "remedy"),
    [(0o660, False, "usermod -aG dialout"), (0o660, True, "You have joined"), (0o600, False, "udev rule")],
)
def test_a_forbidden_port_comes_with_its_remedy(tmp_path, monkeypatch, mode, joined, remedy):
    device = tmp_path / "ttyACM0"
    device.touch()
    device.chmod(mode)
    if os.getuid() == 0:
        os.chown(device, 0, 20)
    members = [checkup.pwd.getpwuid(os.getuid()).pw_name] * joined
    monkeypatch.setattr(os, "access", lambda *_: False)
    monkeypatch.setattr(grp, "getgrgid", lambda number: grp.struct_group(("dialout", "", number, members)))
    (finding,) = check_port(device, "Uno", tmp_path / "none", tmp_path / "none")
    assert finding.verdict is Verdict.WARNING and remedy in finding.remedy


def test_wrong_ros_settings_are_named():
    wrong = {"RMW_IMPLEMENTATION": "rmw_absent", "ROS_DOMAIN_ID": "300", "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
    load, domain, reach = check_ros(os.environ | wrong)
    assert (load.verdict, domain.verdict, reach.verdict) == (Verdict.PROBLEM, Verdict.PROBLEM, Verdict.WARNING)
    assert "rmw_absent" in load.remedy and "300" in domain.text and "Other machines" in reach.text
