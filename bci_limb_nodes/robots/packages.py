"""Finds ROS packages and the files in them, whether they are installed or lie unbuilt in a source tree."""

import os
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

SCHEME = "package://"
HOW_TO_FIND = "Put the package in the same source tree, or source the workspace that has it"
_DEEPEST, _MOST_FOLDERS = 4, 3000
_IGNORE_MARKERS = ("COLCON_IGNORE", "AMENT_IGNORE", "CATKIN_IGNORE")


def find_package(name: str, near: Sequence[Path]) -> Path | None:
    """A package's folder: in a sourced workspace, or else in the source tree round one of the folders ``near``."""
    return next((folder for folder in _package_folders(name, near) if _is(Path.is_dir, folder)), None)


def find_file(name: str, near: Sequence[Path]) -> Path | None:
    """The file that a path, ``file://`` or ``package://`` names. A relative path starts in a folder of ``near``."""
    # Raised for the home of a user who does not exist.
    with suppress(RuntimeError):
        return next((path for path in _files(name, near) if _is(Path.is_file, path)), None)
    return None


def _files(name: str, near: Sequence[Path]) -> Iterator[Path]:
    if name.startswith((SCHEME, "model://")):
        package, _, inside = name.partition("://")[2].partition("/")
        yield from (folder / inside.lstrip("/") for folder in _package_folders(package, near))
    else:
        path = Path(unquote(name.removeprefix("file://")) if name.startswith("file://") else name).expanduser()
        yield from [path] if path.is_absolute() else (folder / path for folder in near)


def find_mesh(name: str, near: Sequence[Path]) -> Path | None:
    """As ``find_file``. A mesh is only drawn, so it may also be in a package that was renamed after its export."""
    inside = name.removeprefix(SCHEME).partition("/")[2] if name.startswith(SCHEME) else name
    path = find_file(name, near) or find_file(inside, [*near, *(folder.parent for folder in near)])
    return path and path.resolve()


def _package_folders(name: str, near: Sequence[Path]) -> Iterator[Path]:
    yield from (prefix / "share" / name for prefix in _listed("AMENT_PREFIX_PATH"))
    lines = [[folder, *folder.parents] for folder in map(Path.resolve, near)]
    yield from (above for line in lines for above in line if _package_name(above) == name)
    trees = [tree for line in lines for tree in _source_trees(line)] + _listed("ROS_PACKAGE_PATH")
    for tree in dict.fromkeys(trees):
        yield from (folder for folder in _folders_in(tree) if _package_name(folder) == name)
    # A description that was copied without its package.xml.
    yield from (above / name for line in lines for above in line if not _package_name(above / name))


def _source_trees(line: list[Path]) -> Iterator[Path]:
    """Of a folder and those above it, the ones that hold a lab's packages. A whole home or disk is not searched."""
    for above in line:
        if _package_name(above):
            yield above.parent
        elif above == line[0] or _is(Path.exists, above / ".git"):
            yield above
        if above.name == "src":
            yield above
        elif above in line[:3] and _is(Path.is_dir, above / "src"):
            yield above / "src"


def _folders_in(tree: Path) -> Iterator[Path]:
    """Nearest first. As in colcon, nothing is looked for inside a package or an ignored folder."""
    waiting = deque([(tree, 0)])
    for _ in range(_MOST_FOLDERS):
        if not waiting:
            return
        folder, depth = waiting.popleft()
        with suppress(OSError):
            entries = {entry.name: entry for entry in os.scandir(folder)}
            if depth and any(marker in entries for marker in _IGNORE_MARKERS):
                continue
            if "package.xml" in entries:
                yield folder
            elif depth < _DEEPEST:
                inner = (name for name in sorted(entries) if not name.startswith(".") and entries[name].is_dir())
                waiting.extend((folder / name, depth + 1) for name in inner)


def _package_name(folder: Path) -> str:
    with suppress(OSError, ValueError):
        manifest = re.sub(r"(?s)<!--.*?-->", "", (folder / "package.xml").read_text("utf-8", "replace"))
        return "".join(re.findall(r"<name>\s*([^<\s]+)", manifest)[:1])
    return ""


def _listed(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]


def _is(test: Callable[[Path], bool], path: Path) -> bool:
    # Raised for a name that is too long or holds a zero.
    with suppress(OSError, ValueError):
        return test(path)
    return False
