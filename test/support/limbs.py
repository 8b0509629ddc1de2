"""A supervisor on counted time, and profiles written on the spot."""

import yaml

from bci_limb_nodes.control.command import Command
from bci_limb_nodes.hardware.driver import TICK_S, Feedback
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.hardware.supervisor import Supervisor
from bci_limb_nodes.robots.profile import load_profile


def write_profile(folder, joints, urdf="arm.urdf.xacro", classes=None):
    path = folder / "limb.yaml"
    path.write_text(yaml.safe_dump({"version": 1, "urdf": urdf, "joints": joints, "classes": classes or {}}))
    return path


def elbow_profile(folder, **settings):
    classes = {"flex": {"elbow": 1}, "extend": {"elbow": -1}}
    return load_profile(write_profile(folder, {"elbow": settings}, classes=classes))


class PuppetDevice:
    """The far end of the driver interface. It goes where it is sent, unless it is stuck, and reports as it is told."""

    def __init__(self, profile):
        self.positions = {joint.name: joint.home for joint in profile.joints}
        self.report, self.stuck = {}, False
        self.moves, self.halted = [], True

    def poll(self, now_s):
        return Feedback(**{"positions": dict(self.positions), "measured": True} | self.report)

    def move(self, setpoints, now_s):
        self.moves.append((now_s, setpoints))
        self.halted = False
        if not self.stuck:
            self.positions = {name: setpoint.position for name, setpoint in setpoints.items()}

    def halt(self):
        self.halted = True


class Bench:
    def __init__(self, profile, device=None):
        self.device, self.latch, self.now_s = device or PuppetDevice(profile), Latch(), 100.0
        self.supervisor = Supervisor(profile, self.device, self.latch)

    def arm(self):
        self.run(TICK_S)
        assert self.latch.arm("for a test") == ""
        return self

    def send(self, duration_s=0.0, age_s=0.0, **targets):
        self.supervisor.command([Command(list(targets), list(targets.values()), duration_s, age_s)], self.now_s)

    def run(self, for_s, **command):
        """Let time pass, with the command, if any, sent 12.5 times a second. Gives the positions after each tick."""
        history = []
        for tick in range(round(for_s / TICK_S)):
            if command and tick % 4 == 0:
                self.send(**command)
            self.now_s += TICK_S
            self.supervisor.tick(self.now_s)
            history.append(self.supervisor.positions)
        return history
