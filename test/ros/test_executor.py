import pytest
import rclpy
from std_msgs.msg import Empty

from bci_limb_nodes.ros.messages.limb import STOP
from bci_limb_nodes.ros.runtime.executor import LeanExecutor
from bci_limb_nodes.ros.runtime.process import ros_process
from support.waiting import wait_until


@pytest.mark.parametrize("ended_by", ["spinning", "shutdown"])
def test_a_new_subscription_is_heard_and_a_destroyed_one_leaves_the_graph(probe, ended_by):
    with ros_process(), LeanExecutor() as executor:
        node, heard = rclpy.create_node("listener"), []
        executor.add_node(node)
        executor.spin_once(0.0)
        subscription = node.create_subscription(Empty, STOP.name, heard.append, STOP.qos)
        for _ in range(3):
            executor.spin_once(0.0)
        publisher = probe.publisher(STOP, subscribers=1)
        wait_until(lambda: publisher.publish(Empty()) or executor.spin_once(0.05) or heard, "a message")
        node.destroy_subscription(subscription)
        if ended_by == "shutdown":
            executor.shutdown()
        else:
            for _ in range(3):
                executor.spin_once(0.0)
        wait_until(lambda: not publisher.get_subscription_count(), "the subscription to go")
        node.destroy_node()
