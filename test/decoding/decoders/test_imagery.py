import random
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from bci_limb_nodes import evaluate, load_model, train
from bci_limb_nodes.calibration.plan import plan_steps
from bci_limb_nodes.calibration.protocol import load_protocol
from bci_limb_nodes.decoding.imagery.imagery import Imagery
from bci_limb_nodes.decoding.imagery.population import population_path
from bci_limb_nodes.decoding.scoring import Score, Scorer
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.sources.simulated.recording import sensor_blocks
from bci_limb_nodes.sources.simulated.session import Session
from support.decisions import decoded_rows
from support.sessions import altered, session

SIDES = ("rest", "left", "right")
LABELS = {"T0": "rest", "T1": "left", "T2": "right"}


def starts_per_min(model, recording):
    table = model.decode(recording)
    moving = table["command"] != "rest"
    return 60 * np.sum(moving[1:] > moving[:-1]) / table["time"][-1]


def test_the_population_model_is_small_and_credits_its_data():
    assert population_path().stat().st_size < 2e6
    assert "Schalk et al. 2004, ODC-By" in repr(load_model("population"))


def test_the_population_model_decodes_a_new_person_on_eight_electrodes():
    assert evaluate(load_model("population"), session(classes=SIDES)).balanced_accuracy > 0.55


def test_the_population_model_names_the_electrodes_that_it_lacks():
    with pytest.raises(InputError, match="such as C3 and C4"):
        load_model("population").decode(altered(session(), channels=[f"E{number}" for number in range(8)]))


def test_the_population_counts_for_less_as_a_persons_own_data_grows():
    def share(duration_s):
        own, mixed = (
            train(session(classes=SIDES, duration_s=duration_s), settings={"population_cues": cues}).weights["slopes"]
            for cues in (0, 15)
        )
        return 1 - np.corrcoef(own.ravel(), mixed.ravel())[0, 1]

    assert share(60.0) > 1.5 * share(300.0) > 0


def test_frontal_electrodes_are_left_out():
    assert Imagery.choose_channels(["Fp1", "F7", "AFz", "FC3", "C3", "C4"]) == ["FC3", "C3", "C4"]


def test_a_long_rest_is_still_and_a_lab_can_ask_for_stiller():
    idle = session(seed=5, classes=("rest",), duration_s=300.0)
    loose, usual, strict = (train(session(), false_starts=bearable) for bearable in (10, None, 0.1))
    assert loose.policy.threshold <= usual.policy.threshold <= strict.policy.threshold != loose.policy.threshold
    assert starts_per_min(usual, idle) <= 1
    assert "false starts a minute of rest, it answers" in repr(usual)


def guided_calibration(seed):
    """As ``calibrate`` cues it, with a baseline of rest and a minute of talking and closed eyes."""
    steps = plan_steps(load_protocol("standard", classes=SIDES[1:]), random.Random(seed))
    *onsets_s, end_s = np.cumsum([0.0, *(step.duration_s for step in steps)]).tolist()
    cues = [Cue(at_s, step.duration_s, step.label or "rest") for at_s, step in zip(onsets_s, steps, strict=True)]
    plain = simulated_recording(seed=seed, duration_s=end_s, classes=SIDES)
    blocks = partial(sensor_blocks, Session(0, seed, SIDES, 0.0, end_s), plain.stream("eeg").info, end_s, cues)
    return replace(plain, streams=(replace(plain.stream("eeg"), blocks=blocks),), cues=tuple(cues))


def test_the_long_rests_of_a_calibration_do_not_shut_the_gate_on_a_busy_wearer():
    model = train(guided_calibration(2))
    later = evaluate(model, simulated_recording(seed=1000, classes=SIDES, duration_s=300.0))
    assert model.is_good and later.answered_cues >= 0.8 * later.movement_cues and later.false_starts_per_minute <= 2
    assert starts_per_min(model, simulated_recording(seed=5, classes=("rest",), duration_s=300.0)) <= 1


def test_an_idle_recording_raises_the_gate_until_it_is_still():
    fidgeting = replace(session(seed=5), cues=())
    assert (
        starts_per_min(train(session(), idle=fidgeting), fidgeting) <= 1 < starts_per_min(train(session()), fidgeting)
    )


def test_closed_eyes_start_nothing():
    def with_alpha(samples):
        return samples + 60 * np.sin(2 * np.pi * 10 * np.arange(samples.shape[1]) / 125) * np.linspace(1, 2, 8)[:, None]

    model, shut = train(session()), altered(session(seed=5), change=with_alpha)
    assert starts_per_min(model, shut) == 0 < starts_per_min(model, session(seed=5))


def test_one_switch_is_offered_to_someone_who_cannot_tell_left_from_right():
    score = Score(0.55, 0.5, 0.6, 1 / 3, 0.3, 0.3, 0.02, 90, 0.4, 0.4, 1.5, 1.0, as_switch=0.8)
    assert "one-switch model" in Scorer().describe(score)[-2]
    assert "Another signal" in Scorer().describe(replace(score, as_switch=0.55))[-2]


def test_the_command_takes_the_population_by_name(recordings, tmp_path):
    rows = decoded_rows(recordings / "physionet" / "S001R04.edf", "population", tmp_path)
    assert {row["label"] for row in rows} == set(SIDES)
