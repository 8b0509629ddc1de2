"""The scene of the task ``drink``: three cups on a narrow shelf, within reach of the profile ``shoulder_arm``."""

import math
from collections.abc import Mapping
from typing import Any

SCENE = "drink"
CUP_RADIUS_M, CUP_HEIGHT_M, CUP_KG = 0.024, 0.08, 0.15
SHELF_M = 0.47
#: The shoulder's angle at which each cup stands in the hand, and the place in the hand.
_ANGLES = {"left cup": 0.5, "middle cup": 0.0, "right cup": -0.5}
_AHEAD_M, _INWARD_M = 0.348, 0.04
MOUTH_M = (0.17, 0.18, 0.78)
#: A cup that has lain this long is put back.
_LYING_S = 2.0


def _place(angle: float) -> tuple[float, float, float]:
    cos, sin = math.cos(angle), math.sin(angle)
    return _AHEAD_M * cos - _INWARD_M * sin, _AHEAD_M * sin + _INWARD_M * cos, SHELF_M + CUP_HEIGHT_M / 2


CUPS: Mapping[str, tuple[float, float, float]] = {name: _place(angle) for name, angle in _ANGLES.items()}
SHELF_SIZE_M = (0.12, 0.12, 0.01)
SHELVES = [(x, y, SHELF_M - SHELF_SIZE_M[2] / 2) for x, y, _ in CUPS.values()]


def has_fallen(pose: Any) -> bool:
    """Whether a cup, given as a position and a quaternion, is lower than it could be while standing or held."""
    return bool(pose[2] < SHELF_M + CUP_HEIGHT_M / 2 - 0.025)


def add_cups(spec: Any) -> None:
    """Add the scene to a MuJoCo spec. The limb touches the cups, and not itself."""
    import mujoco

    for geom in spec.geoms:
        geom.contype, geom.conaffinity = 0, 1
    world, shapes = spec.worldbody, mujoco.mjtGeom
    world.add_geom(type=shapes.mjGEOM_PLANE, size=(2, 2, 0.1), contype=0, conaffinity=1)
    for (name, place), shelf in zip(CUPS.items(), SHELVES, strict=True):
        world.add_geom(type=shapes.mjGEOM_BOX, size=[side / 2 for side in SHELF_SIZE_M], pos=shelf, contype=0)
        cup = world.add_body(name=name, pos=place)
        cup.add_freejoint(name=name)
        cup.add_geom(type=shapes.mjGEOM_CYLINDER, size=(CUP_RADIUS_M, CUP_HEIGHT_M / 2, 0), mass=CUP_KG, condim=4)
    # Friction then holds a cup without creeping.
    spec.option.cone, spec.option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, 100.0


class Cups:
    def __init__(self, data: Any) -> None:
        self._joints = {name: data.joint(name) for name in CUPS}
        self._upright_s: dict[str, float] = {}

    def poses(self, now_s: float) -> dict[str, tuple[float, ...]]:
        for name, joint in self._joints.items():
            if not has_fallen(joint.qpos):
                self._upright_s[name] = now_s
            elif now_s - self._upright_s.get(name, now_s) > _LYING_S:
                joint.qpos[:], joint.qvel[:] = (*CUPS[name], 1, 0, 0, 0), 0
        return {name: tuple(joint.qpos.tolist()) for name, joint in self._joints.items()}
