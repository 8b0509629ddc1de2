"""The driver against an emulated controller: ros2_control itself is not among the wheels."""

import time

import pytest
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import open_driver
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.messages.limb import JOINT_SETPOINTS
from bci_limb_nodes.ros.messages.signals import nanoseconds
from support.hardware import Operator
from support.waiting import wait_until

JOINTS = ["elbow", "wrist", "forearm_rotation", "grasp"]


class Robot:
    """Takes either kind of command, and broadcasts its joints in another order, with one more."""

    def __init__(self, node, order=JOINTS):
        self.positions = {"shoulder": 2.0, "grasp": 0.1, "forearm_rotation": 0.2, "wrist": 0.3, "elbow": -0.4}
        self.received, self.stuck = [], False
        node.create_subscription(JointTrajectory, "joint_trajectory_controller/joint_trajectory", self._follow, 10)
        node.create_subscription(Float64MultiArray, "forward/commands", lambda array: self._go(order, array.data), 10)
        states = node.create_publisher(JointState, "joint_states", 10)
        self.broadcast = node.create_timer(
            0.02, lambda: states.publish(JointState(name=list(self.positions), position=list(self.positions.values())))
        )

    def _follow(self, message):
        (point,) = message.points
        # joint_trajectory_controller would wait for a stamp, and refuses a last point that is not at rest.
        if nanoseconds(message.header.stamp) == 0 < nanoseconds(point.time_from_start) and not point.velocities:
            self._go(message.joint_names, point.positions)

    def _go(self, names, positions):
        self.received.append(dict(zip(names, positions, strict=True)))
        if not self.stuck:
            self.positions.update(self.received[-1])


def rearm(operator):
    """A busy machine can hold the emulated robot up for long enough to stop the limb."""
    if operator.safety[-1].state != "armed":
        operator.call("reset")
        operator.call("arm")


@pytest.mark.parametrize("driver", ["ros2_control", "ros2_control:forward/commands"])
def test_supervised_setpoints_reach_the_controller_from_where_the_robot_is(spawn, probe, driver):
    robot, operator = Robot(probe.node), Operator(probe)
    spawn("hardware", driver=driver, arm=True)
    wait_until(lambda: robot.received and operator.safety)
    assert robot.received[0] == {"elbow": -0.4, "wrist": 0.3, "forearm_rotation": 0.2, "grasp": 0.1}

    def has_come_to_rest():
        latest = {positions["elbow"] for positions in robot.received[-10:]}
        return len(latest) == 1 and abs(latest.pop() - 0.4) < 1e-3

    wait_until(lambda: rearm(operator) or operator.send(elbow=0.4) or has_come_to_rest())
    assert len({positions["elbow"] for positions in robot.received}) > 10
    assert probe.node.count_publishers("/joint_states") == 1

    robot.stuck = True
    wait_until(
        lambda: "elbow is not following" in operator.safety[-1].reason or rearm(operator) or operator.send(elbow=-1.0)
    )
    wait_until(lambda: robot.received[-1]["elbow"] == robot.positions["elbow"], "the halt")

    robot.broadcast.cancel()
    wait_until(lambda: operator.call("reset").message.startswith("joint_states has no news of elbow"))


@pytest.fixture
def controller_with(probe):
    """A forward controller's node, with its parameter ``joints``."""
    return lambda joints: probe.add_node("forward").declare_parameter("joints", joints)


def test_forward_controller_order_swaps_joints(spawn, probe, controller_with):
    order = ["wrist", "elbow", "grasp", "forearm_rotation"]
    controller_with(order)
    robot, recorded = Robot(probe.node, order), probe.hear(JOINT_SETPOINTS)
    start = {name: robot.positions[name] for name in JOINTS}
    spawn("hardware", driver="ros2_control:forward/commands", arm=True)
    wait_until(lambda: len(robot.received) > 10 and recorded)
    assert all(positions == start for positions in robot.received)
    assert dict(zip(recorded[-1].name, recorded[-1].position, strict=True)) == start


def test_a_forward_controller_with_other_joints_is_sent_nothing(spawn, probe, controller_with):
    controller_with(["elbow", "knee"])
    robot, operator = Robot(probe.node), Operator(probe)
    spawn("hardware", driver="ros2_control:forward/commands", arm=True)
    wait_until(lambda: operator.safety and "/forward drives elbow, knee" in operator.call("arm").message)
    assert not robot.received


def test_a_second_source_of_joint_states_moves_no_robot_and_forbids_arming(spawn, probe):
    robot, operator = Robot(probe.node), Operator(probe)
    spawn("hardware", driver="ros2_control", arm=True)
    wait_until(lambda: len(robot.received) > 30)
    other = probe.node.create_publisher(JointState, "joint_states", 10)
    probe.node.create_timer(0.02, lambda: other.publish(JointState(name=["elbow"], position=[0.5])))
    wait_until(lambda: "two publishers of joint_states disagree about elbow" in operator.call("reset").message)
    time.sleep(0.2)
    assert not operator.call("arm").success
    assert {positions["elbow"] for positions in robot.received} == {-0.4}


def test_a_name_that_ros_cannot_take_is_refused():
    with pytest.raises(InputError, match="is not a controller's name"):
        open_driver("ros2_control:my controller", load_profile("arm"))
