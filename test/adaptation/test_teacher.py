from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.decoding.annotations import UNLABELLED, Annotations
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.models.model import Part
from bci_limb_nodes.models.nirs_teacher import PART, SIDE, TeacherStream, teacher_of, with_mirrored_teacher
from bci_limb_nodes.signals.blocks import Block
from bci_limb_nodes.sources.recording import Stream
from bci_limb_nodes.training.nirs_teacher import cortex_frames, describe_teacher, fit_teacher, with_teacher
from benchmarks import nirs_faults, real_nirs
from support.adapting import session, taught_model


def scores_on(teacher, recording):
    told = [each for each in map(TeacherStream(teacher).push, cortex_frames(recording)) if each.scores is not None]
    return np.array([each.time_s for each in told]), np.array([each.scores for each in told])


def retaught(recording):
    annotations, model = [Annotations(recording.cues)], replace(taught_model(), parts={})
    return with_teacher(model, [recording], annotations)


def without_places(recording):
    nirs = recording.stream("nirs")
    info = replace(nirs.info, optodes=())
    stream = Stream(info, lambda: (Block(info, each.first_index, each.samples) for each in nirs.blocks()))
    return replace(recording, streams=(recording.stream("eeg"), stream))


def test_a_saved_teacher_is_right_when_it_speaks_on_a_new_session(tmp_path):
    save_model(taught_model(), tmp_path / "me.model")
    model = load_model(tmp_path / "me.model")
    teacher = teacher_of(model)
    assert dict(zip(model.layout.classes, teacher.codes[SIDE], strict=True)) == {
        "rest": 0, "elbow_flex": -1, "wrist_flex": -1, "elbow_extend": 1, "wrist_extend": 1,
    }  # fmt: skip
    times_s, scores = scores_on(teacher, session())
    targets, _ = Annotations(session().cues).label(times_s, model.layout.classes)
    agreement = (teacher.answers(scores) * teacher.codes.T[targets])[targets != UNLABELLED]
    assert ((agreement > 0).sum(axis=0) / (agreement != 0).sum(axis=0) > 0.85).all()
    assert ((agreement != 0).mean(axis=0) > 0.2).all()
    assert "held-out cues" in describe_teacher(model)[0]


def test_classes_on_one_side_get_the_same_evidence():
    classes, teacher = taught_model().layout.classes, teacher_of(taught_model())
    evidence = dict(zip(classes, teacher.log_likelihoods(np.array([1.0, -1.0]), np.ones(2, bool)), strict=True))
    assert evidence["elbow_flex"] == evidence["wrist_flex"] > evidence["elbow_extend"] == evidence["wrist_extend"]


def test_sides_are_found_without_the_optodes_places():
    sides = teacher_of(retaught(without_places(session(seed=1)))).codes[SIDE]
    assert abs(sides @ teacher_of(taught_model()).codes[SIDE]) == abs(sides).sum() >= 3


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (nirs_faults.white_noise, "no better than chance"),
        (nirs_faults.unrelated, "no better than chance"),
        (nirs_faults.saturated, "dark, saturated or noisy"),
        (lambda whole: nirs_faults.with_light(whole, nirs_faults.light_of(whole)[:, :100]), "Record for longer"),
    ],
)
def test_useless_nirs_switches_the_teacher_off_and_says_why(spoil, reason):
    model = retaught(spoil(session(seed=1)))
    assert reason in describe_teacher(model)[0]
    with pytest.raises(InputError, match=reason):
        teacher_of(model)


def test_a_model_from_eeg_alone_says_nothing_of_a_teacher():
    assert describe_teacher(retaught(nirs_faults.absent(session(seed=1)))) == []


@pytest.mark.parametrize("n_cues", [4, 6, 9])
def test_a_few_cues_give_no_teacher(n_cues):
    annotations = Annotations(session().cues[2 : 2 + n_cues])
    assert fit_teacher([cortex_frames(session())], [annotations], taught_model().layout.classes).problem


def test_the_mirrored_teacher_hears_the_mirrored_head_alike():
    teacher, mirrored = teacher_of(taught_model()), teacher_of(with_mirrored_teacher(taught_model()))
    both, short = np.ones(2, bool), session(duration_s=60.0)
    expected = teacher.log_likelihoods(scores_on(teacher, short)[1], both)
    heard = mirrored.log_likelihoods(scores_on(mirrored, nirs_faults.swapped(short))[1], both)
    assert heard == pytest.approx(expected, abs=1e-6)


def test_a_teacher_of_unknown_places_cannot_be_mirrored():
    with pytest.raises(InputError, match="cannot be mirrored"):
        teacher_of(with_mirrored_teacher(retaught(without_places(session(seed=1)))))


@pytest.mark.parametrize(
    ("change", "cause"), [({"format_version": 2}, "Upgrade"), ({"pairs": []}, "damaged"), ({"skills": 3}, "damaged")]
)
def test_a_teacher_that_makes_no_sense_is_refused(change, cause):
    part = taught_model().parts[PART]
    with pytest.raises(InputError, match=cause):
        teacher_of(replace(taught_model(), parts={PART: Part({**part.facts, **change}, part.arrays)}))


def test_on_real_tapping_it_is_right_four_times_in_five_when_it_speaks(recordings):
    right, spoken, asked = real_nirs.teacher_counts(real_nirs.tapping_runs(recordings / "tapping" / "p2")).T
    assert (right / spoken > 0.8).all() and (spoken / asked > 0.05).all()
