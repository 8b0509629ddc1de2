"""Tells what a profile and its description amount to, and what is doubtful in them."""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.physical import massless_links, mend_inertias, tree_fault
from bci_limb_nodes.robots.profile import Joint, Profile


def describe(profile: Profile) -> Iterator[str]:
    """Each joint with its limits and their sources, then the classes."""
    robot = urdf.parse(profile.description)
    if fault := tree_fault(robot):
        raise InputError(f"{profile.urdf_path}: {fault}. Try it with check_urdf.")
    followers = urdf.followers(robot)
    yield f"{profile.path}, for {profile.urdf_path}"
    for joint in profile.joints:
        yield f"{joint.name} ({urdf.joints(robot)[joint.name].get('type')}), home at {joint.home:g}"
        yield from (f"  {line}" for line in _limits(joint))
        if following := [name for name, (leader, *_) in followers.items() if leader == joint.name]:
            yield f"  mimicked by {', '.join(following)}"
    driven = {joint.name for joint in profile.joints}
    if others := [name for name in urdf.drivable_joints(robot) if name not in driven]:
        yield f"not driven: {', '.join(others)}"
    yield "classes"
    for name, drives in profile.classes.items():
        yield f"  {name}: {', '.join(f'{joint} {drive:+g}' for joint, drive in drives.items()) or 'nothing'}"


def doubts(profile: Profile) -> Iterator[str]:
    robot = urdf.parse(profile.description)
    yield from profile.cautions
    for joint in profile.joints:
        if math.isinf(joint.limits.effort):
            yield f"{joint.name} has no limit of effort. Give it 'effort' in the profile."
        if not any(drives.get(joint.name) for drives in profile.classes.values()):
            yield f"No class moves {joint.name}. Give it one under 'classes'."
    yield from _description_doubts(robot)


def _description_doubts(robot: Element) -> Iterator[str]:
    joints, followers = urdf.joints(robot), urdf.followers(robot)
    for name, joint in joints.items():
        if joint.get("type") in urdf.MOVABLE and not any(urdf.numbers(joint, "axis", "xyz", [1.0, 0.0, 0.0])):
            yield f"{name} has an axis of no length, so it is simulated along x."
        if joint.get("type") in ("floating", "planar"):
            yield f"{name} is {joint.get('type')}, and is simulated as fixed."
        if name in followers and followers[name][0] not in joints:
            yield f"{name} mimics {followers[name][0]}, which is not there."
    for control in robot.iterfind("ros2_control/joint"):
        if control.get("name") not in joints:
            yield f"<ros2_control> names {control.get('name')}, which is no joint, so its limits apply to nothing."
    yield from (mended[0].upper() + mended[1:] for mended in mend_inertias(robot))
    if massless := massless_links(robot):
        yield f"No mass is given for {', '.join(massless)}, so a small one is simulated."


def _limits(joint: Joint) -> Iterator[str]:
    limits = joint.limits
    rows = {
        "lower": (limits.lower, limits.unit),
        "upper": (limits.upper, limits.unit),
        "velocity": (limits.speed, f"{limits.unit}/s"),
        "acceleration": (joint.acceleration, f"{limits.unit}/s^2"),
        "effort": (limits.effort, "N" if limits.unit == "m" else "N m"),
    }
    for key, (value, unit) in rows.items():
        source = f"from {limits.sources[key]}" if key in limits.sources else "by default"
        yield f"{key:<13}{f'{value:.6g} {unit}' if math.isfinite(value) else 'none':<18}{source}"
