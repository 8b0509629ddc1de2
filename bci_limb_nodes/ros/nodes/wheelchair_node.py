"""The wheelchair node: ``intent`` in, ``cmd_vel`` out."""

import math
import time
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped, TwistStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Header, String

from bci_limb_nodes.assistive.simulated_chair import WHEELS, SimulatedChair
from bci_limb_nodes.assistive.wheelchair import Wheelchair
from bci_limb_nodes.robots.assistive import AssistiveProfile
from bci_limb_nodes.ros.messages.assistive import AID_VIEW, CHAIR_POSE, CMD_VEL
from bci_limb_nodes.ros.messages.limb import JOINT_STATES, ROBOT_DESCRIPTION, SAFETY_STATE
from bci_limb_nodes.ros.parts.assistive_node import AssistiveNode, device_parameters

_POSE_PERIOD_S = 0.1


class WheelchairNode(AssistiveNode):
    NAME = "wheelchair"
    PARAMETERS = device_parameters(NAME, "sim also simulates a chair. ros2_control only publishes cmd_vel.")
    PUBLISHES = (CMD_VEL, CHAIR_POSE, JOINT_STATES, ROBOT_DESCRIPTION, SAFETY_STATE, AID_VIEW)

    def open_device(self, profile: AssistiveProfile) -> Wheelchair:
        self.check_driver("sim", "ros2_control")
        self._chair, self._velocities = Wheelchair(profile), self.add_publisher(CMD_VEL)
        self._stepped_s = time.monotonic()
        self._simulated = SimulatedChair(profile) if self.setting("driver") == "sim" else None
        if self._simulated is not None:
            self.add_publisher(ROBOT_DESCRIPTION).publish(String(data=profile.description))
            self._poses, self._wheels = self.add_publisher(CHAIR_POSE), self.add_publisher(JOINT_STATES)
            self.every(_POSE_PERIOD_S, partial(self._publish_pose, self._simulated))
        return self._chair

    def put_out(self, now_s: float) -> None:
        chair, elapsed_s, self._stepped_s = self._chair, now_s - self._stepped_s, now_s
        if self._simulated is not None:
            self._simulated.drive(chair.speed, chair.turning, elapsed_s)
        if self.latch.armed:
            chair.step(elapsed_s)
        else:
            chair.halt()
        message = TwistStamped(header=self._header("base_link"))
        message.twist.linear.x, message.twist.angular.z = chair.speed, chair.turning
        self._velocities.publish(message)

    def view(self) -> dict[str, Any]:
        view, chair = self._chair.view(), self._simulated
        if chair is not None:
            view["pose"] = [round(value, 2) for value in (chair.x_m, chair.y_m, chair.heading)]
            view["line"] += f"  at {chair.x_m:+.1f}, {chair.y_m:+.1f} m"
        return view

    def _publish_pose(self, chair: SimulatedChair) -> None:
        message = PoseStamped(header=self._header("odom"))
        place, turn = message.pose.position, message.pose.orientation
        place.x, place.y = chair.x_m, chair.y_m
        turn.z, turn.w = math.sin(chair.heading / 2), math.cos(chair.heading / 2)
        self._poses.publish(message)
        self._wheels.publish(JointState(header=self._header(""), name=WHEELS, position=chair.angles))

    def _header(self, frame: str) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=frame)
