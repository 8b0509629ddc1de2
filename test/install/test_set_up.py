"""What the set-up decides and says, without building anything."""

import os
import platform
import re
import subprocess
import sys

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from build_support import environment
from build_support.requirements import Ros, extras, find_ros, pins, run_requirements
from support.installs import copy_checkout, run
from support.tools import require_tool


@pytest.fixture
def checkout(tmp_path):
    return copy_checkout(tmp_path / "checkout")


def make(checkout, *arguments, **variables):
    command = [require_tool("make"), "-C", checkout, f"PYTHON={sys.executable}", *arguments]
    variables = {**os.environ, "MAKEFLAGS": "", **variables}
    return subprocess.run(command, env=variables, capture_output=True, text=True, check=False)


@pytest.mark.skipif(find_ros() is Ros.ABSENT, reason="nothing is compiled on this platform")
def test_a_missing_compiler_is_named_before_anything_is_installed(checkout):
    done = make(checkout, "demo", CXX="no-such-compiler")
    assert done.returncode and "no-such-compiler" in done.stderr and "apt install g++" in done.stderr
    assert "Traceback" not in done.stderr and not (checkout / ".venv").exists()


def test_a_missing_python_is_named(checkout):
    done = make(checkout, "install", "PYTHON=no-such-python")
    assert done.returncode and "no-such-python is not Python 3.11 or newer" in done.stderr


def test_a_demo_at_another_speed_gets_no_task(checkout):
    assert "bci-limb demo --speed 4" in " ".join(make(checkout, "--dry-run", "demo", "ARGS=--speed 4").stdout.split())


def test_the_demo_gets_its_options_and_needs_neither_torch_nor_the_tools(checkout):
    commands = make(checkout, "--dry-run", "demo", "ARGS=--headless --duration 10").stdout
    assert "bci-limb demo --task drink --headless --duration 10" in commands
    assert re.search(r"build_support\.environment$", commands, re.MULTILINE)
    assert not {"torch", "pytest"} & {Requirement(line).name for line in run_requirements(Ros.WHEELS)}


@pytest.mark.parametrize(
    ("system", "machine", "libc", "expected"),
    [
        ("Linux", "x86_64", ("glibc", "2.36"), Ros.WHEELS),
        ("Linux", "x86_64", ("glibc", "2.17"), Ros.ABSENT),
        ("Linux", "x86_64", ("", ""), Ros.ABSENT),
        ("Linux", "aarch64", ("glibc", "2.36"), Ros.ABSENT),
        ("Darwin", "arm64", ("", ""), Ros.ABSENT),
    ],
)
def test_the_ros_wheels_are_asked_for_only_where_they_exist(monkeypatch, system, machine, libc, expected):
    monkeypatch.delenv("ROS_DISTRO", raising=False)
    for name, value in (("system", system), ("machine", machine), ("libc_ver", libc)):
        monkeypatch.setattr(platform, name, lambda value=value: value)
    assert find_ros() is expected
    assert ("ros-jazzy-rclpy" in run_requirements(expected)) == (expected is Ros.WHEELS)


def test_a_sourced_ros_gets_no_ros_wheels(monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    monkeypatch.setenv("AMENT_PREFIX_PATH", "/opt/ros/jazzy")
    ros = find_ros()
    assert ros is Ros.NATIVE
    assert not [line for line in run_requirements(ros) + extras(ros)["dev"] if line.startswith("ros-")]


@pytest.mark.parametrize("oldest", [False, True])
def test_every_requirement_is_pinned_to_a_version_that_it_allows(oldest):
    versions = pins(oldest=oldest)
    for line in run_requirements(Ros.WHEELS) + extras(Ros.WHEELS)["dev"] + extras(Ros.WHEELS)["neural"]:
        requirement = Requirement(line)
        assert versions[canonicalize_name(requirement.name)] in requirement.specifier


def test_a_sourced_jazzy_gets_the_numpy_that_it_was_built_for():
    assert environment.needs_oldest(Ros.NATIVE) == (sys.version_info < (3, 13))
    assert not environment.needs_oldest(Ros.WHEELS) and pins(oldest=True)["numpy"].startswith("1.26.")


def test_a_new_message_calls_for_another_install_and_new_code_does_not(checkout, monkeypatch):
    monkeypatch.setattr(environment, "ROOT", checkout)
    before = environment.fingerprint(Ros.WHEELS)
    (checkout / "bci_limb_nodes" / "new.py").touch()
    assert environment.fingerprint(Ros.WHEELS) == before != environment.fingerprint(Ros.NATIVE)
    (checkout / "msg" / "New.msg").touch()
    assert environment.fingerprint(Ros.WHEELS) != before


def test_a_folder_named_like_the_package_does_not_hide_it(tmp_path):
    (tmp_path / "bci_limb_nodes").mkdir()
    script = "import bci_limb_nodes; print(bci_limb_nodes.__file__)"
    assert run(sys.executable, "-c", script, cwd=tmp_path).strip().endswith("__init__.py")
