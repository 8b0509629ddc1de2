from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import balanced_accuracy_score

from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.evaluation.assessment import assess
from bci_limb_nodes.evaluation.report import render_report
from bci_limb_nodes.evaluation.summary import as_json, as_lines, judgement
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.blocks import Cue
from support.sessions import altered, model_of, session

pytestmark = pytest.mark.filterwarnings("ignore::bci_limb_nodes.errors.InputWarning")
EVENTS = {"T0": "rest", "T1": "elbow_flex", "T2": "elbow_extend"}


@pytest.fixture(scope="module")
def run():
    return session(seed=2)


@pytest.fixture(scope="module")
def plain(run):
    return assess(model_of(), [run])


def renamed(recording, names):
    return replace(recording, cues=tuple(replace(cue, label=names.get(cue.label, cue.label)) for cue in recording.cues))


def test_the_accuracy_is_what_scikit_learn_makes_of_the_decisions(run, plain):
    pairs = [
        (cue.label, decision.label)
        for decision in Pipeline(model_of()).run(run)
        for cue in run.cues
        if cue.onset_s + min(1, cue.duration_s / 2) <= decision.time_s <= cue.end_s
    ]
    assert plain.metrics.score.balanced_accuracy == pytest.approx(balanced_accuracy_score(*np.transpose(pairs)))
    assert not plain.cautions


def test_the_models_labels_count_unless_others_are_given(run, plain):
    model, coded = replace(model_of(), labels=EVENTS), renamed(run, {name: event for event, name in EVENTS.items()})
    assert assess(model, [coded]).metrics.score == assess(model, [run]).metrics.score == plain.metrics.score
    swapped = assess(model, [coded], EVENTS | {"T1": "elbow_extend", "T2": "elbow_flex"})
    np.testing.assert_array_equal(swapped.metrics.confusion, plain.metrics.confusion[[0, 2, 1]])


def test_a_training_run_gets_a_warning_and_no_verdict(run):
    with pytest.warns(InputWarning, match="trained on this signal"):
        assessment = assess(model_of(), [run, session()])
    assert as_json(assessment)["trained_on"] == [session().name]
    assert judgement(assessment).startswith("None")


def test_classes_and_cues_that_do_not_meet_are_named(run):
    assessment = assess(model_of(), [renamed(run, {"rest": "pause"})])
    assert "pause" in assessment.cautions[0] and "No cue asks for rest" in assessment.cautions[1]
    assert as_json(assessment)["false_starts_per_minute"] is None
    assert "both rest and movement" in as_lines(assessment)[-1]


@pytest.mark.parametrize(
    ("cues", "message"),
    [((), "no cues"), ((Cue(1, 4, "T1"),), "'T1'.*--labels"), ((Cue(900, 4, "rest"),), "no decision falls")],
)
def test_a_recording_with_nothing_to_score_is_refused(run, cues, message):
    with pytest.raises(InputError, match=f"simulated person.*{message}"):
        assess(model_of(), [replace(run, cues=cues)])


def test_a_recording_too_short_for_a_decision_is_refused(run):
    with pytest.raises(InputError, match="no decision falls"):
        assess(model_of(), [altered(run, change=lambda samples: samples[:, :3])])


def test_without_cues_the_emg_is_the_truth(run):
    cued, uncued = (as_json(assess(model_of(teacher="emg"), [each])) for each in (run, replace(run, cues=())))
    assert (cued["scored_against"], uncued["scored_against"]) == ("cues", "emg")
    assert uncued["interval"][0] > uncued["chance"]
    assert cued["joint_error"] == uncued["joint_error"] < uncued["still_joint_error"]


def test_without_emg_the_cues_still_score(run):
    assessment = assess(model_of(teacher="emg"), [replace(run, streams=(run.stream("eeg"),))])
    assert not assessment.joints and "no joint error" in assessment.cautions[0]


def test_a_copy_of_a_run_draws_a_caution(run):
    (caution,) = assess(model_of(), [run, replace(run, name="copy")]).cautions
    assert caution.startswith(f"copy: repeats the signal of {run.name}")


def test_nothing_but_rest_gives_false_starts_and_no_accuracy(run):
    assessment = assess(model_of(), [replace(run, cues=(Cue(0, 120, "rest"),))])
    text, found = "\n".join(as_lines(assessment)), as_json(assessment)
    assert "against 1 cue," in text and "False starts" in text and "accuracy" not in text and "Chance" not in text
    assert (found["balanced_accuracy"], found["interval"], found["chance"]) == (None, None, None)
    assert found["false_starts_per_minute"] > 0 and not assessment.cautions
    assert "Balanced accuracy" not in render_report(assessment, "rest")


def test_an_event_with_a_value_is_still_of_its_class(run, plain):
    assert assess(model_of(), [renamed(run, {"elbow_flex": "elbow_flex/11"})]).metrics.score == plain.metrics.score
