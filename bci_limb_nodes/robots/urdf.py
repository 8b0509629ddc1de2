"""Reads a limb's description: a URDF or a xacro file, as labs publish them."""

import math
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.dom import minidom
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import xacro
from xacro import substitution_args

from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.robots.markup import decode, well_formed
from bci_limb_nodes.robots.packages import HOW_TO_FIND, SCHEME, find_package

MAX_BYTES = 20_000_000
MOVABLE = ("revolute", "continuous", "prismatic")
#: xacro keeps its state in its module.
_XACRO = threading.Lock()


class _Arguments(dict[str, str]):
    """Notes which ones xacro declares or reads, since it passes over one that is misspelt."""

    def __init__(self, given: Mapping[str, str]) -> None:
        super().__init__(given)
        self.unused = set(given)

    def __contains__(self, name: object) -> bool:
        self.unused -= {name}
        return super().__contains__(name)

    def __getitem__(self, name: str) -> str:
        self.unused -= {name}
        return super().__getitem__(name)


def expand(path: Path, arguments: Mapping[str, str] | None = None, near: Sequence[Path] = ()) -> str:
    """The plain URDF of a URDF or xacro file. Packages are looked for round the file, and round ``near``."""
    try:
        source = _read(path)
    except expat.ExpatError as error:
        raise InputError(f"{path}: is not a valid URDF or xacro file: {error}. Try it with check_urdf.") from error
    uses_xacro = any(element.tagName.startswith("xacro:") for element in source.getElementsByTagName("*"))
    mappings = _Arguments(arguments or {})
    with _XACRO, _lenient_xacro([path.parent, *near]) as missing:
        try:
            document = xacro.process_file(str(path), mappings=mappings)
        # A xacro file holds expressions, which can raise anything.
        except Exception as error:
            if uses_xacro:
                raise InputError(f"{path}: {_explain(error, missing)}.") from error
            # To other URDF readers, a $(...) in a plain file is only text.
            document = source
    for name in sorted(mappings.unused):
        warnings.warn(f"{path}: does not use the argument {name}. Check its spelling.", InputWarning, stacklevel=2)
    # Without xacro's banner, which would put the user's folders into every bag.
    description = well_formed(document.documentElement.toprettyxml(indent="  ")).replace(f"file://{SCHEME}", SCHEME)
    if (robot := parse(description)).find("joint") is None:
        _check_is_robot(path, source, robot)
    return description


