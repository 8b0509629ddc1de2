"""Runs the tutorial docs/tutorials/limb.md, from the text of that page."""

import re
import shlex
from pathlib import Path

import pytest

from bci_limb_nodes.ros.messages.limb import JOINT_STATES
from support.board import JITTER_US, Board
from support.processes import bci_limb
from support.tutorials import blocks, follow


def block(language):
    return blocks("limb", language)[0]


@pytest.fixture(autouse=True)
def brace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("brace.urdf").write_text(block("xml"))
    Path("brace.yaml").write_text(block("yaml"))


def test_the_brace_moves_in_simulation(probe):
    states = probe.hear(JOINT_STATES)
    follow("limb", run=["--speed", 5])
    assert states[-1].name == ["flexion"]
    assert max(abs(state.position[0] - 0.8) for state in states) > 0.02


def test_jog_prints_the_pulses_that_the_board_puts_out(tmp_path):
    command, *printed = block("console").splitlines()
    for _ in range(5):
        with Board(tmp_path) as board:
            done = bci_limb(*shlex.split(command.replace("/dev/ttyACM0", board.port))[2:], check=False)
            widths_us = [pulse.width_us for pulse in board.pulses(3)]
        # A busy machine can hold either end up for long enough to trip a watchdog.
        if not re.search("watchdog|stopped answering", done.stderr):
            break
    assert done.stdout.splitlines() == printed, done.stderr
    assert (widths_us[0], min(widths_us), widths_us[-1]) == pytest.approx((1500, 1400, 1600), abs=JITTER_US)
