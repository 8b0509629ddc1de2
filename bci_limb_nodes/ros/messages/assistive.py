"""The topics and services of the head-and-eye aids."""

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped, TwistStamped
from std_msgs.msg import String

from bci_limb_nodes.ros.messages.topics import Topic

CMD_VEL = Topic("cmd_vel", TwistStamped, "The wheelchair's velocity, 50 times a second", depth=10)
CHAIR_POSE = Topic("chair_pose", PoseStamped, "Where the simulated wheelchair is", depth=10)
TEXT = Topic("text", String, "All that has been typed", latched=True)
DEVICE_STATES = Topic("device_states", DiagnosticStatus, "Each room/device, and whether it is on or off", latched=True)
AID_VIEW = Topic("aid_view", String, "What an aid shows the person, as JSON", latched=True)
HEAD_POSE = Topic("head_pose", PoseStamped, "Which way the head points, from where it was last centred", depth=10)
SELECTED_JOINT = Topic("selected_joint", String, "The joint that the model drives", latched=True)

#: Of type ``std_srvs/Trigger``.
RECENTRE_SERVICE = "recentre"
