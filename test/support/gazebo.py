"""Gazebo for a test: on a host of its own, with a way to work its world from outside."""

import os
import subprocess
import time
import uuid
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import pytest

from bci_limb_nodes.control.command import Command
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import TICK_S, open_driver
from bci_limb_nodes.hardware.drivers.gazebo.installation import find_gazebo
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.hardware.supervisor import Supervisor
from support.hosts import Hosts
from support.waiting import wait_until


class SimulatedLimb:
    """A supervisor before the driver, in real time."""

    def __init__(self, profile, driver):
        self.profile, self.driver, self.latch = profile, driver, Latch()
        self.supervisor = Supervisor(profile, driver, self.latch)

    def arm(self):
        self.tick()
        assert self.latch.arm("for a test") == ""

    def tick(self, duration_s=0.0, **targets):
        self.supervisor.tick(time.monotonic())
        if targets:
            self.supervisor.command([Command(list(targets), list(targets.values()), duration_s)], time.monotonic())

    def run(self, for_s, **command):
        """Gives the world's time and the positions after each tick."""
        history, end_s = [], time.monotonic() + for_s
        while time.monotonic() < end_s:
            time.sleep(TICK_S)
            self.tick(**command)
            history.append((self.supervisor.feedback.time_s, self.supervisor.positions))
        return history


class Lab:
    def __init__(self, undo):
        self._undo, self._gz = undo, find_gazebo()

    def limb(self, profile, spec="gazebo"):
        return SimulatedLimb(profile, self._undo.enter_context(closing(open_driver(spec, profile))))

    def gz(self, *arguments):
        done = subprocess.run([self._gz.path, *arguments], env=self._gz.environment, capture_output=True, check=True)
        return done.stdout.decode()

    def start(self, *arguments):
        process = subprocess.Popen([self._gz.path, *arguments], env=self._gz.environment, stdout=subprocess.DEVNULL)
        self._undo.callback(process.wait)
        self._undo.callback(process.kill)
        return process

    def request(self, service, kind, text):
        """It goes on in the background, since a limb must be ticked meanwhile."""
        types = ("--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean")
        return self.start("service", "-s", f"/world/bci_limb/{service}", *types, "--timeout", "20000", "--req", text)

    def processes(self):
        """The command line of each process that has this test's partition, by id."""
        found, mark = {}, f"GZ_PARTITION={os.environ['GZ_PARTITION']}".encode()
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if mark in (folder / "environ").read_bytes():
                    found[int(folder.name)] = (folder / "cmdline").read_text().replace("\0", " ")
        return found


@contextmanager
def gazebo_lab(monkeypatch, folder):
    """At its end, no process may be left."""
    monkeypatch.setenv("GZ_PARTITION", uuid.uuid4().hex)
    for name in ("HOME", "TMPDIR"):
        monkeypatch.setenv(name, str(folder))
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "GZ_IP"):
        monkeypatch.delenv(name, raising=False)
    with Hosts(["lab"]).built() as hosts, hosts.on("lab"), ExitStack() as undo:
        try:
            lab = Lab(undo)
        except InputError as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))
        yield lab
        undo.close()
        wait_until(lambda: not lab.processes(), "every process to end")
