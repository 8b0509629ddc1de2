import itertools
import time

import pytest

from bci_limb_nodes.control.direct import DirectControl
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.messages.limb import JOINT_COMMANDS
from bci_limb_nodes.ros.parts.commander import Commander
from bci_limb_nodes.ros.runtime.base import LimbNode
from support.hardware import Operator
from support.waiting import wait_until

ARM = load_profile("arm")


class Decider(LimbNode):
    """Decides at ten times the usual rate, with the stamps of an old recording."""

    NAME = "decider"

    def configure(self):
        self._commander, self._times_s = Commander(self, ARM, DirectControl(ARM, ())), itertools.count(0, 0.08)

    def decide(self, n_decisions=1, **efforts):
        for time_s in itertools.islice(self._times_s, n_decisions):
            self._commander.send(efforts, time_s, round((1000 + time_s) * 1e9))
            time.sleep(0.008)


@pytest.fixture
def decider(probe):
    node = Decider(context=probe.node.context)
    node.start()
    yield node
    node.stop()
    node.destroy_node()


def test_without_a_limb_the_commands_run_freely_and_say_so(probe, decider):
    commands = probe.hear(JOINT_COMMANDS)
    wait_until(lambda: decider.decide(right=1) or (commands and commands[-1].points[0].positions[0] == 0.9))
    assert {command.header.frame_id for command in commands} == {"blind"}


def test_the_target_waits_for_a_limb_that_is_held_and_goes_on_from_where_it_is(spawn, probe, decider):
    operator, commands = Operator(probe), probe.hear(JOINT_COMMANDS)
    spawn("hardware")
    wait_until(lambda: decider.decide(left=1) or (commands and not commands[-1].header.frame_id))
    for state in ("disarmed", "stopped"):
        operator.wait_for_state(state)
        decider.decide(50, left=1)
        held_at = operator.position()
        wait_until(lambda at=held_at: decider.decide(left=1) or commands[-1].points[0].positions[0] > at - 0.06)
        decider.decide(5)
        assert operator.call("reset").success and operator.call("arm").success
        decider.decide(50)
        assert operator.position() == pytest.approx(held_at, abs=1e-3)

        wait_until(lambda at=held_at: decider.decide(right=1) or operator.position() > at + 0.1)
        operator.call("stop")
