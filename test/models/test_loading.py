from dataclasses import replace
from functools import partial

import numpy as np

from bci_limb_nodes.adaptation.offline import adapted_decisions
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.montage import homologue
from bci_limb_nodes.signals.optodes import find_pairs, homologous
from bci_limb_nodes.training.fit import train
from support.sessions import altered, session


def in_a_mirror(recording):
    """Each electrode and each pair of optodes gives what its homologue gave."""
    recording = altered(recording, channels=[homologue(name) for name in recording.stream("eeg").info.channels])
    nirs = recording.stream("nirs")
    pairs = find_pairs(nirs.info)
    rows = [row for other in homologous([pair.middle_m for pair in pairs]) for row in pairs[other].rows.values()]
    blocks = [replace(block, samples=block.samples[rows]) for block in nirs.blocks()]
    return replace(recording, streams=(recording.stream("eeg"), replace(nirs, blocks=partial(iter, blocks))))


def probabilities(decisions):
    return np.array([decision.probabilities for decision in decisions])


def test_a_mirrored_model_adapts_on_the_other_side_as_it_would_have_on_its_own(tmp_path):
    save_model(train([session(duration_s=300.0)]), tmp_path / "model")
    model, recording = load_model(tmp_path / "model"), session(seed=2)
    adapted = probabilities(adapted_decisions(model, recording))
    assert np.abs(adapted - probabilities(Pipeline(model).run(recording))).max() > 1e-3
    other_side = adapted_decisions(load_model(tmp_path / "model", mirror=True), in_a_mirror(recording))
    np.testing.assert_allclose(probabilities(other_side), adapted, atol=1e-6)
