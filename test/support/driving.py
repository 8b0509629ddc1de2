"""Calls a driver at 50 Hz, as the hardware node does."""

import shutil
import time

from bci_limb_nodes.hardware.driver import Setpoint
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.robots.profile import load_profile

TICK_S = 0.02


def edited_profile(folder, name, old, new):
    """One of the package's profiles, with some text replaced."""
    path = folder / f"{name}.yaml"
    shutil.copy(share_dir() / "config" / path.name, path)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    return load_profile(path)


class Host:
    """While ``velocities`` is a dictionary, moves the joints in it and holds the rest. It ignores faults.

    With an ``emulator`` time is counted, and the emulator is stepped along. Without one time is real.
    """

    def __init__(self, driver, profile, emulator=None):
        self.driver, self.emulator = driver, emulator
        self.positions = {joint.name: joint.home for joint in profile.joints}
        self.velocities, self.feedback, self.faults = None, None, []
        self.now_s = emulator.now_s if emulator else time.monotonic()

    def tick(self):
        if self.emulator:
            self.emulator.run(TICK_S)
            self.now_s = self.emulator.now_s
        else:
            time.sleep(max(0.0, self.now_s + TICK_S - time.monotonic()))
            self.now_s = time.monotonic()
        self.feedback = self.driver.poll(self.now_s)
        if self.feedback.fault:
            self.faults.append(self.feedback.fault)
        if self.velocities is not None:
            setpoints = {}
            for name in self.positions:
                velocity = self.velocities.get(name, 0.0)
                self.positions[name] += velocity * TICK_S
                setpoints[name] = Setpoint(self.positions[name], velocity)
            self.driver.move(setpoints, self.now_s)
        return self.feedback

    def run(self, duration_s):
        for _ in range(round(duration_s / TICK_S)):
            self.tick()
        return self.feedback

    def until(self, condition, timeout_s=20.0):
        deadline_s = self.now_s + timeout_s
        while not condition(self.tick()):
            assert self.now_s < deadline_s, f"timed out; the driver says {self.feedback}"
        return self.feedback

    def connect(self):
        return self.until(lambda feedback: feedback.ready)

    def arm(self, **velocities):
        self.positions.update(self.connect().positions)
        self.velocities = velocities

    def halt(self):
        self.velocities = None
        self.driver.halt()
