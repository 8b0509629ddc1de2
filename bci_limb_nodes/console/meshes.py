"""Finds the STL files that a URDF names."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from bci_limb_nodes.robots import urdf

MAX_BYTES = 50_000_000


def mesh_names(description: str) -> set[str]:
    return {mesh.get("filename", "") for mesh in urdf.parse(description).iter("mesh")}


def find_mesh(name: str, folders: Iterable[Path]) -> Path | None:
    """``folders`` are where a relative name may start. A package need not be built, if the URDF lies inside it."""
    if name.lower().endswith(".stl"):
        for path in _candidates(name, list(folders)):
            with suppress(OSError, ValueError):
                if path.is_file() and path.stat().st_size <= MAX_BYTES:
                    return path.resolve()
    return None


def _candidates(name: str, folders: list[Path]) -> Iterator[Path]:
    if not name.startswith("package://"):
        path = Path(unquote(name.removeprefix("file://")) if name.startswith("file://") else name)
        yield from [path] if path.is_absolute() else (folder / path for folder in folders)
        return
    package, _, inside = name.removeprefix("package://").partition("/")
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        yield Path(prefix, "share", package, inside)
    for folder in folders:
        for above in (folder, *folder.parents):
            yield above / package / inside
        yield from (folder / inside, folder.parent / inside)
