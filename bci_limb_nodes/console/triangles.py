"""``python -m bci_limb_nodes.console.triangles MESH OUTPUT ...`` turns meshes into triangles for the page."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

#: glTF has y up, where a URDF has z.
_Y_UP = trimesh.transformations.rotation_matrix(np.pi / 2, [1, 0, 0])
_NO_COLOUR = (-1.0, -1.0, -1.0)
#: Red, green and blue, or -1 with no colour of its own; and corners in metres, shape (n_triangles, 3, 3).
Part = tuple[tuple[float, ...], np.ndarray]


def read_parts(path: Path) -> list[Part]:
    """A file that cannot be read has none."""
    # A damaged file can raise anything.
    with suppress(Exception):
        return list(_parts(path))
    return []


def pack(path: Path) -> bytes:
    """Little-endian floats of 32 bits. For each part: its colour, the number of its triangles, and their corners."""
    return b"".join(
        np.array([*colour, len(triangles)], "<f4").tobytes() + triangles.tobytes()
        for colour, triangles in read_parts(path)
    )


def _parts(path: Path) -> Iterator[Part]:
    scene = trimesh.load_scene(path, process=False)
    for node in scene.graph.nodes_geometry:
        placement, name = scene.graph[node]
        if isinstance(mesh := scene.geometry[name], trimesh.Trimesh) and len(mesh.faces):
            placement = _Y_UP @ placement if path.suffix.lower() in (".gltf", ".glb") else placement
            # Only COLLADA states a unit.
            unit_m = trimesh.units.unit_conversion(mesh.units or scene.units or "meters", "meters")
            corners = (unit_m * trimesh.transform_points(mesh.vertices, placement)[mesh.faces]).astype("<f4")
            if (finite := np.isfinite(corners).all(axis=(1, 2))).any():
                yield _colour(mesh.visual), corners[finite]


def _colour(visual: Any) -> tuple[float, ...]:
    if visual.kind == "texture":
        own = getattr(visual.material, "baseColorFactor", None)
        named = isinstance(visual.material, trimesh.visual.material.SimpleMaterial) and visual.material.name
        colour = visual.material.main_color if own is not None or named else None
    else:
        colour = visual.main_color if visual.kind else None
    return _NO_COLOUR if colour is None else tuple(channel / 255 for channel in colour[:3])


if __name__ == "__main__":
    os.nice(10)
    for source, output in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        Path(output).write_bytes(pack(Path(source)))
