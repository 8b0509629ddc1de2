"""Writes a first profile for a lab's own URDF."""

import json
import math
import os
import re
from collections.abc import Mapping
from pathlib import Path

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.limits import StatedLimits
from bci_limb_nodes.robots.packages import HOW_TO_FIND, SCHEME, find_file
from bci_limb_nodes.robots.profile import FORMAT_VERSION

#: For each unit, how far each way, and how far in a second, a joint is guessed to go if its description does not say.
_GUESS = {"rad": 0.5, "m": 0.02}


def draft_profile(name: str, arguments: Mapping[str, str], folder: Path) -> tuple[str, list[str]]:
    """The text of a profile that is to lie in ``folder``, and what its user must be told."""
    if (path := find_file(name, [Path()])) is None:
        raise InputError(f"{name}: was not found. {HOW_TO_FIND if name.startswith(SCHEME) else 'Check the path'}.")
    robot = urdf.parse(urdf.expand(path, arguments, [folder]))
    joints, notes = [], []
    for drivable in urdf.drivable_joints(robot):
        try:
            joints.append(StatedLimits(robot, drivable, path))
        except InputError as error:
            notes.append(f"{error} Until then it is left out.")
    if not joints:
        raise InputError(notes[0] if notes else f"{path}: has no joint that turns or slides. Is it the right file?")
    # A limit is guessed only where there would be no profile without it.
    driven = [joint for joint in joints if not joint.missing] or joints[:1]
    for joint in joints:
        if joint.missing:
            outcome = "the profile holds a GUESS. Correct it" if joint in driven else "it is commented out. Fill it in"
            notes.append(f"{path.name} gives {joint.name} no {' and no '.join(joint.missing)}, so {outcome}.")
    portable = name.startswith(SCHEME) and find_file(name, [folder])
    first = _quoted(driven[0].name)
    lines = [
        f"# A profile for {path.name}. Units are radians, metres and seconds.",
        "# After each change, run 'bci-limb profile check' on this file. docs/profile-keys.md lists every key.",
        f"version: {FORMAT_VERSION}",
        f"urdf: {_quoted(name if portable else os.path.relpath(path.resolve(), folder.resolve()))}",
        *([f"xacro_args: {json.dumps(dict(arguments), ensure_ascii=False)}"] if arguments else []),
        "",
        "# The joints to drive. A limit here can narrow the description's, but never widen it.",
        "joints:",
        *(
            f"  {'' if joint in driven else '# '}{line}"
            for at, joint in enumerate(joints)
            for line in _lines(joint, at)
        ),
        "",
        "# How strongly each class of the model drives which joints, from -1 to 1.",
        "classes:",
        "  rest: {}",
        f"  left: {{{first}: -1}}",
        f"  right: {{{first}: 1}}",
        *(f"  # {_quoted(f'{joint.name}_up')}: {{{_quoted(joint.name)}: 1}}" for joint in driven[1:]),
    ]
    return "\n".join(lines) + "\n", notes


def _lines(joint: StatedLimits, channel: int) -> list[str]:
    lower, upper, speed = (joint.values[key] for key in ("lower", "upper", "velocity"))
    guess = _GUESS[joint.unit]
    if "range" in joint.missing:
        near = min(max(0.0, lower), upper)
        lower, upper = max(lower, near - guess), min(upper, near + guess)
    speed = speed if math.isfinite(speed) else guess
    # Rounded inwards, so that taking a comment's sign away never widens a limit.
    lower, upper = math.ceil(round(lower * 1e6, 4)) / 1e6, math.floor(round(upper * 1e6, 4)) / 1e6
    values = {"range": f"[{lower}, {upper}]", "velocity": str(math.floor(round(speed * 1e6, 4)) / 1e6)}
    sources = {"range": ("lower", "upper"), "velocity": ("velocity",)}
    lines = [f"{_quoted(joint.name)}:"]
    for key, value in values.items():
        if key in joint.missing:
            lines.append(
                f"  {key}: {value}  # A GUESS: the description has none. Correct it before a real device moves."
            )
        else:
            origin = " and ".join(dict.fromkeys(joint.sources[each] for each in sources[key]))
            lines.append(f"  # {key}: {value}  # In {joint.unit}{'/s' * (key == 'velocity')}, from {origin}.")
    scale = 900 / (upper - lower)
    pulses = f"zero: {1500 - scale * (lower + upper) / 2:.0f}, scale: {scale:.5g}, range: [1000, 2000]"
    return [
        *lines,
        f"  home: {round((lower + upper) / 2, 6) if not lower < 0 < upper else 0}  # Where it starts, and is neutral.",
        f"  law: {{name: velocity, speed: {min(speed / 2, (upper - lower) / 3):.2g}}}  # At full effort.",
        f"  # servo: {{channel: {channel}, direction: 1, {pulses}}}  # Calibrate it with 'bci-limb jog'.",
    ]


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[\w.][\w./-]*(://[\w./-]+)?", text) else json.dumps(text, ensure_ascii=False)
