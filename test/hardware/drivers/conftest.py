from contextlib import ExitStack, closing

import pytest

from bci_limb_nodes.hardware.driver import open_driver
from bci_limb_nodes.robots.profile import load_profile
from support.board import SteppedBoard
from support.driving import Host
from support.dynamixel import DynamixelBus
from support.maestro import Maestro


@pytest.fixture
def board(tmp_path):
    with SteppedBoard(tmp_path) as board:
        yield board


@pytest.fixture
def emulated(tmp_path):
    """``emulated("maestro")`` gives a host for the arm, and the emulator that it has yet to shake hands with."""
    with ExitStack() as stack:

        def emulated(name):
            at_home = {1: 2048, 2: 2048, 3: 2048, 4: 2048}
            device = stack.enter_context(Maestro(tmp_path) if name == "maestro" else DynamixelBus(tmp_path, at_home))
            profile = load_profile("arm")
            driver = stack.enter_context(closing(open_driver(f"{name}:{device.port}", profile)))
            return Host(driver, profile, device), device

        yield emulated
