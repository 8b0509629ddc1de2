"""Our end of the bridge to Gazebo: its process, and the lines to and from it."""

import json
import os
import re
import signal
import subprocess
import tempfile
from contextlib import suppress
from typing import Any

from bci_limb_nodes.hardware.drivers.gazebo.installation import BRIDGE, Program

_END_S = 15.0


class Link:
    """Once it is built, only ``close`` waits."""

    def __init__(self, python: Program, order: dict[str, Any]) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        bridge_input, self._input = os.pipe()
        self._output, bridge_output = os.pipe()
        # In a session of its own, so that Ctrl-C halts the limb before it ends the world.
        self._process = subprocess.Popen(
            [python.path, BRIDGE],
            env=python.environment,
            stdin=bridge_input,
            stdout=bridge_output,
            stderr=self._log,
            start_new_session=True,
        )
        os.close(bridge_input)
        os.close(bridge_output)
        self._unread = b""
        self.ended = False
        with suppress(BrokenPipeError), open(self._input, "w", encoding="ascii", closefd=False) as pipe:
            print(json.dumps(order), file=pipe)
        os.set_blocking(self._input, False)
        os.set_blocking(self._output, False)

    def send(self, targets: list[float]) -> None:
        """A short line goes whole or not at all, and one that finds no room is soon out of date."""
        with suppress(BlockingIOError, BrokenPipeError):
            os.write(self._input, json.dumps(targets).encode() + b"\n")

    def receive(self) -> list[dict[str, Any]]:
        with suppress(BlockingIOError):
            while news := os.read(self._output, 1 << 16):
                self._unread += news
            self.ended = True
        *lines, self._unread = self._unread.split(b"\n")
        # Gazebo's libraries print there too.
        return [json.loads(line) for line in lines if line.startswith(b'{"')]

    def complaints(self) -> str:
        """The first errors that Gazebo has logged."""
        text = re.sub(r"\x1b\[[\d;]*m", "", os.pread(self._log.fileno(), 1 << 20, 0).decode(errors="replace"))
        errors = dict.fromkeys(line.strip()[:300] for line in text.splitlines() if "err" in line.lower())
        return " ".join(list(errors)[:3])

    def close(self) -> None:
        if self._log.closed:
            return
        os.close(self._input)
        os.close(self._output)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_END_S)
        # The bridge ends its own group, unless it was killed.
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._log.close()
