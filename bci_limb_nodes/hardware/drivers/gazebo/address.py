"""Reads what follows ``gazebo:`` in a driver's spec."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.drivers.cups import SCENE
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.markup import decode, well_formed
from bci_limb_nodes.robots.packages import find_file

_OPTIONS = ("at", "name", "model", "scene", "gui")
_NAME = r"[A-Za-z0-9_][\w.-]*"


@dataclass(frozen=True)
class Address:
    world: str
    #: The file to start the world from, unless it runs already. With none, it must.
    file: Path | None
    #: Where the limb stands. With none, at the origin, or a metre beside the limbs that are there.
    at_m: tuple[float, ...] | None = None
    #: The limb's name in Gazebo. With none, the profile's.
    name: str = ""
    #: SDF files of models to add to the world, each at its own <pose>.
    models: tuple[Path, ...] = ()
    gui: bool = False
    #: Whether the scene of the task ``drink`` is set up round the limb.
    scene: bool = False


def default_world() -> Path:
    return share_dir() / "config" / "gazebo" / "world.sdf"


def with_window(spec: str) -> str:
    """A driver's spec, with Gazebo's window asked for unless it says otherwise. Any other driver's stays as it is."""
    name, _, address = spec.partition(":")
    return f"gazebo:{address},gui=yes" if name == "gazebo" and "gui=" not in address else spec


def read_address(address: str) -> Address:
    """``[WORLD][,OPTION=VALUE]...``, where WORLD is a file, a running world's name, or as for ``sim`` the scene's."""
    world, *pairs = re.split(r"(?:^|,)\s*(\w+)=", address)
    options = list(zip(pairs[::2], (value.strip() for value in pairs[1::2]), strict=True))
    given = dict(options)
    if world == SCENE:
        world, given["scene"] = "", SCENE
    if given.get("scene", SCENE) != SCENE:
        raise InputError(f"gazebo:{address}: there is no such scene. The only one is {SCENE}.")
    if unknown := [key for key in given if key not in _OPTIONS]:
        raise InputError(f"gazebo:{address}: has no option {unknown[0]}. Choose from: {', '.join(_OPTIONS)}.")
    if given.get("gui", "no") not in ("yes", "no") or not re.fullmatch(_NAME, given.get("name", "limb"), re.ASCII):
        raise InputError(f"gazebo:{address}: cannot be read. Write it like gazebo:name=left_arm,gui=yes.")
    file = find_file(world, [Path()]) if world else default_world()
    if file is None and (world.endswith((".sdf", ".world")) or not re.fullmatch(_NAME, world, re.ASCII)):
        raise InputError(f"{world}: there is no such file. Give a world's SDF file, or the name of a running world.")
    return Address(
        world=world if file is None else _name_in(file, "world"),
        file=file and file.absolute(),
        at_m=_position(given["at"]) if "at" in given else None,
        name=given.get("name", ""),
        models=tuple(_model(value) for key, value in options if key == "model"),
        gui=given.get("gui") == "yes",
        scene="scene" in given,
    )


def _position(text: str) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, text.replace(",", " ").split()))
    except ValueError:
        numbers = ()
    if len(numbers) != 3 or not all(map(math.isfinite, numbers)):
        raise InputError(f"at={text}: is not a position. Give x, y and z in metres, as in at=0,0.5,0.")
    return numbers


def _model(name: str) -> Path:
    if (file := find_file(name, [Path()])) is None:
        raise InputError(f"model={name}: there is no such file. Give the SDF file of a model.")
    _name_in(file, "model")
    return file.absolute()


def _name_in(file: Path, kind: str) -> str:
    try:
        name = urdf.attribute(urdf.parse(well_formed(decode(file.read_bytes()))), kind, "name")
    except InputError as error:
        raise InputError(f"{file}: is not an SDF file: {error.__cause__}. Try it with 'gz sdf --check'.") from error
    if not name:
        raise InputError(f"{file}: holds no <{kind}> with a name. Give the SDF file of a {kind}.")
    return name
