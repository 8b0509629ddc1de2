"""A wheel and a git URL, each installed into an environment that has never seen the checkout."""

import os
import sys

import pytest

from build_support.requirements import ROOT
from support.installs import copy_checkout, files_under, run
from support.tools import require_tool

CONSTRAINTS = ROOT / "constraints.txt"

pytestmark = pytest.mark.xdist_group("pip")


class FreshEnvironment:
    def __init__(self, folder):
        self.folder = folder
        run(sys.executable, "-m", "venv", "--without-pip", folder)

    def run(self, *command):
        # The ROS 2 wheels of the tests' own environment set these, and would lend their libraries.
        inherited = ("_ROS_WHEELS_BOOTSTRAP_COMPLETE",) + (() if "ROS_DISTRO" in os.environ else ("LD_LIBRARY_PATH",))
        environment = {name: value for name, value in os.environ.items() if name not in inherited}
        return run(*command, cwd=self.folder, env=environment, timeout=900)

    def install(self, target):
        pip = (sys.executable, "-m", "pip", "--python", self.folder / "bin" / "python")
        self.run(*pip, "uninstall", "--yes", "bci-limb")
        self.run(*pip, "install", "--no-compile", "-c", CONSTRAINTS, "--build-constraint", CONSTRAINTS, target)

    def demo(self):
        return self.run(self.folder / "bin" / "bci-limb", "demo", "--headless", "--duration", "3")


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    return FreshEnvironment(tmp_path_factory.mktemp("venv"))


@pytest.fixture
def checkout(tmp_path):
    return copy_checkout(tmp_path / "a checkout")


def assert_holds_every_file(fresh, checkout):
    package = next(fresh.folder.glob("lib/python*/site-packages/bci_limb_nodes"))
    assert files_under(checkout / "bci_limb_nodes") <= files_under(package)
    for name in ("config", "firmware", "launch", "msg", "urdf"):
        assert files_under(checkout / name) == files_under(package / "share" / name)


def test_a_wheel_holds_every_file_and_runs_the_demo(fresh, checkout, tmp_path, ros_env):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--build-constraint", CONSTRAINTS, "-w", tmp_path, checkout)
    fresh.install(next(tmp_path.glob("bci_limb-*.whl")))
    assert_holds_every_file(fresh, checkout)
    checkout.rename(tmp_path / "gone")
    assert "simulated" in fresh.demo().lower()


@pytest.mark.slow
def test_a_git_url_holds_every_file_and_runs_the_demo(fresh, checkout, tmp_path, ros_env):
    git = (require_tool("git"), "-C", checkout, "-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Everything"]):
        run(*git, *arguments)
    fresh.install(f"git+{checkout.as_uri()}")
    assert_holds_every_file(fresh, checkout)
    checkout.rename(tmp_path / "gone")
    assert "simulated" in fresh.demo().lower()
