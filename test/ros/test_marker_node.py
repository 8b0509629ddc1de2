import yaml

from bci_limb.msg import Intent
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.ros.messages.topics import INTENT
from bci_limb_nodes.ros.nodes.marker_node import INTENT_MARKERS
from support.waiting import wait_until


def test_a_decision_is_drawn_for_a_moment_in_the_limbs_own_frame_on_the_topic_of_the_saved_view(spawn, probe):
    view = yaml.safe_load((share_dir() / "config" / "rviz" / "limb.rviz").read_text())
    (topic,) = (
        shown["Topic"]["Value"] for shown in view["Visualization Manager"]["Displays"] if shown["Name"] == "Intent"
    )
    heard = probe.hear(INTENT_MARKERS, f"/left/{topic}")
    spawn("marker", "-r", "__ns:=/left")
    publisher = probe.publisher(INTENT, "/left/intent", subscribers=1)
    intent = Intent(command="grasp", classes=["rest", "grasp"], probabilities=[0.1, 0.9], threshold=0.6)
    markers = wait_until(lambda: publisher.publish(intent) or heard, "markers")[0].markers
    assert [marker.text for marker in markers if marker.text] == ["grasp", "rest", "grasp"]
    assert {(marker.header.frame_id, marker.lifetime.sec, marker.color.a) for marker in markers} == {
        ("left/world", 1, 1)
    }
    assert len({marker.id for marker in markers}) == len(markers)
