import resource
import signal

import numpy as np
import pytest
from mcap.reader import make_reader
from rclpy.serialization import deserialize_message

from bci_limb.msg import SampleBlock
from bci_limb_nodes.bags.metadata import BagTopic
from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.errors import InputWarning
from bci_limb_nodes.ros.messages import topics
from bci_limb_nodes.ros.messages.signals import block_message, cue_message, stamp_at
from bci_limb_nodes.ros.runtime.base import ERROR, OK
from bci_limb_nodes.ros.runtime.catalogue import all_topics
from bci_limb_nodes.signals.blocks import Block
from support.reading import CUES, EEG, noise, read, samples, small_recording, spans
from support.waiting import wait_until

pytestmark = pytest.mark.filterwarnings("ignore::bci_limb_nodes.errors.InputWarning")
VALUES = noise(3, 50_000).astype(np.float32)


def message(number):
    return block_message(Block(EEG, 10 * number, VALUES[:, 10 * number : 10 * number + 10]), stamp_at(number))


def start(spawn, probe, path):
    recorder = spawn("recorder", path=path, notes=["model=a=b.model", "profile=arm"])
    probe.status("/recorder: bag", lambda status: status.level == OK)
    return recorder, probe.publisher(topics.SIGNALS["eeg"], subscribers=1)


def wait_for_samples(path, n_times):
    def is_stored():
        return sum(each.samples.size for _, each in Bag(path).messages("eeg")) == 3 * n_times

    wait_until(is_stored, "the samples in the bag")


def deserialised(file, topic, message_type):
    with file.open("rb") as stream:
        stored = make_reader(stream, validate_crcs=True).iter_messages([topic])
        return [deserialize_message(each.data, message_type) for _, _, each in stored]


def test_what_is_published_comes_back_through_mcap_and_rclpy(spawn, probe, tmp_path):
    recorder, eeg = start(spawn, probe, tmp_path / "bag")
    cue = cue_message(CUES[1], stamp_at(0))
    probe.publisher(topics.CUES, subscribers=1).publish(cue)
    sent = [message(number) for number in range(500)]
    for each in sent:
        eeg.publish(each)
    wait_for_samples(tmp_path / "bag", 5000)
    wait_until(lambda: list(Bag(tmp_path / "bag").messages("cues")), "the cue in the bag")
    recorder.send_signal(signal.SIGINT)
    assert recorder.wait(60) == 0
    assert deserialised(tmp_path / "bag" / "bag_0.mcap", "/eeg", SampleBlock) == sent
    assert deserialised(tmp_path / "bag" / "bag_0.mcap", "/cues", type(cue)) == [cue]
    assert (tmp_path / "bag" / "metadata.yaml").is_file()
    assert Bag(tmp_path / "bag").notes() == {"model": "a=b.model", "profile": "arm"}


def test_the_type_hashes_in_a_bag_are_those_of_ros(probe):
    for topic in all_topics():
        publisher = probe.publisher(topic)
        (info,) = wait_until(lambda name=publisher.topic_name: probe.node.get_publishers_info_by_topic(name))
        assert BagTopic(topic.name, info.topic_type).type_hash == str(info.topic_type_hash)


def test_rclpy_reads_a_bag_that_was_written_without_ros(tmp_path):
    write_recording(small_recording(), tmp_path / "bag", {})
    blocks = deserialised(tmp_path / "bag" / "bag_0.mcap", "/eeg", SampleBlock)
    values = np.concatenate([block.samples for block in blocks]).reshape(-1, 3).T
    np.testing.assert_array_equal(values, samples(small_recording().stream("eeg")))


def test_a_killed_recorder_leaves_a_bag_that_opens(spawn, probe, tmp_path):
    recorder, eeg = start(spawn, probe, tmp_path / "bag")
    for number in range(50):
        eeg.publish(message(number))
    wait_for_samples(tmp_path / "bag", 500)
    recorder.kill()
    recorder.wait()
    assert [path.name for path in (tmp_path / "bag").iterdir()] == ["bag_0.mcap"]
    with pytest.warns(InputWarning, match="was not closed"):
        np.testing.assert_array_equal(samples(read(tmp_path / "bag").stream("eeg")), VALUES[:, :500])
    assert Bag(tmp_path / "bag").notes()["profile"] == "arm"


def test_a_failed_write_ends_the_recording_and_keeps_what_fitted(spawn, probe, tmp_path):
    recorder, eeg = start(spawn, probe, tmp_path / "bag")
    # The topics' definitions go out with the first message.
    eeg.publish(message(0))
    probe.status("/recorder: bag", lambda each: any(v.key == "messages" and int(v.value) > 2 for v in each.values))
    room = 50_000
    limit = (tmp_path / "bag" / "bag_0.mcap").stat().st_size + room
    resource.prlimit(recorder.pid, resource.RLIMIT_FSIZE, (limit, limit))
    for number in range(1, 500):
        eeg.publish(message(number))
    assert "What was written can be read" in probe.status("/recorder: bag", lambda each: each.level == ERROR).message
    assert recorder.poll() is None
    stream = read(tmp_path / "bag").stream("eeg")
    ((start_index, stop),) = spans(stream)
    assert start_index == 0 and stop > 1000
    np.testing.assert_array_equal(samples(stream), VALUES[:, :stop])


def test_an_existing_bag_stops_the_recorder_from_starting(spawn, tmp_path):
    (tmp_path / "bag").write_text("mine")
    recorder = spawn("recorder", path=tmp_path / "bag")
    assert recorder.wait(60) == 1 and "never overwrites" in recorder.output()
    assert (tmp_path / "bag").read_text() == "mine"
