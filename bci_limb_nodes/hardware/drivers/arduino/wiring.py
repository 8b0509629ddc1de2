"""From a profile's channels and outputs to the board's pins and levels."""

import math
from collections.abc import Collection

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import Setpoint
from bci_limb_nodes.hardware.drivers.arduino.protocol import ADC_STEPS, KEEP, Channel, Kind
from bci_limb_nodes.hardware.drivers.serial_driver import SPEED_MARGIN
from bci_limb_nodes.robots.actuators import ADC_VOLTS, Actuator, Motor, Servo, Valve, Valves
from bci_limb_nodes.robots.profile import Joint, Profile

#: The pin of each servo or motor channel: D3 to D10.
CHANNEL_PINS = (3, 4, 5, 6, 7, 8, 9, 10)
#: The pin of each digital output: A0 to A5, D11 and D12.
OUTPUT_PINS = (14, 15, 16, 17, 18, 19, 11, 12)
#: The pin of A0.
ANALOG_PIN = 14
STEPS_PER_VOLT = ADC_STEPS / ADC_VOLTS

_MAX_SENSORS = 8
_LONGEST_PULSE_US = 2500
_PERIOD_S = 0.02
_FASTEST_SLEW_US = 255


def wire(joint: Joint, profile: Profile) -> tuple[Actuator, Channel]:
    """A joint's actuator, and what the firmware is told of it."""
    actuator, where = joint.actuator, f"{profile.path}: joints.{joint.name}"
    if actuator is None:
        raise InputError(f"{where} does not say how it is wired to an Arduino. Add servo, motor, valves or valve.")
    if isinstance(actuator, Valves):
        positive, negative = (output_pin(number, where) for number in (actuator.positive, actuator.negative))
        return actuator, Channel(Kind.VALVE_PAIR, positive, negative)
    if isinstance(actuator, Valve):
        return actuator, Channel(Kind.SINGLE_VALVE, output_pin(actuator.channel, where))
    if actuator.channel >= len(CHANNEL_PINS):
        raise InputError(f"{where} uses channel {actuator.channel}. An Arduino has 0 to {len(CHANNEL_PINS) - 1}.")
    lowest, highest = map(round, actuator.range)
    if highest > _LONGEST_PULSE_US:
        raise InputError(f"{where} has a range up to {highest}. An Arduino's longest pulse is {_LONGEST_PULSE_US} us.")
    kind, rate = (Kind.MOTOR, joint.acceleration) if isinstance(actuator, Motor) else (Kind.SERVO, joint.limits.speed)
    slew = min(math.ceil(rate * actuator.scale * _PERIOD_S * SPEED_MARGIN), _FASTEST_SLEW_US)
    rest = round(actuator.to_device(0.0))
    return actuator, Channel(kind, CHANNEL_PINS[actuator.channel], lowest=lowest, highest=highest, rest=rest, slew=slew)


def wire_sensors(profile: Profile, used_pins: Collection[int]) -> list[tuple[int, int, int, int]]:
    """What the firmware is told of the current sensors."""
    sensors = []
    for index, joint in enumerate(profile.joints):
        if sense := joint.current_sense:
            if ANALOG_PIN + sense.input in used_pins:
                raise InputError(f"{profile.path}: joints.{joint.name} senses on A{sense.input}, which works a valve.")
            zero, limit = (round(volts * STEPS_PER_VOLT) for volts in (sense.zero, joint.limits.effort * sense.scale))
            sensors.append((index, sense.input, zero, limit))
    if len(sensors) > _MAX_SENSORS:
        raise InputError(f"{profile.path}: has {len(sensors)} current sensors. An Arduino takes {_MAX_SENSORS}.")
    return sensors


def output_pin(number: int, user: str) -> int:
    if not 0 <= number < len(OUTPUT_PINS):
        raise InputError(f"{user} uses output {number}. An Arduino has 0 to {len(OUTPUT_PINS) - 1}.")
    return OUTPUT_PINS[number]


def target_level(actuator: Actuator, setpoint: Setpoint) -> int:
    if isinstance(actuator, Valves):
        opened = actuator.outputs(setpoint.velocity)
        return opened[actuator.positive] - opened[actuator.negative]
    if isinstance(actuator, Valve):
        return int(actuator.outputs(setpoint.velocity).get(actuator.channel, KEEP))
    return round(actuator.to_device(setpoint.position if isinstance(actuator, Servo) else setpoint.velocity))
