"""A nod chooses a joint, and the classes of the EEG then drive that one. So two classes reach every joint."""

from collections.abc import Mapping
from dataclasses import replace

from bci_limb_nodes.robots.profile import Profile

#: How many joints each gesture goes on by.
STEPS = {"nod_down": 1, "blink": 1, "nod_up": -1}


class JointRouter:
    """Turns a profile's classes into those of ``profile``, which has one for each joint and way.

    A class keeps the sign and strength with which it drives its own first joint.
    """

    def __init__(self, profile: Profile) -> None:
        self._drives = {name: next(iter(drives.values()), 0.0) for name, drives in profile.classes.items()}
        classes = {f"{joint.name} {way:+}": {joint.name: float(way)} for joint in profile.joints for way in (1, -1)}
        self.profile = replace(profile, classes=classes)
        self._joint, self._rested = "", False

    def choose(self, joint: str) -> None:
        """The new joint waits for a moment of rest, so that it is not moved by what was meant for the old one."""
        if joint != self._joint:
            self._joint, self._rested = joint, False

    def route(self, efforts: Mapping[str, float]) -> dict[str, float]:
        self._rested |= not efforts
        drive = sum(effort * self._drives.get(name, 0.0) for name, effort in efforts.items())
        return {f"{self._joint} {1 if drive > 0 else -1:+}": abs(drive)} if drive and self._rested else {}
