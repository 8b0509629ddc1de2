"""An Arduino for tests: the real firmware, run by simavr behind a pseudo-terminal.

    with SteppedBoard(tmp_path) as board:
        host = Host(open_driver(f"arduino:{board.port}", profile), profile, board)
        host.until(lambda _: board.pulse_us(3))  # the newest pulse width on pin 3, or None
        pulled_s = board.unplug()                # each action returns its time
        board.run(0.5)
        assert board.stop_time_s(pulled_s) < 0.1

A ``SteppedBoard`` counts its time, which passes only in ``run``. A ``Board`` is for other processes to talk to, and
runs in the time of ``time.monotonic()``.
Pins have their Arduino numbers: channel 0 is pin 3, and output 0 is pin 14.
Opening the port does not reset this board, as it can a real one: call ``reset()``.
"""

import functools
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict, namedtuple
from pathlib import Path

from support.tools import require_tool
from support.waiting import wait_until

FIRMWARE = Path(__file__).resolve().parents[2] / "firmware"
RELEASED_FIRMWARE = Path(__file__).resolve().parents[1] / "fixtures" / "firmware" / "v1.hex"
JITTER_US = 5  # An interrupt for the serial line can delay either edge of a pulse.

Edge = namedtuple("Edge", "time_s high board_s")
Pulse = namedtuple("Pulse", "time_s width_us")


@functools.cache
def _build():
    require_tool("avr-gcc")
    require_tool("simavr")
    folder = tempfile.TemporaryDirectory(prefix="board")
    subprocess.run(["make", "-s", "-C", FIRMWARE, f"BUILD={folder.name}"], check=True)
    source = Path(__file__).with_suffix(".c")
    subprocess.run(["cc", "-O2", "-o", f"{folder.name}/board", source, "-lsimavr", "-lutil"], check=True)
    return folder


class Board:
    def __init__(self, folder, firmware=None):
        built = Path(_build().name)
        self.port = str(Path(folder) / "arduino")
        self._edges, self._commands_done = defaultdict(list), 0
        self._start([built / "board", firmware or built / "limb.hex", self.port], Path(folder))
        self.plug()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.stdin.close()
        self._log.close()
        assert self._process.wait(10) == 0, "the firmware crashed or hung"

    @property
    def now_s(self):
        return time.monotonic()

    def plug(self):
        return self._do("plug", 1)

    def unplug(self):
        """The port vanishes. The board keeps its power, which is the worse case."""
        return self._do("plug", 0)

    def cut_line(self, cut=True):
        """The port stays, but no byte gets through."""
        return self._do("cut", cut)

    def noise(self, share=0.2):
        """Damage this share of the bytes, in both directions. 0 ends it."""
        return self._do("noise", share)

    def press_stop(self):
        return self._do("button", 1)

    def release_stop(self):
        return self._do("button", 0)

    def reset(self, boot_s=0.0):
        """Reset the chip, which then stays deaf for ``boot_s``, as in its bootloader."""
        return self._do("reset", boot_s)

    def power_cycle(self, boot_s=0.0):
        """A reset that also loses the memory's contents."""
        return self._do("power", boot_s)

    def set_voltage(self, analog_input, volts):
        return self._do(f"analog{analog_input}", volts)

    def wait(self, duration_s):
        """Let time pass, and make sure that the board has lived through it."""
        time.sleep(duration_s)
        self._do("nothing", 0)

    def edges(self, pin, since_s=0.0):
        self._read()
        return [edge for edge in self._edges[pin] if edge.time_s >= since_s]

    def is_high(self, pin):
        self._read()
        return bool(self._edges[pin]) and self._edges[pin][-1].high

    def pulses(self, pin, since_s=0.0):
        edges = self.edges(pin)
        pairs = zip(edges[::2], edges[1::2], strict=False)
        return [Pulse(up.time_s, (down.board_s - up.board_s) * 1e6) for up, down in pairs if up.time_s >= since_s]

    def pulse_us(self, pin):
        self._read()
        edges = self._edges[pin]
        end = len(edges) // 2 * 2
        return (edges[end - 1].board_s - edges[end - 2].board_s) * 1e6 if end else None

    def last_motion_s(self, servo_pins=None, drive_pins=()):
        """When a servo's pulse last changed, or a motor or valve last had power; 0 if never.

        A servo's first pulse counts as a change. By default every pin outside ``drive_pins`` is taken for a servo's.
        """
        self._read()
        times_s = [0.0]
        for pin in set(self._edges) - set(drive_pins) if servo_pins is None else servo_pins:
            pulses = self.pulses(pin)
            if pulses:
                # The last pulse may be off by a jitter itself, and so be two away from one that is off the other way.
                final_us = statistics.median(pulse.width_us for pulse in pulses[-3:])
                settled = [abs(pulse.width_us - final_us) <= JITTER_US for pulse in pulses]
                first_settled = max((index + 1 for index, same in enumerate(settled) if not same), default=0)
                times_s.append(pulses[min(first_settled, len(pulses) - 1)].time_s)
        for pin in drive_pins:
            times_s += [self.now_s if edge.high else edge.time_s for edge in self.edges(pin)[-1:]]
        return max(times_s)

    def stop_time_s(self, since_s, servo_pins=None, drive_pins=()):
        """How long motion went on after ``since_s``."""
        return self.last_motion_s(servo_pins, drive_pins) - since_s

    def _start(self, command, folder):
        with (folder / "board.log").open("w") as file:
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=file, bufsize=0)
        self._log, self._partial_line = (folder / "board.log").open(), ""

    def _do(self, command, number):
        asked_s, done = time.monotonic(), self._commands_done
        self._process.stdin.write(f"{command} {float(number)}\n".encode())
        wait_until(lambda: self._read() or self._commands_done > done, f"the board to do {command!r}")
        return asked_s

    def _read(self):
        assert self._process.poll() is None, "the firmware crashed or hung"
        *lines, self._partial_line = (self._partial_line + self._log.read()).split("\n")
        for line in lines:
            self._commands_done += line == "done"
            self._note_edge(line)

    def _note_edge(self, line):
        if line[:1].isdigit():  # simavr prints a few lines of its own.
            pin, level, board_s, time_s = line.split()
            self._edges[int(pin)].append(Edge(float(time_s), level == "1", float(board_s)))


class SteppedBoard(Board):
    """In lock step with the test, as the other emulators are, so that no load on the machine changes a result."""

    STEP_S = 0.002
    now_s = 0.0

    def run(self, duration_s):
        duration_s = round(duration_s / self.STEP_S) * self.STEP_S
        self._do("run", duration_s)
        self.now_s += duration_s

    wait = run

    def until(self, condition, timeout_s=10.0):
        deadline_s = self.now_s + timeout_s
        while not (value := condition()):
            assert self.now_s < deadline_s, "timed out"
            self.run(self.STEP_S)
        return value

    def _start(self, command, folder):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen([*command, "stepped"], **pipes, text=True, bufsize=1)
        self._log = self._process.stdout

    def _do(self, command, number):
        self._process.stdin.write(f"{command} {float(number)}\n")
        while (line := self._log.readline()) != "done\n":
            assert line, "the firmware crashed or hung"
            self._note_edge(line)
        return self.now_s

    def _read(self):
        """Every command has read its own edges."""
