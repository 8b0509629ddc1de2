"""The limbs in Gazebo 11, the nearest real Gazebo that Debian has. It proves the models, not gz_ros2_control."""

import os
import re
import shutil
import socket
import subprocess
from xml.etree import ElementTree

import pytest

from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.launching.gazebo import simulated_description
from support.waiting import wait_until

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("gzserver"), reason="Gazebo 11 is not installed")]

WORLD = """<sdf version="1.6"><world name="default"><physics type="ode">
  <max_step_size>0.001</max_step_size><real_time_update_rate>0</real_time_update_rate>
  <ode><solver><type>world</type></solver></ode>
</physics></world></sdf>"""
#: Shares of a joint's travel: how near it must come, how far it may still move, and the error at full effort.
TOLERANCE, STILL, FULL_EFFORT = 0.02, 0.002, 0.1


class Gazebo:
    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            master = f"http://127.0.0.1:{free.getsockname()[1]}"
        confined = {"GAZEBO_MASTER_URI": master, "GAZEBO_IP": "127.0.0.1", "IGN_IP": "127.0.0.1"}
        self._environment = {**os.environ, **confined, "GAZEBO_MODEL_DATABASE_URI": "", "HOME": str(folder)}
        (folder / "empty.world").write_text(WORLD)
        self.server = subprocess.Popen(["gzserver", "--pause", folder / "empty.world"], env=self._environment)

    def gz(self, *arguments):
        command = ["gz", *map(str, arguments)]
        return subprocess.run(command, env=self._environment, capture_output=True, text=True, timeout=60, check=False)

    def positions(self):
        text = self.gz("model", "-m", "limb", "--info").stdout
        found = re.findall(r'^joint \{\n  name: "limb::(\w+)"\n(?:  id: .*\n)?  angle: (\S+)', text, re.MULTILINE)
        return {name: float(angle) for name, angle in found}

    def pose(self):
        return [float(word) for word in self.gz("model", "-m", "limb", "--pose").stdout.split()]

    def run_for(self, duration_s):
        """Step the paused world, and wait until it has come to a halt again."""
        self.gz("world", "--multi-step", round(duration_s * 1000))
        seen = [self.positions()]
        wait_until(lambda: seen.append(self.positions()) or seen[-1] == seen[-2], "the steps to end", 120)
        return seen[-1]


@pytest.fixture
def gazebo(tmp_path):
    gazebo = Gazebo(tmp_path)
    yield gazebo
    gazebo.server.kill()
    gazebo.server.wait()


def classic_description(profile, folder):
    robot = ElementTree.fromstring(simulated_description(profile, "/", folder / "unused.yaml"))
    # By default Gazebo 11 applies damping as a plain force, which blows up a link as light as a finger's.
    for joint in robot.findall("joint[dynamics]"):
        tag = ElementTree.SubElement(robot, "gazebo", reference=joint.get("name"))
        ElementTree.SubElement(tag, "implicitSpringDamper").text = "true"
    return robot


@pytest.mark.parametrize("name", ["arm", "exoskeleton"])
def test_a_limb_stands_still_and_reaches_its_targets(gazebo, tmp_path, name):
    robot = classic_description(load_profile(name), tmp_path)
    ElementTree.ElementTree(robot).write(tmp_path / "limb.urdf")
    wait_until(lambda: "/factory" in gazebo.gz("topic", "--list").stdout, "Gazebo to start")
    gazebo.gz("model", "-m", "limb", "--spawn-file", tmp_path / "limb.urdf")
    wait_until(gazebo.positions, "the limb to appear")
    limits = {
        joint.get("name"): [float(joint.find("limit").get(key)) for key in ("lower", "upper", "effort")]
        for joint in robot.iterfind("joint[limit]")
    }

    for down, up in ((0, 0), (0, 0.7), (0.7, 0)):
        targets = {joint: down * lower + up * upper for joint, (lower, upper, _) in limits.items()}
        for joint, (lower, upper, effort) in limits.items():
            gains = ("--pos-p", effort / (FULL_EFFORT * (upper - lower)), "--pos-i", 0, "--pos-d", 0)
            gazebo.gz("joint", "-m", "limb", "-j", joint, f"--pos-t={targets[joint]}", *gains)
        reached, later = gazebo.run_for(8), gazebo.run_for(1.1)
        for joint, (lower, upper, _) in limits.items():
            assert reached[joint] == pytest.approx(targets[joint], abs=TOLERANCE * (upper - lower)), joint
            assert later[joint] == pytest.approx(reached[joint], abs=STILL * (upper - lower)), joint
    assert gazebo.pose() == pytest.approx([0] * 6, abs=1e-3)
