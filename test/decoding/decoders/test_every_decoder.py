from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

from bci_limb_nodes.decoding.annotations import Annotations
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.training.dataset import build_dataset
from bci_limb_nodes.training.fit import train
from support.rhythms import (
    CHANNELS,
    CLASSES,
    eeg_decoders,
    make,
    only_block,
    pieces,
    rhythm_model,
    rhythms,
    shares_models,
)

every_decoder = pytest.mark.parametrize("name", eeg_decoders())
every_published = pytest.mark.parametrize("name", eeg_decoders(but=["riemann", "imagery"]))
UNSEEN = rhythms(3)
ODD_SETUPS = {
    "one channel, slowest rate": {"channels": ["Ω"], "classes": ("rest", "go"), "rate_hz": 80.0},
    "no rest, gaps": {"channels": ["C3", "ch 2", "Cz"], "classes": ("a", "b"), "rate_hz": 100.5, "gap_s": 1.0},
    "two kinds of rest": {"channels": ["C3", "C4"], "classes": ("hold", "rest", "a", "b", "c"), "rate_hz": 256.0},
    "64 channels": {"channels": [f"E{number}" for number in range(64)], "classes": ("rest", "go"), "rate_hz": 160.0},
}


def decided(model, blocks):
    pipeline = Pipeline(model)
    decisions = [decision for block in blocks for decision in pipeline.push(block)]
    return [(each.time_s, each.label, each.command, each.effort, *each.probabilities) for each in decisions]


def rows_of(decoder, recording):
    return build_dataset(decoder, [recording], [Annotations(recording.cues)]).examples()


@every_published
@shares_models
def test_plain_classes_are_learnt_and_commanded(name):
    times_s, labels, commands, *_ = zip(*decided(rhythm_model(name), [only_block(UNSEEN)]), strict=True)
    targets, _ = Annotations(UNSEEN.cues).label(np.array(times_s), CLASSES)
    for target, cued in enumerate(CLASSES):
        assert np.mean(np.array(labels)[targets == target] == cued) > 0.6
        assert np.mean(np.array(commands)[targets == target] == cued) > 0.4


@every_decoder
@shares_models
def test_a_stored_model_decides_the_same_for_any_chunking(name, tmp_path):
    model, (block, _) = rhythm_model(name), only_block(UNSEEN).split(1500)
    save_model(model, tmp_path / "model")
    sizes = cycle([1, 0, *np.random.default_rng(0).integers(1, 70, 20)])
    stored = load_model(tmp_path / "model")
    whole = decided(stored, [block])
    assert len(whole) == 150
    assert decided(stored, pieces(block, sizes)) == whole
    # Storing may change an array's order in memory, and with it the last digit of a sum.
    assert [pytest.approx(row) for row in decided(model, [block])] == whole


@every_decoder
def test_shuffled_labels_come_out_at_chance(name):
    def shuffled(seed):
        recording = rhythms(seed, n_cues=27)
        # Every true class gets each label equally often, in random order.
        rng = np.random.default_rng(seed)
        labels = {true: list(rng.permutation(CLASSES * 3)) for true in CLASSES}
        return replace(
            recording, cues=tuple(replace(cue, label=str(labels[cue.label].pop())) for cue in recording.cues)
        )

    score = train([shuffled(4), shuffled(5)], decoder=name).score
    # Twice the standard error of guessing 54 cues.
    assert score.balanced_accuracy == pytest.approx(1 / 3, abs=0.13)


@pytest.mark.parametrize("setup", ODD_SETUPS.values(), ids=ODD_SETUPS)
@every_decoder
def test_any_montage_and_classes_give_the_same_finite_weights_twice(name, setup):
    recording = rhythms(6, n_cues=2 * len(setup["classes"]), **setup)
    channels = make(name).choose_channels(setup["channels"])
    decoder = make(name, channels, setup["classes"], setup["rate_hz"], n_steps=3, n_trees=3)
    rows = rows_of(decoder, recording)
    weights, again = decoder.fit(rows), decoder.fit(rows)
    for key, array in weights.items():
        assert np.isfinite(array).all() and np.array_equal(array, again[key])
    extremes = np.vstack([rows.features, 0 * rows.features[0], 1e6 * rows.features[0]])
    scores = decoder.predict(weights, extremes)
    assert scores.shape == (len(extremes), len(setup["classes"])) and np.isfinite(scores).all()


@every_published
def test_the_strength_of_each_class_is_learnt_from_efforts(name):
    decoder, strengths = make(name, CHANNELS), np.array([0.0, 0.4, 0.8])
    # The transfer function's running mean swings with rhythms this strong, so it gets the same measures without one.
    describer = make("case-match", CHANNELS) if name == "transfer-function" else decoder
    taught, unseen = rows_of(describer, rhythms(1, n_cues=24)), rows_of(describer, UNSEEN)
    taught = replace(taught, efforts=np.diag(strengths)[taught.targets])
    efforts = decoder.efforts({**decoder.fit(taught), **decoder.fit_efforts(taught)}, unseen.features)
    left, right = (np.median(efforts[unseen.targets == target, target]) for target in (1, 2))
    assert left == pytest.approx(0.4, abs=0.2) and right == pytest.approx(0.8, abs=0.25) and right > left + 0.2
