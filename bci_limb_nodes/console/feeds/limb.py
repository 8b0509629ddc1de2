"""The limb's description and its pose: the real one, or in a calibration the one to mimic."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

from bci_limb_nodes.console.feed import Context, Feed, Heard, numbers
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.packages import find_mesh
from bci_limb_nodes.robots.profile import load_profile

_SILENT_S = 1.5
#: The types of marker that are drawn.
_FORMS, _MOST_PROPS = {1: "box", 2: "sphere", 3: "cylinder"}, 50


class LimbFeed(Feed):
    TOPICS = ("robot_description", "joint_states", "calibration_state", "scene")

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._news: dict[str, Any] = {}
        self._described = self._mimic = self._calibrating = False
        self._positions: dict[str, float] = {}
        self._props: list[dict[str, Any]] = []
        self._heard_s: float | None = None

    def take(self, heard: Heard) -> None:
        message = heard.message
        if heard.topic == "robot_description":
            if message.data.strip():
                self._news = {"urdf": message.data, "meshes": self._offer_meshes(message.data)}
                self._described, self._heard_s = True, heard.at_s
        elif heard.topic == "scene":
            self._props = [_prop(marker) for marker in message.markers[:_MOST_PROPS] if marker.type in _FORMS]
        elif heard.topic == "calibration_state":
            self._mimic = True
            self._place(message.joints, message.positions)
            self._calibrating = message.stage == message.RECORDING
        elif not self._calibrating:
            self._mimic, self._heard_s = False, heard.at_s
            self._place(message.name, message.position)

    def frame(self, now_s: float) -> Any:
        if self._heard_s is None or not self._described:
            return None
        news, self._news = self._news, {}
        lost = not self._mimic and now_s - self._heard_s > _SILENT_S
        return {**news, "positions": self._positions, "mimic": self._mimic, "lost": lost} | (
            {"props": self._props} if self._props else {}
        )

    def _place(self, names: list[str], positions: list[float]) -> None:
        self._positions |= {name: round(at, 4) for name, at in zip(names, positions, strict=False) if math.isfinite(at)}

    def _offer_meshes(self, description: str) -> dict[str, str]:
        """The address of each mesh that was found."""
        addresses, names = {}, urdf.mesh_names(urdf.parse(description))
        folders = self._folders() if names else []
        for name in names:
            if (path := find_mesh(name, folders)) and (key := self.context.meshes.offer(path)):
                addresses[name] = f"files/{key}"
        return addresses

    def _folders(self) -> list[Path]:
        with suppress(InputError):
            return load_profile(self.context.profile).folders
        return []


def _prop(marker: Any) -> dict[str, Any]:
    at, turn, size, colour = marker.pose.position, marker.pose.orientation, marker.scale, marker.color
    values = (
        [at.x, at.y, at.z],
        [turn.x, turn.y, turn.z, turn.w],
        [size.x, size.y, size.z],
        [colour.r, colour.g, colour.b],
    )
    named = zip(("at", "turn", "size", "colour"), values, strict=True)
    return {"form": _FORMS[marker.type], **{key: numbers(each, 3) for key, each in named}}
