"""Makes a limb's description fit for a physics engine, which asks more of it than a URDF parser does."""

import math
import warnings
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.profile import Profile

#: What a link gets that moves and has no mass, and the least that any has.
_STAND_IN_KG, _STAND_IN_KG_M2 = 0.01, 1e-5
_LEAST_KG_M2 = 1e-9
_MOMENTS = (("ixx", "ixy", "ixz"), ("ixy", "iyy", "iyz"), ("ixz", "iyz", "izz"))


def physical_robot(profile: Profile) -> Element:
    """With possible inertias, and end stops on every driven joint. It warns of each inertia that was impossible."""
    robot = urdf.parse(profile.description)
    if fault := tree_fault(robot):
        raise InputError(f"{profile.urdf_path}: {fault}. Try it with check_urdf.")
    for mended in mend_inertias(robot):
        warnings.warn(f"{profile.urdf_path.name}: {mended}", InputWarning, stacklevel=2)
    for name in massless_links(robot):
        give_mass(next(link for link in robot.iterfind("link") if link.get("name") == name))
    joints = urdf.joints(robot)
    for driven in profile.joints:
        joint, limits = joints[driven.name], driven.limits
        lower, upper = (urdf.numbers(joint, "limit", end, [0.0])[0] for end in ("lower", "upper"))
        if joint.get("type") == "continuous" or not lower <= limits.lower < limits.upper <= upper:
            lower, upper = limits.lower, limits.upper
        effort = limits.effort if math.isfinite(limits.effort) else 0.0
        joint.set("type", "prismatic" if limits.unit == "m" else "revolute")
        set_child(joint, "limit", lower=lower, upper=upper, velocity=limits.speed, effort=effort)
    for joint in joints.values():
        axis = np.array(urdf.numbers(joint, "axis", "xyz", [1.0, 0.0, 0.0]))
        axis = axis / length if (length := np.linalg.norm(axis)) else np.array([1.0, 0.0, 0.0])
        set_child(joint, "axis", xyz=" ".join(map(repr, axis.tolist())))
    return robot


def tree_fault(robot: Element) -> str:
    """Why the links and joints are not one tree, or ``""``."""
    links = [link.get("name", "") for link in robot.iterfind("link")]
    for kind, names in (("link", links), ("joint", [joint.get("name", "") for joint in robot.iterfind("joint")])):
        if twice := [name for name in names if names.count(name) > 1]:
            return f"has more than one {kind} called {twice[0]!r}"
    parents: dict[str, str] = {}
    for name, joint in urdf.joints(robot).items():
        parent, child = (urdf.attribute(joint, end, "link") for end in ("parent", "child"))
        if unknown := [link for link in (parent, child) if link not in links]:
            return f"the joint {name} names the link {unknown[0]!r}, which is not there"
        if child in parents:
            return f"the link {child} is the child of two joints"
        parents[child] = parent
    reached = [link for link in links if link not in parents][:1]
    for link in reached:  # The list grows as the tree is walked.
        reached += [child for child, parent in parents.items() if parent == link]
    return f"the link {loose[0]} is not joined to the rest" if (loose := sorted({*links} - {*reached})) else ""


def massless_links(robot: Element) -> list[str]:
    """The links that a joint moves, and that have no mass."""
    joints = urdf.joints(robot).values()
    moved = {urdf.attribute(joint, "child", "link") for joint in joints if joint.get("type") in urdf.MOVABLE}
    return [
        link.attrib["name"] for link in robot.iterfind("link[@name]") if link.get("name") in moved and not _kg(link)
    ]


def mend_inertias(robot: Element) -> Iterator[str]:
    """Give each link the nearest inertia that a body can have, and tell of those that were impossible."""
    for link in robot.findall("link[inertial]"):
        mass_kg, name = _kg(link), link.get("name")
        if not mass_kg:
            if urdf.numbers(link, "inertial/mass", "value", [-1.0])[0]:
                yield f"the link {name} has a mass that no body can have, so it is simulated as having none."
            link[:] = [child for child in link if child.tag != "inertial"]
            continue
        tensor = np.array([[urdf.numbers(link, "inertial/inertia", key, [0.0])[0] for key in row] for row in _MOMENTS])
        stated, axes = np.linalg.eigh(tensor)
        # One that is left at 0 becomes that of a ball a few centimetres wide.
        moments = np.sort(np.maximum(abs(stated), max(_LEAST_KG_M2, abs(stated).max() * 1e-4 or mass_kg * 1e-4)))
        order = np.argsort(abs(stated))
        shortfall = moments[2] * (1 + 1e-6) - moments[0] - moments[1]
        moments[:2] += max(shortfall, 0.0) / 2
        if stated[0] < -1e-6 * stated[2] or shortfall > 0.01 * moments[2]:
            yield f"the link {name} has an inertia that no body can have, so the nearest possible one is simulated."
        unchanged = np.array_equal(moments, stated)
        _set_inertial(link, mass_kg, tensor if unchanged else axes[:, order] * moments @ axes[:, order].T)


def give_mass(link: Element) -> None:
    _set_inertial(link, _STAND_IN_KG, np.eye(3) * _STAND_IN_KG_M2)


def set_child(element: Element, tag: str, **attributes: object) -> Element:
    """Put one child with just these attributes in the place of any of its name."""
    element[:] = [child for child in element if child.tag != tag]
    return SubElement(element, tag, {key: str(value) for key, value in attributes.items()})


def _kg(link: Element) -> float:
    return max(urdf.numbers(link, "inertial/mass", "value", [0.0])[0], 0.0)


def _set_inertial(link: Element, mass_kg: float, tensor: np.ndarray) -> None:
    origin = {key: " ".join(map(str, urdf.numbers(link, "inertial/origin", key, [0.0] * 3))) for key in ("xyz", "rpy")}
    inertial = set_child(link, "inertial")
    set_child(inertial, "origin", **origin)
    set_child(inertial, "mass", value=mass_kg)
    moments = {key: float(tensor[i, j]) for i, row in enumerate(_MOMENTS) for j, key in enumerate(row)}
    set_child(inertial, "inertia", **moments)
