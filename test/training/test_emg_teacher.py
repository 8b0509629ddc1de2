from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.training.emg_teacher import emg_annotations, muscles_of
from bci_limb_nodes.training.fit import train
from bci_limb_nodes.training.muscles import Muscle, find_muscles
from support.sessions import ELBOW, altered, model_of, session, stream_of

pytestmark = pytest.mark.filterwarnings("ignore::bci_limb_nodes.errors.InputWarning")
PAIR = (Muscle("biceps", "elbow_flex", 0.0, 100.0), Muscle("triceps", "elbow_extend", 0.0, 100.0))
#: Envelopes that work at different times.
FIRST, SECOND = np.repeat([[1, 20, 1, 1], [1, 1, 1, 20]], 50, axis=1).astype(float)


def annotations_of(*levels_uv):
    """From biceps and triceps that hold each pair of levels for three seconds."""
    size = np.repeat(np.transpose(levels_uv), 3000, axis=1) * np.sqrt(2)
    stream = stream_of(size * np.sin(np.pi / 4 * np.arange(size.shape[1])), ["biceps", "triceps"], 1000.0)
    return emg_annotations(Recording("arm", (stream,)), PAIR)


def classes_of(names, *envelopes, given=None):
    return {each.channel: each.label for each in find_muscles(names, np.transpose(envelopes), given or {})}


def test_effort_is_a_muscles_pull_less_that_of_its_opposite():
    annotations = annotations_of((0, 0), (80, 20), (0, 0), (10, 50))
    efforts = annotations.efforts(np.array([1.5, 4.5, 10.5]), ELBOW)
    np.testing.assert_allclose(efforts, [[0, 0, 0], [0, 0.6, 0], [0, 0, 0.4]], atol=0.01)
    assert [cue.label for cue in annotations.cues] == ["rest", "elbow_flex", "rest", "elbow_extend"]
    assert annotations.cues[1].onset_s == pytest.approx(3, abs=0.2)


@pytest.mark.parametrize("levels_uv", [(70, 70), (np.nan, 0)], ids=["stiffened", "missing"])
def test_time_that_shows_neither_rest_nor_movement_is_unlabelled(levels_uv):
    targets, _ = annotations_of((0, 0), levels_uv, (0, 0)).label(np.array([2.0, 4.5, 5.5, 8.5]), ELBOW)
    assert targets.tolist() == [0, -1, -1, 0]


def test_a_long_rest_is_cut_into_pieces_that_can_be_held_out():
    assert [cue.label for cue in annotations_of(*[(0, 0)] * 7).cues] == ["rest"] * 3


@pytest.mark.parametrize(
    ("name", "label"),
    [("EMG Biceps Brachii", "elbow_flex"), ("EMG_triceps", "elbow_extend"), ("EMG FCR", "wrist_flex"),
     ("wrist_extensor", "wrist_extend"), ("EMG flexor digitorum", "grasp"), ("EMG-EDC", "release")],
)  # fmt: skip
def test_a_muscles_name_gives_a_class_of_the_arm(name, label):
    assert classes_of([name], FIRST) == {name: label}
    load_profile("arm").check_classes([label])


def test_unnamed_channels_share_a_class_only_if_they_work_together():
    with pytest.warns(InputWarning, match="--labels EMG1=grasp,EMG2=grasp,EMG3=release"):
        classes_of(["EMG1", "EMG2", "EMG3"], FIRST, 2 * FIRST, SECOND)


def test_the_users_classes_come_before_the_names():
    assert classes_of(["biceps"], FIRST, given={"biceps": "extend"}) == {"biceps": "extend"}


def test_cross_talk_and_idle_channels_are_left_out():
    found = classes_of(["biceps", "triceps", "EMG3"], FIRST, 1 + FIRST / 3, np.ones(200))
    assert found == {"biceps": "elbow_flex"}


def test_the_muscles_teach_what_the_cues_asked_for():
    model, recording = model_of(teacher="emg"), session(seed=2)
    assert sorted(model.layout.classes) == sorted(ELBOW) and model.teacher == "emg"
    taught = [cue for cue in emg_annotations(recording, muscles_of(model)).cues if cue.label != "rest"]
    asked = [cue for cue in recording.cues if cue.label != "rest" and cue.duration_s > 2]
    assert [cue.label for cue in taught[: len(asked)]] == [cue.label for cue in asked]
    assert all(0 < one.onset_s - other.onset_s < 1.2 for one, other in zip(taught, asked, strict=False))


def test_the_cues_play_no_part():
    uncued = train([replace(session(), cues=())], None, "riemann", "emg")
    assert uncued.score == model_of(teacher="emg").score and uncued.score.low > uncued.score.chance


def test_the_decoder_gives_strength_from_eeg_alone():
    eeg_only = replace(session(seed=2), streams=(session(seed=2).stream("eeg"),))
    efforts = [each.effort for each in Pipeline(model_of(teacher="emg")).run(eeg_only) if each.command != "rest"]
    assert 0 < min(efforts) < max(efforts) <= 1


@pytest.mark.parametrize(
    ("change", "labels", "message"),
    [
        (np.zeros_like, None, "No EMG channel .* rises"),
        (lambda samples: samples[:, :5], None, "too little EMG"),
        (lambda samples: samples[:, :6000], None, "fewer than two"),
        (np.copy, {"deltoid": "left"}, "no EMG channel deltoid.*biceps"),
        (np.copy, {"Biceps": "rest"}, "cannot stand for rest"),
    ],
)
def test_emg_that_cannot_teach_is_refused(change, labels, message):
    with pytest.raises(InputError, match=message):
        train([altered(session(), "emg", change)], labels, "riemann", "emg")


@pytest.mark.parametrize("person", [2, 4, 5])
def test_real_muscles_show_each_cued_grasp_and_no_other(recordings, person):
    recording = open_recording(recordings / "grasp" / f"p{person}_raw.fif", ReadOptions())
    model = train([replace(recording, cues=())], None, "riemann", "emg")
    found_s = [cue.onset_s for cue in emg_annotations(recording, muscles_of(model)).cues if cue.label == "grasp"]
    assert model.layout.classes == ("rest", "grasp")
    assert found_s == pytest.approx([cue.onset_s + 1 for cue in recording.cues if cue.label == "grasp"], abs=1)
