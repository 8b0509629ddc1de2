from itertools import cycle

import pytest

from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.ros.messages import topics
from bci_limb_nodes.ros.messages.signals import block_message, stamp_at
from support.rhythms import eeg_decoders, only_block, pieces, rhythm_model, rhythms, shares_models
from support.waiting import wait_until


@shares_models
@pytest.mark.parametrize("name", eeg_decoders(quick=["sigmoid-net", "cnn"]))
def test_the_node_decides_as_offline_decoding_does(name, spawn, probe, tmp_path):
    recording = rhythms(3, n_cues=3)
    save_model(rhythm_model(name), tmp_path / "model")
    spawn("decoder", model=tmp_path / "model", max_backlog_s=3600.0)
    intents, eeg = probe.hear(topics.INTENT), probe.publisher(topics.SIGNALS["eeg"], subscribers=1)
    probe.status("/decoder: signal")
    wait_until(lambda: probe.node.count_publishers(topics.INTENT.name), "the decoder's publisher")
    for block in pieces(only_block(recording), cycle([7, 31, 1])):
        eeg.publish(block_message(block, stamp_at(round(block.newest_s * 1e9))))
    expected = list(Pipeline(load_model(tmp_path / "model")).run(recording))
    wait_until(lambda: len(intents) >= len(expected), "every intent")
    assert {"left", "right"} & {each.label for each in expected}
    for intent, decision in zip(intents, expected, strict=True):
        assert (intent.time_s, intent.label, intent.command) == (decision.time_s, decision.label, decision.command)
        assert intent.effort == pytest.approx(decision.effort)
        assert intent.probabilities.tolist() == decision.probabilities.tolist()
