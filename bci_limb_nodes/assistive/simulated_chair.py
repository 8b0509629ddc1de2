"""A differential-drive chair on a level floor, whose wheels lag behind their commands and never slip."""

import math
from dataclasses import dataclass

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.assistive import AssistiveProfile

WHEELS = ("left_wheel", "right_wheel")
_MOTOR_LAG_S = 0.1


@dataclass
class _Wheel:
    #: How far it is to the left of the chair's middle.
    offset_m: float
    radius_m: float
    speed_m_s: float = 0.0
    angle: float = 0.0


class SimulatedChair:
    def __init__(self, profile: AssistiveProfile) -> None:
        self.x_m = self.y_m = self.heading = 0.0
        self._wheels = left, right = [_read_wheel(profile, name) for name in WHEELS]
        if not left.offset_m > right.offset_m:
            raise InputError(f"{profile.path}: left_wheel is not to the left of right_wheel. Check their origins.")

    @property
    def angles(self) -> list[float]:
        return [math.remainder(wheel.angle, math.tau) for wheel in self._wheels]

    def drive(self, speed_m_s: float, turning_rad_s: float, elapsed_s: float) -> None:
        for wheel in self._wheels:
            wanted = speed_m_s - turning_rad_s * wheel.offset_m
            wheel.speed_m_s -= (wanted - wheel.speed_m_s) * math.expm1(-elapsed_s / _MOTOR_LAG_S)
            wheel.angle += wheel.speed_m_s / wheel.radius_m * elapsed_s
        left, right = self._wheels
        turned = (right.speed_m_s - left.speed_m_s) / (left.offset_m - right.offset_m) * elapsed_s
        rolled_m = left.speed_m_s * elapsed_s + turned * left.offset_m
        self.x_m += rolled_m * math.cos(self.heading + turned / 2)
        self.y_m += rolled_m * math.sin(self.heading + turned / 2)
        self.heading = math.remainder(self.heading + turned, math.tau)


def _read_wheel(profile: AssistiveProfile, name: str) -> _Wheel:
    try:
        robot = urdf.parse(profile.description)
        (origin,) = robot.findall(f"joint[@name='{name}']/origin")
        (child,) = robot.findall(f"joint[@name='{name}']/child")
        link = next(link for link in robot.findall("link") if link.get("name") == child.get("link"))
        (cylinder,) = link.findall("collision/geometry/cylinder")
        wheel = _Wheel(float(origin.attrib["xyz"].split()[1]), float(cylinder.attrib["radius"]))
    except (ValueError, LookupError, StopIteration):
        wheel = _Wheel(0.0, 0.0)
    if not (0 < wheel.radius_m < math.inf and math.isfinite(wheel.offset_m)):
        raise InputError(
            f"{profile.path}: to be simulated, the chair needs a URDF with a joint {name}, whose link has one "
            "cylinder as its collision shape. For a real chair, use --driver ros2_control."
        )
    return wheel
