"""What a node in a process of its own tells the person who starts it, as with ``ros2 run``."""

import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState

from bci_limb_nodes.network import HOW_TO_OPEN
from support.waiting import wait_until


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["-p", "profile"], "Couldn't parse parameter override rule: '-p profile'"),
        (["--parm", "a:=1"], "not known: ['--parm', 'a:=1']"),
        (["--params-file", "absent.yaml"], "absent.yaml"),
        (["-p", "use_sim_time:=maybe"], "'use_sim_time' to 'maybe'"),
    ],
)
def test_malformed_arguments_are_refused_with_their_cause(spawn, arguments, told):
    node = spawn("marker", *arguments)
    assert node.wait(60) == 1
    assert told in node.output().splitlines()[-1] and "Traceback" not in node.output()


def test_the_log_tells_of_confinement_ignored_words_and_each_failed_transition(spawn, probe):
    node = spawn("hardware", "--", "arm:", "--ros-args", profile="absent", autostart=False)
    for transition, told in (
        (Transition(id=Transition.TRANSITION_CONFIGURE), "configure failed: There is no profile called 'absent'"),
        (Transition(id=Transition.TRANSITION_ACTIVATE), "activate failed: the node's present state has no such"),
        (Transition(label="cleanup"), "cleanup failed: the node's present state has no such"),
    ):
        assert not probe.call(ChangeState, "/hardware/change_state", transition=transition).success
        wait_until(lambda told=told: told in node.output(), told)
    assert node.poll() is None and "Traceback" not in node.output()
    assert node.output().count(HOW_TO_OPEN) == 1 and "Ignoring arm:." in node.output()
