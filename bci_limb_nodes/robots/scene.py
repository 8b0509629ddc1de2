"""Where a limb is in space, so that a camera and a marker suit any URDF."""

from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np
from scipy.spatial.transform import Rotation

from bci_limb_nodes.robots import urdf

#: Links are taken as points, so even a limb of one joint is given this size.
_SMALLEST_M = 0.3


@dataclass(frozen=True)
class Extent:
    """The box round a limb's links, with every joint at 0, in the frame of its root link."""

    root: str
    centre_m: tuple[float, ...]
    top_m: float
    size_m: float


def root_link(robot: ElementTree.Element) -> str:
    children = {child.get("link") for child in robot.iterfind("joint/child")}
    return next(link.attrib["name"] for link in robot.iterfind("link") if link.get("name") not in children)


def measure(description: str) -> Extent:
    robot = urdf.parse(description)
    root = root_link(robot)
    poses = [(root, np.zeros(3), Rotation.identity())]
    for link, position, rotation in poses:  # The list grows as the tree is walked.
        for joint in robot.iterfind("joint"):
            parent, child = (joint.find(end) for end in ("parent", "child"))
            if parent is not None and child is not None and parent.get("link") == link:
                offset, turn = _origin(joint, "xyz"), Rotation.from_euler("xyz", _origin(joint, "rpy"))
                poses.append((child.attrib["link"], position + rotation.apply(offset), rotation * turn))
    points = np.array([position for _, position, _ in poses])
    low, high = points.min(axis=0), points.max(axis=0)
    size_m = max(float(np.linalg.norm(high - low)), _SMALLEST_M)
    return Extent(root, tuple(((low + high) / 2).tolist()), float(high[2]), size_m)


def _origin(joint: ElementTree.Element, key: str) -> list[float]:
    origin = joint.find("origin")
    return [float(number) for number in ({} if origin is None else origin.attrib).get(key, "0 0 0").split()]
