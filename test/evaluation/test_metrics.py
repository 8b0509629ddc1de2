from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.decoding.annotations import Annotations
from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.decoding.features import Row
from bci_limb_nodes.decoding.gestures.scoring import GestureScorer
from bci_limb_nodes.decoding.scoring import Scorer
from bci_limb_nodes.evaluation.joints import joint_errors
from bci_limb_nodes.evaluation.metrics import measure
from bci_limb_nodes.evaluation.trace import trace
from bci_limb_nodes.models.pipeline import Decision
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.recording import Recording

CLASSES = ("rest", "left", "right")
LAYOUT = Layout(("C3",), 125.0, CLASSES)
CUES = (Cue(0, 30, "rest"), Cue(30, 10, "left"), Cue(40, 10, "right"))
TIMES_S = np.arange(1, 750) * 0.08 + 0.001


def moving(*spans, cues=CUES, effort=1.0):
    """A minute of decisions that are rest, except in each (start, end, class)."""
    decisions = []
    for time_s in TIMES_S:
        name = next((name for start_s, end_s, name in spans if start_s <= time_s < end_s), "rest")
        row = Row(time_s, np.zeros(1), "", (), False)
        decisions.append(Decision(row, name, name, effort, np.eye(3)[CLASSES.index(name)]))
    return trace(Recording("run", ()), Annotations(cues), decisions, CLASSES)


def test_a_limb_that_never_moves_is_at_chance_however_long_the_rest():
    metrics = measure([moving()], LAYOUT, Scorer())
    assert metrics.score.balanced_accuracy == metrics.score.chance == pytest.approx(1 / 3)
    assert (metrics.false_starts_per_minute, metrics.cue_to_movement_s, metrics.delays_s) == (0, None, (None, None))


def test_chance_counts_only_the_classes_that_were_cued():
    score = measure([moving(cues=CUES[:2])], LAYOUT, Scorer()).score
    assert score.balanced_accuracy == score.chance == 0.5


def test_rows_of_the_confusion_matrix_are_the_true_classes():
    metrics = measure([moving((30, 50, "left"))], LAYOUT, Scorer())
    assert (metrics.confusion > 0).tolist() == [[1, 0, 0], [0, 1, 0], [0, 1, 0]]
    assert (metrics.score.right, metrics.score.wrong) == pytest.approx((0.5, 0.5), abs=0.01)


def test_each_movement_that_begins_in_rest_is_one_false_start():
    uncued = (52, 55, "left")
    metrics = measure([moving((0.5, 3, "left"), (10, 15, "left"), (15, 16, "right"), uncued)], LAYOUT, Scorer())
    assert metrics.false_starts_per_minute == pytest.approx(6, rel=0.01)


def test_only_the_right_movement_begun_after_the_cue_answers_it():
    metrics = measure(
        [moving((29, 35, "left"), (40.5, 41, "left"), (42, 43, "right"), (45, 46, "right"))], LAYOUT, Scorer()
    )
    assert metrics.delays_s == (None, pytest.approx(2, abs=0.08))


def test_the_cues_of_several_recordings_stay_apart():
    assert measure([moving(), moving()], LAYOUT, Scorer()).score.n_cues == 6


def test_a_gesture_counts_once_for_its_cue_and_a_wrong_one_spoils_it():
    metrics = measure([moving((32, 32.1, "left"), (42, 42.1, "right"), (45, 45.1, "left"))], LAYOUT, GestureScorer())
    assert metrics.confusion.tolist() == [[1, 0, 0], [0, 1, 0], [0, 1, 0]]


def elbow_error(decoded, effort=0.8, span_s=(30, 50)):
    efforts = np.outer((span_s[0] <= TIMES_S) & (span_s[1] > TIMES_S), [0, 0, effort])
    (error,) = joint_errors([decoded], [efforts], CLASSES, load_profile("arm"))
    return error


def test_a_joint_that_follows_the_muscles_has_no_error():
    error = elbow_error(moving((30, 50, "right"), effort=0.8))
    assert (error.joint, error.error, error.meets_requirement) == ("elbow", 0, True)
    assert error.active_still_error == pytest.approx(0.8, abs=0.03)


def test_the_error_is_a_share_of_full_effort_and_does_not_pile_up():
    assert elbow_error(moving((30, 50, "right"), effort=0.5)).active_error == pytest.approx(0.3, abs=0.02)


def test_long_rests_do_not_let_a_still_joint_meet_the_requirement():
    error = elbow_error(moving(), span_s=(30, 35))
    assert error.error == error.still_error < 0.1
    assert not error.meets_requirement
    assert not replace(error, active_error=0.1).meets_requirement
