from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from bci_limb_nodes import api
from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.decoding.gestures.strokes import StrokeDetector
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.evaluation.assessment import assess
from bci_limb_nodes.models.file import load_model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.sources.simulated.gestures import gesture_recording
from bci_limb_nodes.sources.simulated.gyroscope import HEAD_GESTURES
from bci_limb_nodes.training.fit import train
from support.gestures import commands, gesture_model, head_movement, saved
from support.sessions import altered, samples_of


def test_gestures_are_recognised_and_everyday_movement_is_not():
    model = gesture_model("wheelchair")
    assert assess(model, [gesture_recording(HEAD_GESTURES, 25, seed=1)]).metrics.score.right >= 0.95
    assert len(commands(model, gesture_recording(HEAD_GESTURES, 0, 1800, seed=2))) < 3
    assert model.is_good


def test_everyday_movement_is_often_as_fast_as_a_gesture():
    speeds = np.linalg.norm(samples_of(gesture_recording(HEAD_GESTURES, 0, 600).stream("motion")), axis=0)
    assert np.count_nonzero(np.diff(speeds > np.radians(120))) > 2 * 60


@pytest.mark.parametrize("name", HEAD_GESTURES)
def test_a_toss_is_one_gesture_and_so_is_each_repeat(name):
    tosses = [(start_s, 0.24, 0.04, 0.3, HEAD_GESTURES[name]) for start_s in (2.0, 3.5, 5.0)]
    assert commands(gesture_model("wheelchair"), head_movement(*tosses)) == [name] * 3


@pytest.mark.parametrize("stay_s", [0.0, 0.5, 1.5])
def test_the_swing_back_is_no_stroke(stay_s):
    samples = samples_of(head_movement((2.0, 0.25, stay_s, 0.25, (0, 0, 30))).stream("motion"))
    detector = StrokeDetector(Layout(("x", "y", "z"), 100.0, ()), np.radians(50))
    assert sum(detector.push(hop, None)[0] > 0 for hop in np.split(samples, 150, axis=1)) == 1


@pytest.mark.parametrize(
    "movement",
    [(2.0, 1.5, 0.0, 1.5, (0, 0, 30)), (2.0, 0.25, 3.0, 0.25, (0, -20, 0)), (2.0, 0.1, 0.0, 0.1, (0, -4, 0))],
    ids=["slow", "a look", "a bump"],
)
def test_other_movement_is_no_gesture(movement):
    assert commands(gesture_model("wheelchair"), head_movement(movement)) == []


def test_the_gyroscope_may_be_mounted_any_way_round():
    def turned(seed):
        turn = Rotation.from_euler("xyz", (100, 40, -70), degrees=True).as_matrix()
        return altered(gesture_recording(HEAD_GESTURES, 8, 60, seed=seed), "motion", lambda samples: turn @ samples)

    assert assess(train([turned(0)], decoder="head"), [turned(1)]).metrics.score.right >= 0.85


def test_a_stored_model_decides_the_same_for_any_size_of_block(tmp_path):
    recording, model = gesture_recording(HEAD_GESTURES, 2, seed=3), gesture_model("wheelchair")
    again = Pipeline(load_model(saved("wheelchair", tmp_path))).run(altered(recording, "motion", n_times=7))
    for one, other in zip(Pipeline(model).run(recording), again, strict=True):
        np.testing.assert_allclose(one.probabilities, other.probabilities, atol=1e-9)


@pytest.mark.parametrize("value", [0.01, np.nan])
def test_a_stuck_or_missing_gyroscope_holds_the_decision(value):
    stuck = altered(head_movement(), "motion", lambda samples: np.where(np.arange(1200) < 500, samples, value))
    holds_s = [each.time_s for each in Pipeline(gesture_model("wheelchair")).run(stuck) if each.row.hold]
    assert 5.0 < min(time_s for time_s in holds_s if time_s > 1) < 5.6


def test_a_headset_without_a_gyroscope_is_refused():
    recording = altered(gesture_recording(HEAD_GESTURES, 2), "motion", channels=("accel_x", "accel_y", "accel_z"))
    with pytest.raises(InputError, match="need a gyroscope"):
        train([recording], decoder="head")


def test_gestures_that_are_too_gentle_are_refused():
    recording = altered(gesture_recording(HEAD_GESTURES, 3), "motion", lambda samples: samples / 100)
    with pytest.raises(InputError, match="Make each one brisk"):
        train([recording], decoder="head")


def test_cues_that_the_person_did_not_follow_give_a_poor_verdict():
    cues = gesture_recording(HEAD_GESTURES, 12, seed=4).cues
    model = train([replace(gesture_recording(HEAD_GESTURES, 12), cues=cues)], decoder="head")
    assert not model.is_good and "Not good enough" in model.describe()[-1]


def test_a_real_persons_slow_small_nods_are_learnt_and_their_head_shakes_are_not(recordings):
    first, second = (recordings / "head" / "p1" / f"run{number}.csv" for number in (1, 2))
    model = api.train(first, decoder="head")
    result = api.evaluate(model, second)
    assert model.settings["dead_zone_deg_s"] < 25 and model.settings["slowness"] > 2
    assert result.right >= 0.9 and result.restless == 0