def parse(description: str) -> Element:
    """Names keep their prefixes as written, so that a simulator's own tags survive being written out again."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(description, True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"robot_description is not a URDF: {error}. Try it with check_urdf.") from error
    return builder.close()


def joints(robot: Element) -> dict[str, Element]:
    return {joint.get("name", ""): joint for joint in robot.iterfind("joint")}


def drivable_joints(robot: Element) -> list[str]:
    """The joints that turn or slide, and do not mimic another."""
    return [name for name, joint in joints(robot).items() if joint.get("type") in MOVABLE and not _mimicked(joint)]


def followers(robot: Element) -> dict[str, tuple[str, float, float]]:
    """For each joint that mimics, however indirectly: the joint that leads it, the multiplier and the offset."""
    named, found = joints(robot), {}
    for name in (name for name, joint in named.items() if joint.get("type") in MOVABLE and _mimicked(joint)):
        leader, multiplier, offset = name, 1.0, 0.0
        for _ in named:
            if leader not in named or not _mimicked(joint := named[leader]):
                found[name] = leader, multiplier, offset
                break
            offset += multiplier * numbers(joint, "mimic", "offset", [0.0])[0]
            multiplier *= numbers(joint, "mimic", "multiplier", [1.0])[0]
            leader = _mimicked(joint)
    return found


def attribute(element: Element, child: str, key: str) -> str:
    found = element.find(child)
    return "" if found is None else found.get(key, "").strip()


def numbers(element: Element, child: str, key: str, default: Sequence[float]) -> list[float]:
    """The numbers in an attribute of a child, or ``default`` unless they are as many and all finite."""
    try:
        values = [float(word) for word in attribute(element, child, key).split()]
    except ValueError:
        values = []
    return values if len(values) == len(default) and all(map(math.isfinite, values)) else list(default)


def mesh_names(robot: Element) -> list[str]:
    return list(dict.fromkeys(mesh.get("filename", "") for mesh in robot.iterfind("link//mesh")))


def _mimicked(joint: Element) -> str:
    return attribute(joint, "mimic", "joint")


def _read(path: Path) -> minidom.Document:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: is larger than {MAX_BYTES // 10**6} MB. Is it the right file?")
    return minidom.parseString(well_formed(decode(path.read_bytes())))


def _without_bare_arguments(document: minidom.Document) -> minidom.Document:
    """Only some releases of xacro let an argument be declared with no default. In all it can be used undeclared."""
    for argument in document.getElementsByTagName("xacro:arg"):
        if argument.parentNode and not argument.hasAttribute("default"):
            argument.parentNode.removeChild(argument)
    return document


@contextmanager
def _lenient_xacro(near: Sequence[Path]) -> Iterator[set[str]]:
    """xacro has no hooks for reading files or finding packages, so its own functions step aside for a while.

    A missing package becomes ``package://NAME``, which fails only where a file of it must be read. Gives their names.
    """
    found: dict[str, Path | None] = {}
    missing = set[str]()

    def find(package: str) -> str:
        if package not in found:
            found[package] = find_package(package, near)
        if found[package] is None:
            missing.add(package)
        return str(found[package] or f"{SCHEME}{package}")

    def parse_file(_: None, filename: str) -> minidom.Document:
        try:
            return _without_bare_arguments(_read(Path(filename)))
        except OSError as error:
            # The form in which xacro knows an optional include that is absent.
            raise xacro.XacroException(f"{error.strerror}: {filename}", exc=error) from error
        except expat.ExpatError as error:
            raise xacro.XacroException(f"{filename}: {error}") from error

    swaps: list[tuple[dict[str, Any], str, Any]] = [
        (vars(xacro), "parse", parse_file),
        (vars(substitution_args), "_eval_find", find),
        (substitution_args._eval_dict, "find", find),
    ]
    originals = [(table, name, table[name]) for table, name, _ in swaps]
    try:
        for table, name, function in swaps:
            table[name] = function
        yield missing
    finally:
        for table, name, function in originals:
            table[name] = function


def _explain(error: Exception, missing: set[str]) -> str:
    cause = " ".join(str(error).split())
    if needed := [package for package in sorted(missing) if f"{SCHEME}{package}/" in cause]:
        return f"needs a file of the package {needed[0]}, which was not found. {HOW_TO_FIND}"
    if "Undefined substitution argument" in cause:
        name = cause.partition("Undefined substitution argument")[2].split()[0]
        return (
            f"needs a value for its argument {name}. Give it in the profile, as in xacro_args: {{{name}: VALUE}}, "
            f"or to 'bci-limb profile new' as {name}:=VALUE"
        )
    return f"is not a valid URDF or xacro file: {cause}. Try it with xacro"


def _check_is_robot(path: Path, source: minidom.Document, robot: Element) -> None:
    if robot.tag != "robot":
        raise InputError(f"{path}: holds <{robot.tag}>, and a URDF holds <robot>. Give the limb's URDF or xacro file.")
    macros = [macro.getAttribute("name") for macro in source.getElementsByTagName("xacro:macro")]
    if macros or (source.getElementsByTagName("xacro:include") and robot.find("link") is None):
        what = f"defines the macro {', '.join(macros)}" if macros else "includes other files"
        raise InputError(f"{path}: only {what}, and so has no joints. Give the file that calls the macro.")
