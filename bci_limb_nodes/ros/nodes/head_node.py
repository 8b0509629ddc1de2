"""The head node: ``motion`` in, ``head_pose`` out."""

from contextlib import suppress

from geometry_msgs.msg import PoseStamped
from std_srvs.srv import Trigger

from bci_limb.msg import SampleBlock
from bci_limb_nodes.assistive.orientation import Orientation
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.ros.messages.assistive import HEAD_POSE, RECENTRE_SERVICE
from bci_limb_nodes.ros.messages.signals import message_block
from bci_limb_nodes.ros.messages.topics import SIGNALS
from bci_limb_nodes.ros.runtime.base import LimbNode


class HeadNode(LimbNode):
    NAME = "head"
    PUBLISHES = (HEAD_POSE,)

    def configure(self) -> None:
        self._orientation, self._poses = Orientation(), self.add_publisher(HEAD_POSE)
        self.add_subscription(SIGNALS["motion"], self._take)
        self.serve(Trigger, RECENTRE_SERVICE, self._recentre)

    def _take(self, message: SampleBlock) -> None:
        # A block that makes no sense is the decoder's to report.
        with suppress(InputError):
            if self._orientation.push(message_block(message, "motion")):
                pose = PoseStamped()
                pose.header.stamp, pose.header.frame_id = message.header.stamp, "head_centre"
                turn = pose.pose.orientation
                turn.w, turn.x, turn.y, turn.z = self._orientation.quaternion.tolist()
                self._poses.publish(pose)

    def _recentre(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._orientation.recentre()
        response.success, response.message = True, "centred"
        return response
