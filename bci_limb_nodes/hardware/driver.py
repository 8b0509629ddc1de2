"""What the hardware node asks of anything that moves a limb."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.plugins import load_plugin
from bci_limb_nodes.robots.profile import Profile

TICK_S = 0.02
#: The longest that a device may leave us unanswered, and that a moving limb may go without a setpoint.
WATCHDOG_S = 0.2
_BUILTIN = {
    "sim": "bci_limb_nodes.hardware.drivers.sim:SimDriver",
    "gazebo": "bci_limb_nodes.hardware.drivers.gazebo:GazeboDriver",
    "arduino": "bci_limb_nodes.hardware.drivers.arduino:ArduinoDriver",
    "maestro": "bci_limb_nodes.hardware.drivers.maestro:MaestroDriver",
    "dynamixel": "bci_limb_nodes.hardware.drivers.dynamixel:DynamixelDriver",
    "ros2_control": "bci_limb_nodes.ros.parts.ros2_control:Ros2ControlDriver",
}


@dataclass(frozen=True)
class Setpoint:
    """Where a joint should be now, and how fast that is changing. Radians, or metres for a slide."""

    position: float
    velocity: float = 0.0
    #: The most that the joint may press with at present, in N m or N. It is never above the joint's own limit.
    effort: float = math.inf


@dataclass(frozen=True)
class Feedback:
    """What a driver knows of its device at present."""

    #: False until the device has answered. The limb cannot be armed before that.
    ready: bool = True
    #: Where the device says that joints are, so that arming starts there. Joints that it cannot tell are left out.
    positions: Mapping[str, float] = field(default_factory=dict)
    #: Whether ``positions`` come from sensors. If not, they are what the device is putting out.
    measured: bool = False
    stop_pressed: bool = False
    #: What is wrong with the link or the device. It stops the limb; a passing fault need be reported only once.
    fault: str = ""
    #: The torque or force of the joints that measure it, in N m or N.
    efforts: Mapping[str, float] = field(default_factory=dict)
    #: The joints whose effort the device keeps within ``Setpoint.effort``.
    effort_limited: frozenset[str] = frozenset()
    #: The goals that the device holds its joints at, where a load makes those differ from ``positions``.
    goals: Mapping[str, float] = field(default_factory=dict)
    #: Whether the device is a ROS system of its own, which publishes ``joint_states`` and may take long to start.
    external: bool = False
    #: A simulator's own time, if that can pause or run slow. Setpoints then move, and stalls are timed, by it.
    time_s: float | None = None
    #: A simulated scene's objects, each as a position and a quaternion (w, x, y, z).
    objects: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    @property
    def hazard(self) -> str:
        """Why the device must not be used at present, or ``""``."""
        if self.stop_pressed:
            return "the stop button is pressed"
        return self.fault.removesuffix(".") or ("" if self.ready else "the device is not answering")


class Driver(Protocol):
    """A device, built as ``Driver(address, profile)``, where ``address`` is what follows the colon in its spec.

    Building one raises ``InputError`` if the address or the profile does not suit it, and moves nothing. After that
    no method waits or raises: trouble shows in ``Feedback.fault``, and the driver reconnects by itself, halted.
    ``now_s`` is steady time. A driver that works through ROS also has ``attach(node)``, which is called first.
    """

    def poll(self, now_s: float) -> Feedback:
        """Look after the link, and report. Called 50 times a second, in every state."""

    def move(self, setpoints: Mapping[str, Setpoint], now_s: float) -> None:
        """Drive every joint. Called at least 50 times a second while armed; only this may feed a device's watchdog."""

    def halt(self) -> None:
        """End all motion at once: servos hold, motors stop and paired valves close, until the next ``move``."""

    def close(self) -> None:
        """Halt, and let go of the device."""


@runtime_checkable
class DigitalOutputs(Protocol):
    """What a driver also offers if its device can switch things on and off."""

    def set_output(self, channel: int, on: bool) -> None:
        """Switch one output. Raises ``InputError`` for a channel that the device lacks or that a valve uses."""


def force_caution(profile: Profile, feedback: Feedback) -> str:
    """What to tell the user if the device does not limit every joint's effort, or ``""``."""
    if not (free := [joint.name for joint in profile.joints if joint.name not in feedback.effort_limited]):
        return ""
    unnoticed = "" if feedback.measured else ", and a jam goes unnoticed"
    return f"This driver does not limit the force of {', '.join(free)}{unnoticed}"


def is_simulator(spec: str) -> bool:
    return spec.partition(":")[0] in ("sim", "gazebo")


def open_driver(spec: str, profile: Profile, node: object = None) -> Driver:
    """Open a driver from a spec such as ``sim`` or ``arduino:/dev/ttyACM0``."""
    name, _, address = spec.partition(":")
    driver: Driver = load_plugin("bci_limb.drivers", name, _BUILTIN)(address, profile)
    if attach := getattr(driver, "attach", None):
        if node is None:
            raise InputError(f"--driver {spec}: works only in the hardware node. Start that with 'bci-limb run'.")
        attach(node)
    return driver
