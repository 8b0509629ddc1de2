"""Direct control: each class drives its joints, or the joint that is selected. So two classes can reach every joint."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from bci_limb_nodes.control.controller import Controller
from bci_limb_nodes.robots.profile import Profile


class JointRouter:
    """Turns a profile's classes into those of ``profile``, which has one for each joint and way.

    A class keeps the sign and strength with which it drives its own first joint.
    """

    def __init__(self, profile: Profile) -> None:
        self._drives = {name: next(iter(drives.values()), 0.0) for name, drives in profile.classes.items()}
        classes = {f"{joint.name} {way:+}": {joint.name: float(way)} for joint in profile.joints for way in (1, -1)}
        self.profile = replace(profile, classes=classes)
        self.joint, self._rested = "", False

    def choose(self, joint: str) -> None:
        """The new joint waits for a moment of rest, so that it is not moved by what was meant for the old one."""
        if joint != self.joint:
            self.joint, self._rested = joint, False

    def route(self, efforts: Mapping[str, float]) -> dict[str, float]:
        self._rested |= not efforts
        drive = sum(effort * self._drives.get(name, 0.0) for name, effort in efforts.items())
        return {f"{self.joint} {1 if drive > 0 else -1:+}": abs(drive)} if drive and self._rested else {}


class DirectControl:
    """With ``selected``, nothing moves until ``select`` names a joint. A class that switches selects one itself."""

    def __init__(self, profile: Profile, movements: Sequence[str], selected: bool = False) -> None:
        self._switches, self._names = profile.switches.intersection(movements), [j.name for j in profile.joints]
        self._router = JointRouter(profile) if selected or self._switches else None
        self._controller, self._switching = Controller(self._router.profile if self._router else profile), False
        self.place, self.reset = self._controller.place, self._controller.reset
        if self._switches:
            self.select(self._names[0])

    def select(self, joint: str) -> None:
        if self._router and joint in self._names:
            self._router.choose(joint)

    def step(
        self, efforts: Mapping[str, float], leads: Sequence[float], time_s: float, positions: Mapping[str, float]
    ) -> dict[str, float]:
        if self._router:
            switching = not self._switches.isdisjoint(efforts)
            if switching and not self._switching:
                self.select(self._names[(self._names.index(self._router.joint) + 1) % len(self._names)])
            # One contraction is one switch, even if it passes through another class.
            self._switching = switching or (self._switching and bool(efforts))
            efforts = self._router.route(efforts)
        return self._controller.step(efforts, time_s, positions)

    def view(self) -> dict[str, Any]:
        return {"joint": self._router.joint} if self._router else {}
