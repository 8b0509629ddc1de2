import subprocess

import numpy as np
import pytest

from support.board import Board
from support.processes import BCI_LIMB, Processes, bci_limb
from support.waiting import wait_until

PINS = (14, 15)


@pytest.mark.parametrize("ending", ["enter", "killed"])
def test_leds_flicker_at_their_frequencies_only_once_the_warning_is_confirmed(tmp_path, ending):
    with Board(tmp_path) as board:
        assert "seizures" in bci_limb("flicker", board.port, 13, 21, input="n\n", check=False).stdout
        assert not board.edges(PINS[0])
        process = Processes(tmp_path).start(BCI_LIMB, "flicker", board.port, 13, 21, stdin=subprocess.PIPE, bufsize=0)
        with process:
            process.stdin.write(b"y\n")
            wait_until(lambda: len(board.edges(PINS[0])) > 40, "the flicker")
            process.stdin.write(b"\n") if ending == "enter" else process.kill()
        board.wait(0.3)
        for pin, hz in zip(PINS, (13, 21), strict=True):
            periods_s = np.diff([edge.board_s for edge in board.edges(pin) if edge.high])[1:]
            assert 1 / periods_s[periods_s < 1.2 / hz].mean() == pytest.approx(hz, abs=0.1)
            assert not board.is_high(pin) and not board.edges(pin, board.now_s - 0.05)
