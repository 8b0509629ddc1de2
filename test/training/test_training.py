from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.decoding.annotations import Annotations
from bci_limb_nodes.decoding.scoring import Score, Verdict, score, verdict
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.training.dataset import build_dataset
from bci_limb_nodes.training.fit import train
from support.rhythms import CHANNELS, make, rhythms
from support.sessions import altered


def with_cues(recording, *extra, keep=lambda cue: True):
    return replace(recording, cues=(*filter(keep, recording.cues), *extra))


def test_time_without_a_cue_and_the_first_second_of_one_are_unlabelled():
    annotations = Annotations((Cue(1, 3, "left"), Cue(6, 1, "rest"), Cue(8, 2, "other")))
    targets, cues = annotations.label(np.array([0.5, 1.5, 2, 4, 5, 6.25, 6.75, 9.5]), ("rest", "left"))
    assert targets.tolist() == [-1, -1, 1, 1, -1, -1, 0, -1]
    assert cues.tolist() == [-1, -1, 0, 0, -1, -1, 1, -1]


@pytest.mark.parametrize(("n_runs", "unit"), [(1, "cues"), (3, "runs")])
def test_no_cue_or_run_is_on_both_sides_of_a_split(n_runs, unit):
    recordings = [rhythms(seed) for seed in range(n_runs)]
    dataset = build_dataset(make("riemann", CHANNELS), recordings, [Annotations(each.cues) for each in recordings])
    folds, held_out = dataset.folds()
    assert held_out.startswith(unit) and len(set(folds)) > 2
    for fold in set(folds):
        examples, inside = dataset.examples(without=folds == fold), (folds == fold) & dataset.usable
        assert set(examples.targets) == {0, 1, 2}
        assert not set(getattr(examples, unit)) & set(getattr(dataset, unit)[inside])


def test_runs_that_each_hold_one_movement_are_split_by_cue():
    runs = [
        with_cues(rhythms(seed), keep=lambda cue, side=side: cue.label != side)
        for seed, side in enumerate(("left", "right"))
    ]
    assert train(runs).held_out.startswith("cues")


def test_a_class_with_a_run_to_itself_is_said_to_flatter_the_score():
    runs = [
        with_cues(rhythms(1), keep=lambda cue: cue.label == "rest"),
        with_cues(rhythms(2), keep=lambda cue: cue.label != "rest"),
    ]
    with pytest.warns(InputWarning, match="rhythms 1: holds all the cues of rest and no others"):
        train(runs)


def test_labels_rename_merge_and_choose_events():
    model = train([rhythms(1)], {"rest": "Rest", "left": "go"})
    assert model.layout.classes == ("Rest", "go") and model.labels == {"rest": "Rest", "left": "go"}
    assert train([rhythms(1)], {"rest": "rest", "left": "go", "right": "go"}).score.n_cues == 12


def test_a_stray_event_is_left_out_with_a_warning():
    with pytest.warns(InputWarning, match="only once are left out: start"):
        assert train([with_cues(rhythms(1), Cue(0, 1, "start"))]).layout.classes == ("rest", "left", "right")


def test_a_dead_channel_is_left_out_with_a_warning():
    with pytest.warns(InputWarning, match="left out: C1"):
        model = train([altered(rhythms(1), change=lambda samples: samples * [[1], [0], [1], [1]])])
    assert model.layout.channels == ("C3", "C2", "C4")


