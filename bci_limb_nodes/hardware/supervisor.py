"""The safety supervisor: the only way from a command to a driver. It trusts neither."""

import math
from collections import Counter
from collections.abc import Iterable
from enum import StrEnum
from itertools import chain

from bci_limb_nodes.control.command import MAX_AGE_S, START_S, Command
from bci_limb_nodes.hardware.axis import Axis
from bci_limb_nodes.hardware.driver import Driver, Feedback, Setpoint
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.robots.actuators import Servo
from bci_limb_nodes.robots.profile import Profile

#: A sender that is silent for this long is gone, and the limb must not move by itself when it comes back.
SILENCE_S = 1.0
#: The wait for the first command is longer, so that a script can be started after arming by hand.
FIRST_COMMAND_S = 5.0


class Drop(StrEnum):
    """Why a command was not run."""

    MALFORMED = "malformed"
    UNKNOWN_JOINT = "unknown_joint"
    NON_FINITE = "non_finite"
    OUT_OF_RANGE = "out_of_range"
    NOT_ARMED = "not_armed"
    STALE = "stale"
    BLIND = "blind"


class Supervisor:
    """Call ``tick`` every ``TICK_S``, and ``command`` as commands arrive. ``now_s`` is steady time."""

    def __init__(self, profile: Profile, driver: Driver, latch: Latch) -> None:
        self.n_accepted = 0
        self.dropped = Counter[Drop]()
        self.feedback = Feedback(ready=False)
        #: Whether the device has ever answered.
        self.was_ready = False
        self._driver, self._latch = driver, latch
        self._axes = {joint.name: Axis(joint) for joint in profile.joints}
        self._now_s = self._moved_s = self._armed_s = self._heard_s = -math.inf
        self._patience_s = SILENCE_S
        latch.hazards.append(self._hazard)
        latch.interlocks.append(self._interlock)
        latch.observers.insert(0, self._on_change)

    @property
    def positions(self) -> dict[str, float]:
        """Where the device says that the joints are; failing that, where they were sent."""
        known = self.feedback.positions
        return {name: known.get(name, axis.setpoint.position) for name, axis in self._axes.items()}

    @property
    def setpoints(self) -> dict[str, Setpoint]:
        return {name: axis.setpoint for name, axis in self._axes.items()}

    @property
    def blocked(self) -> list[str]:
        """The joints that have met an obstacle, and wait to be asked anew."""
        return [name for name, axis in self._axes.items() if axis.blocked and self._latch.armed]

    def await_start(self) -> None:
        """Call this after arming at the start, when the sender may not be running yet."""
        self._patience_s = START_S

    def tick(self, now_s: float) -> None:
        self.feedback = self._driver.poll(now_s)
        self.was_ready |= self.feedback.ready
        # A device that has yet to answer for the first time is starting up, not failing.
        if (self.was_ready or self.feedback.stop_pressed) and (hazard := self._hazard()):
            self._latch.stop(hazard)
        if self._latch.armed and (problem := self._not_following()):
            self._latch.stop(problem)
        if self._latch.armed:
            for axis in self._axes.values():
                axis.watch(self.feedback, self._device_time(now_s))
        self._check_silence(now_s)
        self._move(now_s)

    def command(self, commands: Iterable[Command], now_s: float) -> None:
        """Take all that has arrived, oldest first, and pass the result to the driver at once."""
        self._check_silence(now_s)
        for command in commands:
            if drop := self._fault_in(command) or self._reason_to_ignore(command, now_s):
                self.dropped[drop] += 1
                continue
            self.n_accepted += 1
            self._heard_s, self._patience_s = now_s, SILENCE_S
            for name, position in zip(command.names, command.positions, strict=True):
                self._axes[name].aim(position, command.duration_s, now_s)
        self._move(now_s)

    def _move(self, now_s: float) -> None:
        device_s = self._device_time(now_s)
        elapsed_s, self._moved_s, self._now_s = max(device_s - self._moved_s, 0.0), device_s, now_s
        if self._latch.armed:
            for axis in self._axes.values():
                axis.advance(elapsed_s, now_s)
            self._driver.move(self.setpoints, now_s)

    def _device_time(self, now_s: float) -> float:
        """Commands still age and run out by ``now_s``, so that none is left to act when a paused world goes on."""
        return now_s if self.feedback.time_s is None else self.feedback.time_s

    def _on_change(self) -> None:
        if self._latch.armed:
            self._armed_s, self._heard_s = self._now_s, self._now_s
            self._patience_s = FIRST_COMMAND_S
            for name, position in self.positions.items():
                self._axes[name].place(position, self.feedback.goals.get(name))
                if name not in self.feedback.positions:
                    self._axes[name].reckon()
        else:
            self._driver.halt()

    def _check_silence(self, now_s: float) -> None:
        if now_s - self._heard_s > self._patience_s:
            self._latch.disarm(f"no command came for {self._patience_s:g} s")

    def _fault_in(self, command: Command) -> Drop | None:
        names, points = command.names, (command.positions, *command.other_points)
        if not 0 < len(names) == len(set(names)) or set(map(len, points)) != {len(names)} or command.duration_s < 0:
            return Drop.MALFORMED
        if not all(name in self._axes for name in names):
            return Drop.UNKNOWN_JOINT
        if not all(map(math.isfinite, chain(*points, (command.duration_s, command.age_s)))):
            return Drop.NON_FINITE
        targets = (target for point in points for target in zip(names, point, strict=True))
        if any(self._axes[name].joint.limits.clip(at) != at for name, at in targets):
            return Drop.OUT_OF_RANGE
        return None

    def _reason_to_ignore(self, command: Command, now_s: float) -> Drop | None:
        if not self._latch.armed:
            return Drop.NOT_ARMED
        if abs(command.age_s) > MAX_AGE_S:
            return Drop.STALE
        if now_s - command.age_s < self._armed_s:
            return Drop.NOT_ARMED
        return Drop.BLIND if command.blind else None

    def _hazard(self) -> str:
        if hazard := self.feedback.hazard:
            return hazard
        unreadable = (name for name, position in self.positions.items() if not math.isfinite(position))
        return next((f"the position of {name} is not a number" for name in unreadable), "")

    def _interlock(self) -> str:
        for name, position in self.positions.items():
            joint = self._axes[name].joint
            if abs(joint.limits.clip(position) - position) > joint.tolerance:
                return (
                    f"{name} is at {position:.3g} {joint.limits.unit}, outside its limits of {joint.limits.lower:g} "
                    f"to {joint.limits.upper:g}. Move it back by hand, or correct its calibration"
                )
            # A device that puts out pulses would pull this one into its range at once.
            if name in self.feedback.positions and not self.feedback.measured and isinstance(joint.actuator, Servo):
                pulse_us = joint.actuator.to_device(position)
                if abs(joint.actuator.from_device(pulse_us) - position) * joint.actuator.scale > 1:
                    return f"{name} was left at a pulse outside its range. Widen that, or restart the device at home"
        return ""

    def _not_following(self) -> str:
        if self.feedback.measured:
            for name, position in self.positions.items():
                axis = self._axes[name]
                if (error := axis.error(position, name in self.feedback.effort_limited)) > axis.joint.tolerance:
                    return f"{name} is not following: it is {error:.3g} {axis.joint.limits.unit} from its setpoint"
        return ""
