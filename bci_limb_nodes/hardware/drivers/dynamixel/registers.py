"""The X series' control table, from the ROBOTIS e-Manual."""

import struct
from dataclasses import dataclass

from bci_limb_nodes.hardware.drivers.dynamixel.models import MODELS, Model
from bci_limb_nodes.hardware.drivers.dynamixel.packets import Reply
from bci_limb_nodes.hardware.drivers.serial_line import DeviceError

# Each is an address and a size.
#: From Model Number to Min Position Limit.
SETUP = (0, 56)
TORQUE_ENABLE = (64, 1)
BUS_WATCHDOG = (98, 1)
GOAL_PWM = (100, 2)
PROFILE_VELOCITY = (112, 4)
GOAL_POSITION = (116, 4)
#: From Torque Enable to Present Position, so that one question tells everything.
STATE = (64, 72)

TICKS_PER_TURN = 4096
VELOCITY_UNIT_TICKS_S = 0.229 / 60 * TICKS_PER_TURN
LARGEST_VELOCITY = 32767
FULL_PWM = 885
WATCHDOG_UNIT_S = 0.02
WATCHDOG_TRIPPED = -1

_SETUP = struct.Struct("<H8xBB8xi12xH10xii")
_STATE = struct.Struct("<?5xB13xH12xbxh10xii4xhh4xi")
#: In position control, a servo ignores a larger Homing Offset.
_LARGEST_OFFSET = 1024
#: PWM is the position error times Position P Gain over this.
_GAIN_UNIT = 128
_POSITION_MODE, _TIME_BASED_PROFILE, _ALERT = 3, 0x04, 0x80
_HARDWARE_ERRORS = {0: "input voltage", 2: "overheating", 3: "encoder", 4: "electrical shock", 5: "overload"}


@dataclass(frozen=True)
class ServoSetup:
    model: Model | None
    homing_offset: int
    pwm_limit: int
    #: The goals that it takes. It ignores any other without a word.
    travel: tuple[int, int]


@dataclass(frozen=True)
class ServoState:
    torque_on: bool
    watchdog: int
    goal_pwm: int
    profile_velocity: int
    goal: int
    current: int
    position: int


def read_setup(servo_id: int, reply: Reply) -> ServoSetup:
    number, drive_mode, operating_mode, offset, pwm_limit, highest, lowest = _SETUP.unpack(reply.data)
    if operating_mode != _POSITION_MODE or drive_mode & _TIME_BASED_PROFILE:
        raise DeviceError(
            f"with ID {servo_id} is in the wrong mode. "
            "Choose position control and a velocity-based profile in Dynamixel Wizard"
        )
    offset = offset if abs(offset) <= _LARGEST_OFFSET else 0
    travel = max(lowest, offset), min(highest, offset + TICKS_PER_TURN - 1)
    return ServoSetup(MODELS.get(number), offset, pwm_limit, travel)


def read_state(servo_id: int, reply: Reply, homing_offset: int) -> ServoState:
    torque_on, hardware_errors, gain, watchdog, goal_pwm, velocity, goal, pwm, current, position = _STATE.unpack(
        reply.data
    )
    if hardware_errors or reply.error & _ALERT:
        names = ", ".join(name for bit, name in _HARDWARE_ERRORS.items() if hardware_errors >> bit & 1)
        raise DeviceError(f"with ID {servo_id} has a hardware error: {names or 'unknown'}. Mend that, and restart it")
    if reply.error:
        raise DeviceError(f"with ID {servo_id} answers with error {reply.error}. Is it of the X series?")
    # A limp servo counts whole turns, and forgets them when its torque comes on.
    if not torque_on:
        position = (position - homing_offset) % TICKS_PER_TURN + homing_offset
    # A tripped watchdog stops it short of its goal. The goal that holds it there follows from the load that it carries.
    if watchdog == WATCHDOG_TRIPPED:
        goal = position + round(pwm * _GAIN_UNIT / max(gain, 1))
    return ServoState(torque_on, watchdog, goal_pwm, velocity, goal, current, position)
