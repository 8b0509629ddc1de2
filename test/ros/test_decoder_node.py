"""The decoder with no headset node, while the test publishes the signals."""

import signal
import time
from itertools import cycle

import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.srv import DescribeParameters
from rosgraph_msgs.msg import Clock

from bci_limb_nodes.ros.messages import limb as limb_topics
from bci_limb_nodes.ros.messages import topics
from bci_limb_nodes.ros.messages.signals import block_message, nanoseconds, stamp_at
from bci_limb_nodes.signals.blocks import Block
from bci_limb_nodes.sources.simulated import simulated_recording
from support.rhythms import pieces
from support.sessions import samples_of
from support.waiting import wait_until


def hops(duration_s):
    """Blocks that each complete one decision."""
    stream = simulated_recording(seed=2, duration_s=duration_s).stream("eeg")
    return list(pieces(Block(stream.info, 0, samples_of(stream)), cycle([10])))


class Feeder:
    def __init__(self, probe):
        self.intents, self.commands = probe.hear(topics.INTENT), probe.hear(limb_topics.JOINT_COMMANDS)
        self.eeg = probe.publisher(topics.SIGNALS["eeg"], subscribers=1)
        probe.status("/decoder: signal")

    def send(self, block):
        self.eeg.publish(block_message(block, stamp_at(round((100 + block.newest_s) * 1e9))))

    def decide(self, block):
        n_before = len(self.intents)
        self.send(block)
        wait_until(lambda: len(self.intents) > n_before, "an intent")


def test_simulated_time_and_a_loop_back_give_the_same_decisions_and_move_the_limb_again(spawn, probe, simulated_model):
    spawn("hardware", arm=True, use_sim_time=True)
    spawn("decoder", model=simulated_model, use_sim_time=True, max_backlog_s=600.0)
    joint_states, clock = probe.hear(limb_topics.JOINT_STATES), probe.node.create_publisher(Clock, "/clock", 10)
    feeder, blocks = Feeder(probe), hops(10.0)
    wait_until(lambda: joint_states and clock.get_subscription_count() == 2, "the nodes")
    for _ in range(2):
        before = list(joint_states[-1].position)
        for block in blocks:
            clock.publish(Clock(clock=stamp_at(round((100 + block.newest_s) * 1e9))))
            time.sleep(0.01)
            feeder.decide(block)
        assert list(joint_states[-1].position) != pytest.approx(before, abs=0.02)
    first, second = feeder.intents[: len(blocks)], feeder.intents[len(blocks) :]
    assert first == second
    assert [nanoseconds(each.header.stamp) / 1e9 for each in first] == pytest.approx([100 + b.newest_s for b in blocks])


def test_a_decoder_that_fell_behind_drops_to_the_newest_data_and_says_so(spawn, probe, simulated_model):
    decoder = spawn("decoder", model=simulated_model)
    feeder, blocks = Feeder(probe), iter(hops(60.0))
    for _ in range(20):
        feeder.decide(next(blocks))
    decoder.send_signal(signal.SIGSTOP)
    for _ in range(100):
        feeder.send(newest_old := next(blocks))
    time.sleep(1.5)
    decoder.send_signal(signal.SIGCONT)
    wait_until(lambda: feeder.send(next(blocks)) or time.sleep(0.08) or len(feeder.intents) > 22, "fresh decisions")
    assert feeder.intents[20].time_s > newest_old.newest_s and feeder.intents[20].hold == "warming up"
    assert len(feeder.commands) <= len(feeder.intents) + 1
    probe.status("/decoder: timing", lambda status: "dropped to the newest" in status.message)


def test_a_senseless_block_is_reported_and_decoding_goes_on(spawn, probe, simulated_model):
    spawn("decoder", model=simulated_model, max_backlog_s=600.0)
    feeder, blocks = Feeder(probe), hops(1.0)
    feeder.decide(blocks[0])
    ragged = block_message(blocks[1], stamp_at(0))
    ragged.samples.pop()
    feeder.eeg.publish(ragged)
    probe.status("/decoder: signal", lambda status: "do not fit its 16 channels" in status.message)
    feeder.decide(blocks[1])


def test_a_publisher_s_mistakes_are_named(spawn, probe, simulated_model):
    decoder = spawn("decoder", model=simulated_model, max_backlog_s=600.0)
    feeder, [block, *_] = Feeder(probe), hops(1.0)
    unstamped = block_message(block, stamp_at(0))
    wait_until(lambda: feeder.eeg.publish(unstamped) or time.sleep(0.08) or "first_index counts" in decoder.output())
    assert nanoseconds(feeder.intents[-1].header.stamp) / 1e9 == pytest.approx(time.time(), abs=60)
    unstamped.unit = "V"
    feeder.eeg.publish(unstamped)
    probe.status("/decoder: signal", lambda status: "its unit is V. Publish microvolts" in status.message)


def test_a_lifecycle_manager_can_start_it_and_its_parameters_are_described(spawn, probe, simulated_model):
    spawn("decoder", model=simulated_model, autostart=False)
    probe.status("/decoder: state", lambda status: status.message == "not active")
    [backlog] = probe.call(DescribeParameters, "/decoder/describe_parameters", names=["max_backlog_s"]).descriptors
    assert "newest" in backlog.description and backlog.floating_point_range[0].to_value == 3600
    for step in ("CONFIGURE", "CLEANUP", "CONFIGURE", "ACTIVATE"):
        transition = Transition(id=getattr(Transition, f"TRANSITION_{step}"))
        assert probe.call(ChangeState, "/decoder/change_state", transition=transition).success
    Feeder(probe).decide(hops(1.0)[0])


def test_a_parameter_out_of_range_is_refused_with_its_name(spawn, simulated_model):
    decoder = spawn("decoder", model=simulated_model, max_backlog_s=-1.0)
    assert decoder.wait(60) == 1
    assert "max_backlog_s" in decoder.output() and "Traceback" not in decoder.output()
