"""The ``ros2_control`` driver: hands the supervised setpoints to a lab's own controller."""

from collections.abc import Mapping
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import TICK_S, Feedback, Setpoint
from bci_limb_nodes.hardware.trail import Trail
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.ros.messages.limb import JOINT_SETPOINTS, fill_joint_state, trajectory_message
from bci_limb_nodes.ros.messages.topics import Topic
from bci_limb_nodes.ros.parts.joint_order import JointOrder
from bci_limb_nodes.ros.runtime.base import LimbNode
from bci_limb_nodes.ros.runtime.polling import JointWatcher

DEFAULT_CONTROLLER = "joint_trajectory_controller"
_STATES_TIMEOUT_S = 0.2


class Ros2ControlDriver:
    """The address is a trajectory controller's name, or ``NAME/commands`` for a forward position controller.

    Each message reaches only one tick ahead, so the controller comes to rest by itself if this process dies.
    """

    def __init__(self, address: str, profile: Profile) -> None:
        name = address or DEFAULT_CONTROLLER
        self._forward = name.endswith("/commands")
        if not self._forward:
            name = name.removesuffix("/joint_trajectory") + "/joint_trajectory"
        try:
            validate_topic_name(name)
        except InvalidTopicNameException as error:
            raise InputError(
                f"ros2_control:{address}: is not a controller's name. Write it like ros2_control:arm_controller, "
                "or ros2_control:forward_position_controller/commands."
            ) from error
        self._topic = Topic(name, Float64MultiArray if self._forward else JointTrajectory, "Setpoints", depth=1)
        self._profile, self._names = profile, [joint.name for joint in profile.joints]
        self._trails = {joint.name: Trail(joint.tolerance) for joint in profile.joints}
        #: What the controller was last sent.
        self._goals: dict[str, float] = {}
        self._publisher: Any = None
        self._moving = False

    def attach(self, node: LimbNode) -> None:
        self._publisher = node.add_publisher(self._topic)
        # On a topic of ours, since a bag of the controller's own would drive it past the supervisor when played.
        self._record, self._now_ns = node.add_publisher(JOINT_SETPOINTS), node.now_ns
        self._joints = JointWatcher(node, self._profile.joints, _STATES_TIMEOUT_S)
        self._order = JointOrder(node, self._publisher.topic_name, self._names) if self._forward else None

    def poll(self, now_s: float) -> Feedback:
        positions = self._joints.positions()
        fault = ""
        if missing := [name for name in self._names if name not in positions]:
            fault = f"joint_states has no news of {', '.join(missing)}"
        elif not self._publisher.get_subscription_count():
            fault = f"no controller listens on {self._publisher.topic_name}"
            self._forget_controller()
        elif not self._moving:
            fault = self._joints.dispute() or (self._order.check(now_s) if self._order else "")
        if fault:
            return Feedback(ready=False, positions=positions, measured=True, fault=fault, external=True)
        goals = {}
        for joint in self._profile.joints:
            if (goal := self._goals.get(joint.name)) is not None:
                self._trails[joint.name].note(goal, positions[joint.name], now_s)
                # Further off, it has been moved by something else since.
                if abs(goal - positions[joint.name]) <= joint.tolerance / 2:
                    goals[joint.name] = goal
        return Feedback(positions=positions, measured=True, goals=goals, external=True)

    def move(self, setpoints: Mapping[str, Setpoint], now_s: float) -> None:
        self._moving = True
        self._send({name: setpoints[name].position for name in self._names})

    def halt(self) -> None:
        # The controller lags behind its setpoint, and would go on to it. Without news, the last setpoint stands.
        if self._moving and len(positions := self._joints.positions()) == len(self._names):
            trusted = not self._joints.dispute()
            self._send(
                {name: self._trails[name].hold(positions[name]) for name in self._names} if trusted else self._goals
            )
        self._moving = False

    def close(self) -> None:
        self.halt()

    def _forget_controller(self) -> None:
        self._goals = {}
        if self._order:
            self._order.forget()

    def _send(self, positions: dict[str, float]) -> None:
        if not positions:
            return
        self._goals = positions
        if self._order:
            self._publisher.publish(Float64MultiArray(data=[positions[name] for name in self._order.names]))
        else:
            self._publisher.publish(trajectory_message(positions, TICK_S))
        self._record.publish(fill_joint_state(JointState(), positions, {}, self._now_ns()))
