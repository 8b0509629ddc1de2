from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.bags.definitions import SAMPLE_BLOCK, typestore
from bci_limb_nodes.bags.metadata import BagTopic
from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.bags.writer import BagWriter
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.models.replay import replayed_decisions
from bci_limb_nodes.models.updates import identity, pack
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.recording import Stream
from support.adapting import session, taught_model

UPDATE = "bci_limb/msg/WeightUpdate"


def bag_with_update(folder, start_s, after_s, arrays):
    eeg = session(duration_s=10.0).stream("eeg")
    info = replace(eeg.info, start_s=start_s)
    moved = Stream(info, lambda: (replace(block, info=info) for block in eeg.blocks()))
    write_recording(replace(session(), streams=(moved,), cues=()), folder / "plain", {})
    writer = BagWriter(folder / "bag", [BagTopic("/eeg", SAMPLE_BLOCK), BagTopic("/weights_applied", UPDATE)], {})
    for message in Bag(folder / "plain").stored(lambda *_: True):
        writer.write(message.topic, message.data, 1, 1)
    types = typestore().types
    header = types["std_msgs/msg/Header"](types["builtin_interfaces/msg/Time"](0, 0), "")
    update = types[UPDATE](header, identity(taught_model()), 1, "learnt", after_s, np.frombuffer(arrays, np.uint8))
    writer.write("/weights_applied", bytes(typestore().serialize_cdr(update, UPDATE)), 2, 2)
    writer.close()
    return folder / "bag"


@pytest.mark.parametrize("start_s", [0.0, 86_400.25])
def test_an_update_takes_hold_after_the_very_decision_that_it_names(tmp_path, start_s):
    model = taught_model()
    frozen = list(Pipeline(model).run(session(duration_s=10.0)))
    arrays = pack({**model.weights, "offsets": np.arange(5.0)}, model)
    path = bag_with_update(tmp_path, start_s, start_s + frozen[60].time_s, arrays)
    pairs = zip(frozen, replayed_decisions(Pipeline(model), open_recording(path)), strict=True)
    assert [np.array_equal(one.probabilities, other.probabilities) for one, other in pairs].index(False) == 61


def test_a_damaged_update_names_the_bag(tmp_path):
    path = bag_with_update(tmp_path, 0.0, 5.0, b"not zlib")
    with pytest.raises(InputError, match="bag: a weight update is damaged"):
        list(replayed_decisions(Pipeline(taught_model()), open_recording(path)))
