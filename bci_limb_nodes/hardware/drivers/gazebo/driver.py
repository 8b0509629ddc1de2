"""Drives a limb in Gazebo, on the world's own time."""

import os
import re
import time
from collections.abc import Mapping

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import TICK_S, Feedback, Setpoint
from bci_limb_nodes.hardware.drivers.cups import CUPS
from bci_limb_nodes.hardware.drivers.gazebo import model
from bci_limb_nodes.hardware.drivers.gazebo.address import read_address
from bci_limb_nodes.hardware.drivers.gazebo.installation import find_bindings, find_gazebo
from bci_limb_nodes.hardware.drivers.gazebo.link import Link
from bci_limb_nodes.hardware.drivers.gazebo.scene import drink_scene
from bci_limb_nodes.robots.profile import Profile

#: While the limb goes home, a world whose time stands for this long is taken to be paused.
_PAUSED_S = 1.0
_LONGEST_HOMING_S = 30.0


class GazeboDriver:
    """Building it starts or joins the world, and waits until the limb stands there at home."""

    def __init__(self, address: str, profile: Profile) -> None:
        if not profile.joints:
            raise InputError("The driver gazebo simulates only limbs. Use --driver sim.")
        where, self._joints = read_address(address), profile.joints
        self._servos, self._effort_limited = model.servos(profile), model.effort_limited(profile)
        self._goals = {joint.name: joint.home for joint in profile.joints}
        self._time_s, self._fault = 0.0, ""
        #: Where every joint of the model is, those that mimic too.
        self.positions: dict[str, float] = {}
        self._objects: dict[str, tuple[float, ...]] = {}
        description, gazebo = model.driven_description(profile), find_gazebo()
        order = {
            "gz": str(gazebo.path),
            "environment": gazebo.environment,
            "world": where.world,
            "file": str(where.file or ""),
            "arguments": ["--headless-rendering"] * (not _has_screen()),
            "gui": where.gui and _has_screen(),
            "models": list(map(str, where.models)),
            "scene": drink_scene() if where.scene else "",
            "name": where.name or re.sub(r"\W", "_", profile.name, flags=re.ASCII),
            "at_m": where.at_m,
            "description": description,
            "topics_mark": model.TOPICS,
            "n_servos": len(self._servos),
        }
        self._link = Link(find_bindings(gazebo), order)
        try:
            self._await_limb(f"gazebo:{address}".removesuffix(":"))
            self._await_home()
        except BaseException:
            self.close()
            raise

    def poll(self, now_s: float) -> Feedback:
        self._listen()
        positions = {name: self.positions[name] for name in self._goals}
        held = [j.name for j in self._joints if abs(self._goals[j.name] - positions[j.name]) <= j.tolerance]
        return Feedback(
            ready=not self._fault,
            positions=positions,
            measured=True,
            fault=self._fault,
            effort_limited=self._effort_limited,
            goals={name: self._goals[name] for name in held},
            time_s=self._time_s,
            objects=self._objects,
        )

    def move(self, setpoints: Mapping[str, Setpoint], now_s: float) -> None:
        self._send({name: setpoints[name].position for name in self._goals})

    def halt(self) -> None:
        # A servo is at its goal within a tick. One that is further off is held back, and must not go on when freed.
        near = {j.name for j in self._joints if abs(self._goals[j.name] - self.positions[j.name]) <= j.slack}
        self._send({name: goal if name in near else self.positions[name] for name, goal in self._goals.items()})

    def close(self) -> None:
        self._link.close()

    def _send(self, goals: dict[str, float]) -> None:
        self._goals = goals
        self._link.send([servo.multiplier * goals[servo.leader] + servo.offset for servo in self._servos])

    def _listen(self) -> None:
        fault = ""
        for news in self._link.receive():
            if "state" in news:
                self.positions |= news["state"]
                self._time_s, self._fault = news["time_s"], ""
            elif "poses" in news:
                self._objects = {name: tuple(news["poses"][name]) for name in CUPS}
            else:
                fault = news.get("fault") or news["refusal"]
        self._fault = fault or self._fault or ("the bridge to Gazebo has ended" if self._link.ended else "")

    def _await_limb(self, spec: str) -> None:
        while not (self.positions or self._fault):
            time.sleep(TICK_S)
            self._listen()
        if not self._fault and (lost := [name for name in self._goals if name not in self.positions]):
            self._fault = f"Gazebo has left out {', '.join(lost)}"
        if self._fault:
            raise InputError(f"{spec}: {self._fault}. {self._link.complaints()}".strip())

    def _await_home(self) -> None:
        """Gazebo starts every joint at 0."""
        give_up_s = time.monotonic() + _LONGEST_HOMING_S
        due_s = self._time_s + 1.0 + max(abs(joint.home) / joint.limits.speed for joint in self._joints)
        stepped_s = time.monotonic()
        while any(abs(self.positions[joint.name] - joint.home) > joint.slack / 10 for joint in self._joints):
            before_s = self._time_s
            time.sleep(TICK_S)
            self._listen()
            now_s = time.monotonic()
            stepped_s = now_s if self._time_s > before_s else stepped_s
            if self._time_s > due_s or now_s > min(give_up_s, stepped_s + _PAUSED_S):
                return


def _has_screen() -> bool:
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
