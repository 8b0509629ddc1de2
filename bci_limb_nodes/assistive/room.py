"""A menu that steps through rooms and then devices, so that one gesture is enough. After Mendoza (2012)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bci_limb_nodes.assistive.device import read_actions
from bci_limb_nodes.robots.assistive import AssistiveProfile
from bci_limb_nodes.yaml_file import Section

SELECT, BACK = "select", "back"
#: A room in which nothing is chosen is left after this many rounds.
_ROUNDS = 2
_MAX_ENTRIES = 32


@dataclass(eq=False)
class Device:
    room: str
    name: str
    #: The driver's digital output. None: the state is only published.
    output: int | None
    on: bool = False

    @property
    def key(self) -> str:
        return f"{self.room}/{self.name}"


class RoomMenu:
    """It steps on the signal's clock, so it waits while the person cannot be heard."""

    def __init__(self, profile: AssistiveProfile) -> None:
        classes, section = profile.actions, profile.settings
        self.actions = read_actions(classes, (SELECT,))
        if not self.actions:
            classes.refuse("", "is empty. Name the gesture that selects, as in 'blink: select'")
        section.allow(("step_s", "lag_s", "rooms"))
        self._step_s = section.number("step_s", 2.0, (0.5, 60.0))
        self._lag_s = section.number("lag_s", min(0.8, self._step_s / 2), (0.0, self._step_s))
        self._rooms = _read_rooms(section.section("rooms"))
        self.devices = [device for devices in self._rooms.values() for device in devices]
        self._room = ""
        #: When the present list began, and how long ago that is. None while the menu waits.
        self._began_s: float | None = None
        self._elapsed_s = 0.0

    def needs(self) -> Sequence[str]:
        return (SELECT,)

    def act(self, action: str, time_s: float) -> None:
        if self._began_s is None or time_s < self._began_s:
            self._show(self._room, time_s)
            return
        self._elapsed_s = time_s - self._began_s
        if action == SELECT:
            # A gesture is known only once it is over, and means the entry that was lit when it began.
            self._select(self._lit(max(self._elapsed_s - self._lag_s, 0.0)), time_s)
        elif self._room and self._elapsed_s >= _ROUNDS * len(self._entries) * self._step_s + self._lag_s:
            self._show("", time_s)

    def let_go(self) -> None:
        """The devices stay as they are: nobody should be left in the dark by a lost signal."""
        self._began_s = None

    def view(self) -> dict[str, Any]:
        lit = None if self._began_s is None else self._entries[self._lit(self._elapsed_s)]
        on = [device.key for device in self.devices if device.on]
        return {
            "line": f"{self._room or 'rooms'}: {lit or 'waiting'}  on: {', '.join(on) or 'nothing'}",
            "rooms": [[room, [[each.name, each.on] for each in devices]] for room, devices in self._rooms.items()],
            "room": self._room,
            "lit": lit,
        }

    @property
    def _entries(self) -> list[str]:
        """A room's list begins with the way back, so a gesture that is made twice switches nothing twice."""
        return [BACK, *(device.name for device in self._rooms[self._room])] if self._room else list(self._rooms)

    def _lit(self, elapsed_s: float) -> int:
        return int(elapsed_s / self._step_s) % len(self._entries)

    def _select(self, number: int, time_s: float) -> None:
        if self._room and number:
            device = self._rooms[self._room][number - 1]
            device.on = not device.on
            self._show(self._room, time_s)
        else:
            self._show("" if self._room else self._entries[number], time_s)

    def _show(self, room: str, time_s: float) -> None:
        self._room, self._began_s, self._elapsed_s = room, time_s, 0.0


def _read_rooms(section: Section) -> dict[str, list[Device]]:
    rooms, users = {room: list[Device]() for room in _names(section)}, dict[int, str]()
    for room, devices in rooms.items():
        listed = section.section(room)
        for name in _names(listed):
            wiring = listed.section(name)
            wiring.allow(("output",))
            device = Device(room, name, wiring.integer("output", within=(0, 255)) if "output" in wiring else None)
            if device.output is not None and users.setdefault(device.output, device.key) != device.key:
                listed.refuse(name, f"uses output {device.output}, as {users[device.output]} does. Choose another")
            devices.append(device)
    return rooms


def _names(section: Section) -> list[str]:
    if not 0 < len(section.names()) <= _MAX_ENTRIES:
        section.refuse("", f"must have from 1 to {_MAX_ENTRIES} entries")
    for name in section.names():
        if name == BACK or "/" in name:
            section.refuse(name, f"cannot be called {BACK}, or have a / in its name. Rename it")
    return section.names()
