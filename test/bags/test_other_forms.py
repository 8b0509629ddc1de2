"""Bags that hold copies of their own files, and those of ROS 1."""

import warnings

import numpy as np
import pytest
from rosbags.convert import convert

from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.sources.bag import read_bag
from bci_limb_nodes.sources.simulated import simulated_recording
from support.bags import messages_of, write_bag, write_mcap


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("bags") / "original"
    return path, messages_of(simulated_recording(duration_s=20), path)


def everything(path):
    return list(Bag(path).stored(lambda *_: True))


@pytest.mark.parametrize(
    "parts",
    [
        {"a_0": (0, 150), "recovered": (0, None)},
        {"a_0": (0, 90), "a_1": (100, None), "recovered": (0, 100)},
        {"a_0": (0, 100), "a_1": (100, None), "merged": (0, None)},
        {"a": (50, None), "b": (0, 120)},
    ],
    ids=["repaired", "first of two repaired", "merged", "overlapping"],
)
def test_a_message_in_two_files_is_read_once(original, tmp_path, parts):
    _, messages = original
    for name, (start, stop) in parts.items():
        write_mcap(tmp_path / f"{name}.mcap", messages[start:stop])
    with pytest.warns(InputWarning, match=rf"{min(parts)}\.mcap and .*{max(parts)}\.mcap hold the same"):
        read = everything(tmp_path)
    assert sorted(read) == sorted(messages) and [each.received_ns for each in read] == [m.received_ns for m in messages]


def test_a_copy_in_another_storage_is_read_once_and_files_that_only_touch_are_no_copies(original, tmp_path):
    _, messages = original
    folder = write_bag(tmp_path / "both", messages, "sqlite3")
    (folder / "metadata.yaml").unlink()
    write_mcap(folder / "converted.mcap", messages)
    with pytest.warns(InputWarning, match="hold the same"):
        assert len(everything(folder)) == len(messages)
    write_mcap(tmp_path / "a.mcap", messages[0::2])
    write_mcap(tmp_path / "b.mcap", messages[1::2])
    with warnings.catch_warnings(action="error"):
        assert len(everything(tmp_path)) == len(messages)


def test_a_bag_that_was_merged_with_its_copy_is_read_once(original, tmp_path):
    path, messages = original
    merged = write_mcap(tmp_path / "merged.mcap", sorted(messages + messages[:150], key=lambda each: each.received_ns))
    with pytest.warns(InputWarning, match="holds the same messages twice") as caught:
        recording, read = read_bag(merged), everything(merged)
    assert not [each for each in caught if "back in time" in str(each.message)]
    assert recording.cues == read_bag(path).cues and read == messages


def test_a_ros_1_bag_reads_as_the_bag_that_it_was_converted_from(original, tmp_path):
    path, old = original[0], tmp_path / "old.bag"
    convert([path], old, "sqlite3", 9, "lz4", "file", None, None, (), (), (), ())
    ours, theirs = read_bag(path), read_bag(old)
    assert theirs.cues == ours.cues != () and Bag(old).topics() == Bag(path).topics()
    for one, other in zip(ours.streams, theirs.streams, strict=True):
        assert one.info == other.info
        assert np.array_equal(*(np.hstack([block.samples for block in each.blocks()]) for each in (one, other)))
    assert [cue.label for _, cue in Bag(old).messages("cues")] == [cue.label for cue in ours.cues]
    old.write_bytes(old.read_bytes()[:9000])
    with pytest.raises(InputError, match="rosbag reindex"):
        read_bag(old)
