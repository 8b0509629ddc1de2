"""One servo on the bus: what it is, what it last reported, and what it was told."""

import math

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.drivers.dynamixel import registers
from bci_limb_nodes.hardware.drivers.dynamixel.packets import Reply
from bci_limb_nodes.hardware.drivers.dynamixel.registers import TICKS_PER_TURN
from bci_limb_nodes.hardware.drivers.serial_driver import SPEED_MARGIN
from bci_limb_nodes.hardware.drivers.serial_line import DeviceError
from bci_limb_nodes.hardware.trail import Trail
from bci_limb_nodes.robots.profile import Joint, Profile

WATCHDOG = round(0.16 / registers.WATCHDOG_UNIT_S)
# A reading is about this many rounds old by the time that a goal made from it arrives.
_READING_AGE = 2


class BusServo:
    def __init__(self, joint: Joint, profile: Profile) -> None:
        if joint.dynamixel is None:
            raise InputError(
                f"{profile.path}: joints.{joint.name} has no dynamixel section. Add one, with the servo's ID."
            )
        self._joint, self.calibration, self.id = joint, joint.dynamixel, joint.dynamixel.channel
        ticks_s = joint.limits.speed * self.calibration.scale * SPEED_MARGIN
        self.velocity = min(math.ceil(ticks_s / registers.VELOCITY_UNIT_TICKS_S), registers.LARGEST_VELOCITY)
        self._gearing = self.calibration.scale * math.tau / TICKS_PER_TURN
        self._tolerance = joint.tolerance * self.calibration.scale
        self._trail = Trail(self._tolerance)
        self._speed = 0

    def take_setup(self, reply: Reply) -> None:
        self.setup, self._seen = registers.read_setup(self.id, reply), False
        limits, (lowest, highest) = self._joint.limits, self.setup.travel
        first, last = sorted(self.calibration.to_device(at) for at in (limits.lower, limits.upper))
        if first < lowest - 1 or last > highest + 1:
            raise DeviceError(
                f"with ID {self.id} takes goals from {lowest} to {highest}, but {self._joint.name} needs {first:.0f} "
                f"to {last:.0f}. Correct its position limits and Homing Offset in Dynamixel Wizard, or the profile"
            )

    def take_state(self, reply: Reply, now_s: float) -> None:
        state = registers.read_state(self.id, reply, self.setup.homing_offset)
        self._speed = state.position - self.state.position if self._seen else 0
        self.state: registers.ServoState = state
        self._seen = True
        if state.torque_on:
            self._trail.note(state.goal, state.position, now_s)

    def check_running(self, goal_pwm: int | None) -> None:
        """Sync writes have no reply, so each is read back."""
        state = self.state
        if state.watchdog == registers.WATCHDOG_TRIPPED:
            trouble = "was halted by its watchdog, since commands did not reach it"
        elif not state.torque_on:
            trouble = "has lost its torque. Check its power"
        elif state.watchdog != WATCHDOG:
            trouble = "has no bus watchdog. Update its firmware"
        elif state.profile_velocity != self.velocity:
            trouble = "did not take its speed limit, Profile Velocity. Check the line for noise"
        elif goal_pwm not in (None, state.goal_pwm):
            trouble = "did not take its limit on force, Goal PWM. Check the line for noise"
        else:
            return
        raise DeviceError(f"with ID {self.id} {trouble}")

    def check_within_travel(self) -> None:
        """A limp servo would ignore a goal out there, and its torque would come on towards an old one."""
        if not self.state.torque_on and not self.setup.travel[0] <= self.state.position <= self.setup.travel[1]:
            raise DeviceError(f"with ID {self.id} is beyond its own position limits. Move it back by hand")

    @property
    def position(self) -> float:
        return self.calibration.from_device(self.state.position)

    @property
    def held_goal(self) -> float | None:
        holding = self.state.torque_on and abs(self.state.goal - self.state.position) <= self._tolerance
        return self.calibration.from_device(self.state.goal) if holding else None

    @property
    def effort(self) -> float | None:
        if self.setup.model is None:
            return None
        return self.state.current * self.setup.model.torque_unit * self._gearing * self.calibration.direction

    def goal_pwm(self, effort: float) -> int | None:
        """The PWM at which the stalled servo gives no more than this effort at the joint."""
        if self.setup.model is None:
            return None
        share = min(effort / self._gearing / self.setup.model.stall_torque, 1.0)
        return min(math.floor(share * registers.FULL_PWM), self.setup.pwm_limit)

    def goal(self, position: float) -> int:
        """A servo that starts outside its range may stay there, but go no further out."""
        start = self.state.goal if self.held_goal is not None else self.state.position
        return round(self.calibration.to_device(position, start))

    def hold_goal(self, goal: int) -> int:
        """Where the servo is about to be, so that it neither swings back nor keeps pressing on an obstacle."""
        seen = self.state.position
        low, high = sorted((seen, seen + _READING_AGE * self._speed))
        lowest, highest = self.setup.travel
        return min(max(round(self._trail.hold(min(max(goal, low), high))), lowest), highest)
