"""The topics and services of the limb."""

from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_msgs.msg import Empty, String
from trajectory_msgs.msg import JointTrajectory

from bci_limb.msg import SafetyState
from bci_limb_nodes.nodes.topics import Topic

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
