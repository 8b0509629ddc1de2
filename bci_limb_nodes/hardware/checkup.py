"""Finds what would keep a limb from running. Ports are judged by their files, since opening one restarts a board."""

import grp
import os
import pwd
import shlex
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from serial.tools.list_ports import comports

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import force_caution, open_driver
from bci_limb_nodes.hardware.drivers.gazebo.installation import find_bindings, find_gazebo
from bci_limb_nodes.hardware.drivers.serial_driver import FIRST_ANSWER_S
from bci_limb_nodes.network import HOW_TO_CLOSE, HOW_TO_OPEN, discovery_range, open_to_network
from bci_limb_nodes.robots.profile import Profile

_STABLE_NAMES, _SYSFS_PORTS = Path("/dev/serial/by-id"), Path("/sys/class/tty")
_LONGEST_LATENCY_MS = 2
_LARGEST_DOMAIN = 232
_POLL_S = 0.02
_ROS_TIMEOUT_S = 60
# Loads the libraries but starts no node, so nothing is sent. A broken one can crash the process that loads it.
_ROS_PROBE = """
from rclpy.type_support import check_for_type_support
from rclpy.utilities import get_rmw_implementation_identifier
from bci_limb.msg import Intent
check_for_type_support(Intent)
print(get_rmw_implementation_identifier())
"""


class Verdict(Enum):
    OK = "ok"
    WARNING = "warning"
    PROBLEM = "problem"


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    text: str
    remedy: str = ""


def check_ros(environment: Mapping[str, str]) -> Iterator[Finding]:
    yield _load_ros(environment)
    domain = environment.get("ROS_DOMAIN_ID") or "0"
    if not (domain.isascii() and domain.isdigit() and len(domain) < 10 and int(domain) <= _LARGEST_DOMAIN):
        yield Finding(
            Verdict.PROBLEM, f"ROS_DOMAIN_ID is {domain!r}", f"Set it to a number from 0 to {_LARGEST_DOMAIN}."
        )
    if discovery_range(environment) == "OFF":
        yield Finding(Verdict.WARNING, "ROS discovery is off", f"Turn it on: {HOW_TO_CLOSE}")
    elif open_to_network(environment):
        yield Finding(
            Verdict.WARNING,
            "Other machines can reach the graph, and so can arm and move the limb",
            f"Unless you mean that: {HOW_TO_CLOSE}",
        )
    else:
        yield Finding(Verdict.OK, f"The graph is reachable from this machine only. To open it: {HOW_TO_OPEN}")


def _load_ros(environment: Mapping[str, str]) -> Finding:
    command = [sys.executable, "-P", "-c", _ROS_PROBE]
    try:
        done = subprocess.run(
            command, env=environment, capture_output=True, errors="replace", timeout=_ROS_TIMEOUT_S, check=False
        )
    except subprocess.TimeoutExpired:
        cause = f"no answer in {_ROS_TIMEOUT_S} s"
    else:
        if done.returncode == 0:
            return Finding(Verdict.OK, f"ROS 2 and the bci_limb messages load, with {done.stdout.split()[-1]}")
        cause = (done.stderr.strip().splitlines() or [f"exit status {done.returncode}"])[-1]
    remedy = "Install bci-limb again; with a native ROS 2 Jazzy, source its setup.bash first."
    if rmw := environment.get("RMW_IMPLEMENTATION"):
        remedy = f"Unset RMW_IMPLEMENTATION, which asks for {rmw!r}. Or else: {remedy}"
    return Finding(Verdict.PROBLEM, f"ROS 2 does not load: {cause}", remedy)


def check_gazebo(environment: Mapping[str, str]) -> Iterator[Finding]:
    try:
        gazebo = find_gazebo(environment)
        python = find_bindings(gazebo, environment)
    except InputError as error:
        cause, _, remedy = str(error).partition(". ")
        yield Finding(Verdict.WARNING, f"{cause}. Only --driver gazebo needs that", remedy)
    else:
        yield Finding(
            Verdict.OK, f"Gazebo Sim {gazebo.version} at {gazebo.path}, with {python.version} in {python.path}"
        )


def check_ports() -> Iterator[Finding]:
    ports = sorted(port for port in comports() if port.vid is not None)
    if not ports:
        yield Finding(Verdict.OK, "No USB serial port is plugged in. The simulated limb needs none")
    for port in ports:
        yield from check_port(Path(port.device), port.description)


def check_port(
    device: Path, description: str, stable_names: Path = _STABLE_NAMES, sysfs_ports: Path = _SYSFS_PORTS
) -> Iterator[Finding]:
    name = next((link for link in sorted(stable_names.glob("*")) if link.resolve() == device), None)
    text = f"{device}: {description}" + (f", also {name}" if name else "")
    if not device.exists():
        yield Finding(Verdict.WARNING, f"{text}, has no device file", "In a container, pass the device in.")
    elif os.access(device, os.R_OK | os.W_OK):
        yield Finding(Verdict.OK, text)
    else:
        yield Finding(Verdict.WARNING, f"{text}, is closed to you", _access_remedy(device))
    timer = sysfs_ports / device.name / "device" / "latency_timer"
    if timer.is_file() and (latency_ms := int(timer.read_text())) > _LONGEST_LATENCY_MS:
        yield Finding(
            Verdict.WARNING,
            f"{device}: its FTDI latency timer is {latency_ms} ms, so data comes late and in bursts",
            f"echo 1 | sudo tee {shlex.quote(str(timer))}",
        )


def _access_remedy(device: Path) -> str:
    status = device.stat()
    try:
        group, user = grp.getgrgid(status.st_gid), pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return f"Run with group {status.st_gid}, as with docker's --group-add."
    if status.st_gid == 0 or status.st_mode & 0o060 != 0o060:
        return "Give it to the group dialout with a udev rule, with mode 0660."
    if user in group.gr_mem:
        return f"You have joined the group {group.gr_name}. Log out and in again."
    return f"sudo usermod -aG {shlex.quote(group.gr_name)} {shlex.quote(user)}, then log out and in again."


def check_device(spec: str, profile: Profile) -> Iterator[Finding]:
    """Shake hands with the one device that the user named. Nothing is told to move."""
    with closing(open_driver(spec, profile)) as driver:
        deadline_s = time.monotonic() + 2 * FIRST_ANSWER_S
        while not (feedback := driver.poll(time.monotonic())).ready and not feedback.fault:
            if time.monotonic() > deadline_s:
                break
            time.sleep(_POLL_S)
    if feedback.fault or not feedback.ready:
        yield Finding(Verdict.PROBLEM, feedback.fault or f"{spec} does not answer")
        return
    yield Finding(Verdict.OK, f"{spec} answers, and suits the profile {profile.name}")
    if caution := force_caution(profile, feedback):
        yield Finding(Verdict.WARNING, caution, "Limit it in the mechanism or the controller: see docs/safety.md.")
    if feedback.stop_pressed:
        remedy = "Release it. On an Arduino, a closed switch or a wire must join D2 to GND."
        yield Finding(Verdict.PROBLEM, "The stop button is pressed or not connected", remedy)
    for joint in profile.joints:
        position = feedback.positions.get(joint.name)
        if position is not None and abs(joint.limits.clip(position) - position) > joint.tolerance:
            limits = f"{joint.limits.lower:.3g} to {joint.limits.upper:.3g}"
            remedy = "Check its zero and direction in the profile."
            yield Finding(Verdict.WARNING, f"{joint.name} is at {position:.3g}, outside its limits of {limits}", remedy)
