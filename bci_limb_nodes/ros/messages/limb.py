"""The topics and services of the limb."""

import array
import math
import time
from bisect import bisect_left
from collections.abc import Mapping
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_msgs.msg import Empty, String
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from bci_limb.msg import SafetyState
from bci_limb_nodes.control.command import LIFE_S, Command
from bci_limb_nodes.ros.messages.signals import nanoseconds, set_stamp
from bci_limb_nodes.ros.messages.topics import Topic

JOINT_COMMANDS = Topic("joint_commands", JointTrajectory, "Targets for some or all joints", depth=100)
JOINT_STATES = Topic("joint_states", JointState, "Where the joints are, 50 times a second", depth=100)
JOINT_SETPOINTS = Topic("joint_setpoints", JointState, "What ros2_control is sent, for the record", depth=100)
ROBOT_DESCRIPTION = Topic("robot_description", String, "The limb's URDF", latched=True)
SAFETY_STATE = Topic("safety_state", SafetyState, "Disarmed, armed or stopped, and why", latched=True)
STOP = Topic("stop", Empty, "Any message stops the limb", depth=10)

#: Services of type ``std_srvs/Trigger``.
ARM_SERVICE, STOP_SERVICE, RESET_SERVICE = "arm", "stop", "reset"


class _BestEffort(Topic):
    @property
    def qos(self) -> QoSProfile:
        return QoSProfile(depth=self.depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def from_any_publisher(topic: Topic, depth: int) -> Topic:
    """The same topic for a subscriber that must also hear best-effort publishers."""
    return _BestEffort(topic.name, topic.message, topic.description, depth)


#: The ``frame_id`` of a command whose sender has not heard where the limb is.
BLIND = "blind"
#: Checking more than this would hold up a stop.
_MOST_POINTS = 200


def trajectory_message(
    targets: Mapping[str, float], duration_s: float, reused: JointTrajectory | None = None
) -> JointTrajectory:
    """One point. A new message has a zero stamp, which means now. To make one costs more than to fill one."""
    message = reused or JointTrajectory(points=[JointTrajectoryPoint()])
    point, message.joint_names = message.points[0], list(targets)
    point.positions = array.array("d", targets.values())
    point.time_from_start.sec, point.time_from_start.nanosec = divmod(round(duration_s * 1e9), 10**9)
    return message


def read_command(message: JointTrajectory, receipt: Mapping[str, Any], ros_now_ns: int) -> Command:
    """Of several points, the first that lies beyond the command's life is headed for, or else the last."""
    times_s = [nanoseconds(point.time_from_start) / 1e9 for point in message.points[: _MOST_POINTS + 1]]
    if not 0 < len(times_s) <= _MOST_POINTS or times_s[0] < 0 or times_s != sorted(set(times_s)):
        return Command(message.joint_names, ())
    points = [_positions(point) for point in message.points]
    place = min(bisect_left(times_s, LIFE_S), len(points) - 1)
    positions = points.pop(place)
    age_s = waited_s(receipt)
    if stamp_ns := nanoseconds(message.header.stamp):
        # The time of sending is on the sender's clock, so skew between hosts cancels. Simulated time is on ours.
        sent_ns = receipt["source_timestamp"] or ros_now_ns
        age_s = min(age_s + abs(sent_ns - stamp_ns) / 1e9, max(age_s, abs(ros_now_ns - stamp_ns) / 1e9))
    return Command(message.joint_names, positions, times_s[place], age_s, message.header.frame_id == BLIND, points)


def _positions(point: JointTrajectoryPoint) -> list[float]:
    if all(map(math.isfinite, (*point.velocities, *point.accelerations, *point.effort))):
        return list(point.positions)
    # They are not used, but they show that the sender has gone wrong.
    return [math.nan] * len(point.positions)


def waited_s(receipt: Mapping[str, Any]) -> float:
    """How long a message lay in this process's queue. 0 if the middleware does not tell."""
    received_ns = receipt["received_timestamp"]
    return max(time.time_ns() - received_ns, 0) / 1e9 if received_ns else 0.0


def fill_joint_state(
    message: JointState, positions: Mapping[str, float], efforts: Mapping[str, float], stamp_ns: int
) -> JointState:
    """Efforts are left out if no joint measures its own, and are NaN for a joint that does not."""
    message.name, message.position = list(positions), array.array("d", positions.values())
    message.effort = array.array("d", [efforts.get(name, math.nan) for name in positions] if efforts else [])
    set_stamp(message, stamp_ns)
    return message
