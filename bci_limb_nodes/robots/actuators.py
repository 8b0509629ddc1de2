"""How a joint is wired and calibrated: from radians and metres to what a device takes."""

from dataclasses import dataclass
from typing import TypeVar

from bci_limb_nodes.robots.limits import Limits
from bci_limb_nodes.yaml_file import Section

PULSE_US = (400.0, 2600.0)
DYNAMIXEL_TICKS = (0.0, 4095.0)
ADC_VOLTS = 5.0
_CHANNELS = (0, 252)


@dataclass(frozen=True)
class Calibration:
    """A straight line from SI units to a device's own: microseconds of pulse, or Dynamixel ticks."""

    #: Counted from 0 on the device. For a Dynamixel, its ID.
    channel: int
    direction: int
    zero: float
    #: Device units for each SI unit.
    scale: float
    #: The lowest and highest that the device is ever sent.
    range: tuple[float, float]

    def to_device(self, value: float, start: float | None = None) -> float:
        """Within the range, which is widened to take in ``start``."""
        ends = self.range if start is None else (*self.range, start)
        return min(max(self.zero + self.direction * self.scale * value, min(ends)), max(ends))

    def from_device(self, units: float) -> float:
        return (units - self.zero) / (self.direction * self.scale)


@dataclass(frozen=True)
class Servo(Calibration):
    """A position servo. The calibration converts the joint's position."""


@dataclass(frozen=True)
class Motor(Calibration):
    """A motor whose speed controller takes servo pulses. The calibration converts velocity, so ``zero`` stops it."""


@dataclass(frozen=True)
class Valves:
    """Two solenoid valves on digital outputs, one for each way. With both closed the joint holds."""

    positive: int
    negative: int
    #: The least speed that opens a valve.
    threshold: float

    def outputs(self, velocity: float) -> dict[int, bool]:
        return {self.positive: velocity > self.threshold, self.negative: velocity < -self.threshold}


@dataclass(frozen=True)
class Valve:
    """One solenoid valve on a digital output. The joint runs to one end or the other, and cannot hold."""

    channel: int
    #: The way that the joint moves while the valve is on.
    direction: int
    #: The least speed that switches the valve.
    threshold: float

    def outputs(self, velocity: float) -> dict[int, bool]:
        """Empty at rest and on a halt: switching the valve would only send the joint the other way."""
        return {self.channel: velocity * self.direction > 0} if abs(velocity) > self.threshold else {}


@dataclass(frozen=True)
class CurrentSense:
    """A current sensor on an analog input, whose voltage tells the joint's effort."""

    input: int
    #: Volts with no effort, and volts for each N m or N.
    zero: float
    scale: float


Actuator = Servo | Motor | Valves | Valve
ACTUATOR_KEYS = ("servo", "motor", "valves", "valve")
_Kind = TypeVar("_Kind", bound=Calibration)


def read_actuator(joint: Section, limits: Limits) -> Actuator | None:
    """The one actuator that a joint's section describes, if any."""
    given = [key for key in ACTUATOR_KEYS if key in joint]
    if not given:
        return None
    if len(given) > 1:
        joint.refuse(given[1], f"cannot stand beside {given[0]}. Keep the one that is fitted")
    section, threshold = joint.section(given[0]), limits.speed / 4
    if "servo" in joint:
        return read_servo(section, limits, PULSE_US)
    if "motor" in joint:
        return _calibration(Motor, section, (-limits.speed, limits.speed), PULSE_US)
    if "valves" in joint:
        section.allow(("positive", "negative"))
        positive, negative = (section.integer(key, within=_CHANNELS) for key in ("positive", "negative"))
        return Valves(positive, negative, threshold)
    section.allow(("channel", "direction"))
    return Valve(section.integer("channel", within=_CHANNELS), _direction(section), threshold)


def read_servo(section: Section, limits: Limits, device_range: tuple[float, float]) -> Servo:
    return _calibration(Servo, section, (limits.lower, limits.upper), device_range)


def read_current_sense(section: Section, limits: Limits) -> CurrentSense:
    section.allow(("input", "zero", "scale"))
    sense = CurrentSense(
        section.integer("input", within=(0, 7)),
        section.number("zero", 0.0, (0.0, ADC_VOLTS)),
        section.positive("scale"),
    )
    # A sensor whose zero is mid-range swings both ways. It must reach the limit in each, well above the noise.
    room = min(sense.zero, ADC_VOLTS - sense.zero) if sense.zero > 1 else ADC_VOLTS - sense.zero
    if not 0.05 <= (volts := limits.effort * sense.scale) < room:
        section.refuse(
            "scale",
            f"makes the joint's effort of {limits.effort:g} a swing of {volts:g} V, but it must be from 0.05 to "
            f"{room:g} V. Set the joint's effort, or fit another sensor",
        )
    return sense


def connections(actuator: Actuator | None) -> list[str]:
    """The device's connections that an actuator takes up."""
    if isinstance(actuator, Valves):
        return [f"output {actuator.positive}", f"output {actuator.negative}"]
    if isinstance(actuator, Valve):
        return [f"output {actuator.channel}"]
    return [] if actuator is None else [f"channel {actuator.channel}"]


def _calibration(
    kind: type[_Kind], section: Section, needed: tuple[float, float], device_range: tuple[float, float]
) -> _Kind:
    section.allow(("channel", "direction", "zero", "scale", "range"))
    channel, direction = section.integer("channel", within=_CHANNELS), _direction(section)
    zero, scale = section.number("zero"), section.positive("scale")
    low, high = section.interval("range", device_range)
    first, last = sorted(zero + direction * scale * value for value in needed)
    if first < low - 1 or last > high + 1:
        section.refuse(
            "range",
            f"is {low:g} to {high:g}, but the limits in the URDF need {first:.0f} to {last:.0f}. "
            "Correct zero, scale or direction, or narrow the joint's own range",
        )
    return kind(channel, direction, zero, scale, (low, high))


def _direction(section: Section) -> int:
    direction = section.integer("direction", 1)
    if direction not in (1, -1):
        section.refuse("direction", f"must be 1 or -1, not {direction}")
    return direction
