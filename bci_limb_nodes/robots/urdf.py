"""Reads a limb's description, which alone sets how far and how fast its joints may move."""

import math
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import xacro

from bci_limb_nodes.errors import InputError

MAX_BYTES = 2_000_000
_BOUNDED = {"revolute": "rad", "prismatic": "m"}


@dataclass(frozen=True)
class Limits:
    """A joint's travel in ``unit``, and its top speed in ``unit`` a second."""

    lower: float
    upper: float
    speed: float
    unit: str = "rad"
    #: The most torque in N m, or force in N. Infinite where none is stated.
    effort: float = math.inf

    def clip(self, position: float) -> float:
        return min(max(position, self.lower), self.upper)


def expand(path: Path) -> str:
    """The plain URDF of a URDF or xacro file."""
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: is larger than {MAX_BYTES // 10**6} MB. Is it the right file?")
    try:
        # Without xacro's banner, which would put the user's folders into every bag.
        return str(xacro.process_file(str(path)).documentElement.toprettyxml(indent="  "))
    # A xacro file holds expressions, which can raise anything.
    except Exception as error:
        raise InputError(f"{path}: is not a valid URDF or xacro file: {error}. Try it with check_urdf.") from error


def parse(description: str) -> ElementTree.Element:
    try:
        return ElementTree.fromstring(description)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"robot_description is not a URDF: {error}. Try it with check_urdf.") from error


def drivable_joints(description: str) -> dict[str, ElementTree.Element]:
    """The joints that have end stops and do not mimic another."""
    joints = parse(description).findall("joint")
    return {
        joint.get("name", ""): joint
        for joint in joints
        if joint.get("type") in _BOUNDED and joint.find("mimic") is None
    }


def read_limits(joint: ElementTree.Element, path: Path) -> Limits:
    limit = joint.find("limit")
    given = {"lower": "0", "upper": "0", "velocity": "0", "effort": "0"} | ({} if limit is None else limit.attrib)
    try:
        lower, upper, speed, effort = (float(given[key]) for key in ("lower", "upper", "velocity", "effort"))
    except ValueError:
        lower = upper = speed = effort = math.nan
    if not (math.isfinite(lower + upper + speed) and lower < upper and speed > 0):
        raise InputError(
            f"{path}: the joint {joint.get('name')} has no usable limits. "
            "Give it a <limit> whose lower is below its upper, and whose velocity is above 0."
        )
    return Limits(lower, upper, speed, _BOUNDED[joint.attrib["type"]], effort if effort > 0 else math.inf)
