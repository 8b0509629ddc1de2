from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes import evaluate, load_model, read, train
from bci_limb_nodes.adaptation.offline import adapted_decisions
from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.control.direct import DirectControl
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.robots.profile import load_profile
from support.muscles import GESTURES, armband, band_model
from support.processes import bci_limb
from support.sessions import altered


def settled(model, recording, name="command"):
    table = model.decode(recording)
    return table[name][table["time"] > 1]


@pytest.mark.parametrize(("rate_hz", "n_channels"), [(200.0, 8), (4000.0, 2), (1000.0, 24)])
def test_emg_alone_trains_the_emg_decoder_at_its_own_rate(rate_hz, n_channels):
    labels = ("rest", *GESTURES[:2]) * 3
    model = train(armband(labels, 0, rate_hz=rate_hz, n_channels=n_channels))
    assert (model.decoder_name, model.rate_hz) == ("emg", rate_hz)
    assert evaluate(model, armband(labels, 1, rate_hz=rate_hz, n_channels=n_channels)).balanced_accuracy > 0.98


def test_effort_is_proportional_and_a_strong_contraction_is_no_artefact():
    weak, usual, strong = (armband(["grasp"], 1, strength) for strength in (0.5, 1.0, 6.0))
    assert set(settled(band_model(), strong)) == set(settled(band_model(), weak)) == {"grasp"}
    efforts = [settled(band_model(), each, "effort").mean() for each in (weak, usual, strong)]
    assert 0.3 < efforts[0] < 0.6 < 0.85 < efforts[1] <= efforts[2] == 1


@pytest.mark.parametrize(
    "fault",
    [np.zeros_like, lambda t: 3000 * np.sin(2 * np.pi * 50 * t), lambda t: 5000 * np.sign(np.sin(t * 217 + 0.1))],
    ids=["flat", "lifted", "saturated"],
)
def test_a_bad_electrode_gives_rest(fault):
    def spoil(samples):
        return np.vstack([fault(np.arange(samples.shape[1]) / 500), samples[1:]])

    assert set(settled(band_model(), altered(armband(["grasp"], 1), "emg", spoil))) == {"rest"}


def test_one_gesture_recovers_an_armband_that_is_turned(tmp_path):
    def turned(labels):
        return altered(armband(labels, 2), "emg", lambda samples: np.roll(samples, 1, axis=0))

    band_model().save(tmp_path / "old")
    write_recording(replace(turned(["rest", "grasp"]), cues=()), tmp_path / "bag", {})
    told = bci_limb("realign", "bag", "--model", "old", "--gesture", "grasp", "-o", "new", cwd=tmp_path).stdout
    assert "+1 electrodes" in told and evaluate(load_model(tmp_path / "new"), turned(GESTURES)).right > 0.95


def test_two_sites_drive_one_joint_each_way_and_both_at_once_change_it():
    model = train(armband(["rest", "grasp", "release"] * 2, 0), decoder="two-site")
    control = DirectControl(load_profile("arm"), model.signal.movements)
    test = armband(["rest", "grasp", "rest", "grasp+release", "rest", "release"], 1, 0.6)
    positions = [control.step(each.efforts, (), each.time_s, {}) for each in Pipeline(model).run(test)]
    assert control.view() == {"joint": "wrist"}
    assert positions[-1]["elbow"] > 0.5 and positions[-1]["wrist"] < -0.5 and positions[-1]["grasp"] == 0


def test_self_training_follows_a_band_that_creeps():
    creeping = armband(("rest", *GESTURES) * 8, 3, creep=0.9)
    frozen, adapted = (
        np.mean([each.probabilities.max() for each in list(decisions)[-300:]])
        for decisions in (Pipeline(band_model()).run(creeping), adapted_decisions(band_model(), creeping, rule="self"))
    )
    assert adapted > frozen


def test_a_real_forearm_is_decoded(recordings):
    first, *later = (read(recordings / "forearm" / "p0" / f"run{number}_raw.fif") for number in (1, 2, 3))
    result = evaluate(train(first), later)
    assert result.balanced_accuracy > 0.98 and result.restless < 0.01
