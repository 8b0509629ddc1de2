"""Tells which of a limb's meshes the page would not draw, or would draw far too large."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bci_limb_nodes.console.meshes import refusal
from bci_limb_nodes.console.triangles import read_parts
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.packages import find_mesh
from bci_limb_nodes.robots.profile import Profile

_LARGEST_M = 5.0


def mesh_doubts(profile: Profile) -> Iterator[str]:
    geometries = urdf.parse(profile.description).iterfind("link//geometry[mesh]")
    scales = {
        urdf.attribute(each, "mesh", "filename"): urdf.numbers(each, "mesh", "scale", [1.0] * 3) for each in geometries
    }
    for name, scale in scales.items():
        if (path := find_mesh(name, profile.folders)) is None:
            yield f"The mesh {name} was not found, so a plain shape is drawn."
        elif reason := refusal(path):
            yield f"The mesh {name} {reason}, so the console draws a plain shape."
        elif (size_m := _size_m(path, scale)) is None:
            yield f"The mesh {name} has no triangles that can be read, so the console draws a plain shape."
        elif size_m > _LARGEST_M:
            yield f'The mesh {name} is {size_m:.3g} m long. If it is in millimetres, give it scale="0.001 0.001 0.001".'


def _size_m(path: Path, scale: list[float]) -> float | None:
    if not (parts := read_parts(path)):
        return None
    corners = np.concatenate([triangles for _, triangles in parts]).reshape(-1, 3)
    return float(np.ptp(corners * scale, axis=0).max())
