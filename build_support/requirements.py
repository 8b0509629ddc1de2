"""Decides where ROS 2 comes from on this machine, and which packages follow from that."""

import os
import platform
import sys
import tomllib
from enum import Enum
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


class Ros(Enum):
    NATIVE = "native"
    WHEELS = "wheels"
    ABSENT = "absent"


NO_ROS_NOTICE = (
    "ROS 2 is not to be had here: its wheels need Linux x86-64, glibc 2.28 and Python 3.11 to 3.13. "
    "Everything but the live graph will work. For that, install ROS 2 Jazzy, source its setup.bash and install again."
)


def find_ros() -> Ros:
    if os.environ.get("ROS_DISTRO") and os.environ.get("AMENT_PREFIX_PATH"):
        return Ros.NATIVE
    return Ros.WHEELS if _wheels_exist() else Ros.ABSENT


def _wheels_exist() -> bool:
    libc, version = platform.libc_ver()
    return (
        (platform.system(), platform.machine(), platform.python_implementation()) == ("Linux", "x86_64", "CPython")
        and libc == "glibc"
        and tuple(map(int, version.split(".")[:2])) >= (2, 28)
        and sys.version_info[:2] <= (3, 13)
    )


def run_requirements(ros: Ros) -> list[str]:
    return _groups("core", "ros-wheels") if ros is Ros.WHEELS else _groups("core")


def build_requirements(ros: Ros) -> list[str]:
    if ros is Ros.ABSENT:
        return []
    return _groups("message-build", "ros-wheels-build" if ros is Ros.WHEELS else "native-ros-build")


def extras(ros: Ros) -> dict[str, list[str]]:
    """``dev`` holds the message generators too, so that ``colcon build`` works in the same environment."""
    return {"neural": _groups("neural"), "test": _groups("test"), "dev": _groups("dev") + build_requirements(ros)}


def pins(*, oldest: bool) -> dict[str, str]:
    """The version to install of each package: that in ``constraints.txt``, or its lower bound if it has one."""
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    tested = [line.partition("==") for line in lines if not line.startswith("#")]
    bounds = [line.partition(">=") for line in _groups("core", "oldest-indirect") if oldest]
    return {name: version for name, _, version in tested + bounds if version}


def _groups(*names: str) -> list[str]:
    groups = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["dependency-groups"]
    entries = (entry for name in names for entry in groups[name])
    return [line for entry in entries for line in ([entry] if isinstance(entry, str) else _groups(*entry.values()))]