@pytest.mark.parametrize(
    ("recordings", "labels", "message"),
    [
        ([replace(rhythms(1), cues=())], None, "has no cues"),
        ([rhythms(1)], {"T0": "rest"}, "none of the events that --labels names. It has 'left', 'rest', 'right'"),
        ([rhythms(1)], {"rest": "rest", "lift": "left"}, "no recording has the event lift"),
        ([rhythms(1)], {"rest": "rest"}, "The only class is rest"),
        ([rhythms(1, n_cues=4)], None, "only one cue of left, right"),
        ([with_cues(rhythms(1), Cue(500, 3, "up"), Cue(510, 3, "up"))], None, "Fewer than two cues of up"),
        ([rhythms(1), rhythms(2, channels=["O1"])], None, "no channel in common"),
        ([rhythms(1, rate_hz=50.0)], None, "50 Hz is too slow"),
        ([altered(rhythms(1), change=np.zeros_like)], None, "rhythms 1: every channel is flat"),
        ([rhythms(1), rhythms(2), replace(rhythms(1), name="copy")], None, "copy: repeats the signal of rhythms 1"),
    ],
)
def test_what_cannot_be_learnt_from_is_refused_with_the_cause(recordings, labels, message):
    with pytest.raises(InputError, match=message):
        train(recordings, labels)


def test_without_a_rest_class_the_gate_stays_shut_and_the_user_is_told():
    model = train([rhythms(1)], {"left": "left", "right": "right"})
    assert verdict(model.score) is Verdict.NO_REST
    assert {each.command for each in Pipeline(model).run(rhythms(2))} == {"rest"}


def test_a_run_with_no_usable_signal_is_named():
    dead = altered(rhythms(2), change=lambda samples: samples * np.nan)
    with pytest.warns(InputWarning, match="rhythms 2: .* in 100% of its cued time"):
        train([rhythms(1), dead])


@pytest.mark.parametrize(("restless", "wanted"), [(0.08, Verdict.GOOD), (0.4, Verdict.RESTLESS)])
def test_a_model_that_moves_at_rest_is_not_good_however_accurate(restless, wanted):
    assert verdict(Score(0.86, 0.8, 0.9, 1 / 3, right=0.9, wrong=0.0, restless=restless, n_cues=40)) is wanted


def test_noise_is_called_chance_and_hardly_moves_the_limb():
    def noise(seed):
        rng = np.random.default_rng(seed)
        return altered(rhythms(seed, n_cues=60), change=lambda samples: rng.normal(size=samples.shape))

    model = train([noise(1)])
    assert verdict(model.score) is Verdict.CHANCE
    assert np.mean([each.command != "rest" for each in Pipeline(model).run(noise(2))]) < 0.03


def test_the_score_on_a_worked_case():
    targets, labels = np.array([0, 0, 0, 0, 1, 1, 2, 2]), np.array([0, 0, 0, 1, 1, 2, 2, 2])
    commands = np.array([-1, -1, -1, 1, 1, 2, -1, 2])
    result = score(targets, np.arange(8) // 2, labels, commands, np.array([True, False, False]))
    assert (result.balanced_accuracy, result.chance, result.n_cues) == (0.75, 1 / 3, 4)
    assert (result.right, result.wrong, result.restless) == (0.5, 0.25, 0.25)
    assert result.low < 0.5 and 0.75 < result.high < 1


@pytest.mark.parametrize(("n_classes", "n_cues"), [(3, 8), (5, 3), (10, 2)])
def test_guessing_is_seldom_called_better_than_chance(n_classes, n_cues):
    rng, targets = np.random.default_rng(0), np.arange(n_classes * n_cues) % n_classes
    cues, resting = np.arange(len(targets)), np.arange(n_classes) == 0
    guesses = rng.integers(n_classes, size=(100, len(targets)))
    assert np.mean([score(targets, cues, labels, labels, resting).above_chance for labels in guesses]) <= 0.06


@pytest.mark.parametrize("true_accuracy", [0.3, 0.8, 0.95])
def test_the_interval_holds_the_true_accuracy(true_accuracy):
    rng, targets = np.random.default_rng(0), np.arange(40) % 5
    runs = np.where(rng.random((100, 40)) < true_accuracy, targets, (targets + 1) % 5)
    scores = [score(targets, np.arange(40), labels, labels, np.arange(5) == 0) for labels in runs]
    assert np.mean([each.low <= true_accuracy <= each.high for each in scores]) >= 0.93
