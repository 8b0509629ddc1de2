import json
import warnings

import numpy as np
import pytest

from bci_limb_nodes import api
from bci_limb_nodes.adaptation.offline import adapted_decisions
from bci_limb_nodes.errors import InputWarning
from bci_limb_nodes.evaluation.assessment import assess, plain_decisions
from benchmarks import nirs_faults, real_nirs
from support.adapting import session, taught_model


def scores(model, recording):
    """Frozen, then adapted."""
    return [assess(model, [recording], decide=way).metrics.score for way in (plain_decisions, adapted_decisions)]


def test_it_wins_back_half_of_what_a_slipping_cap_costs_and_does_no_harm_without():
    (steady, steady_adapted), (slipped, slipped_adapted) = (
        [score.balanced_accuracy for score in scores(taught_model(), session(drift=drift))] for drift in (0.0, 1.0)
    )
    assert steady - slipped >= 0.1 and slipped_adapted - slipped >= (steady - slipped) / 2
    assert steady_adapted > steady - 0.02


def test_without_nirs_it_decides_as_the_frozen_model_and_warns():
    model, recording = taught_model(), nirs_faults.absent(session(duration_s=30.0))
    with pytest.warns(InputWarning, match="no NIRS is arriving"):
        adapted = [decision.probabilities for decision in adapted_decisions(model, recording)]
    np.testing.assert_array_equal(adapted, [decision.probabilities for decision in plain_decisions(model, recording)])


def test_no_decision_depends_on_later_light():
    model, recording = taught_model(), session(duration_s=60.0)
    light = nirs_faults.light_of(recording)
    light[:, 421:] = light[::-1, 421:]
    with warnings.catch_warnings(action="ignore"):
        before, after = (
            np.array([decision.probabilities for decision in adapted_decisions(model, each)])
            for each in (recording, nirs_faults.with_light(recording, light))
        )
    assert np.flatnonzero((before != after).any(axis=1))[0] >= 42 * 12.5


@pytest.mark.slow
def test_it_does_no_harm_on_spliced_real_eeg_and_real_nirs(recordings):
    trials = [scores(model, recording) for model, recording in real_nirs.spliced_trials(recordings, "p2")]
    assert any(adapted != frozen for frozen, adapted in trials), "it never adapted"
    for frozen, adapted in trials:
        assert adapted.balanced_accuracy > frozen.balanced_accuracy - 0.01
        assert adapted.restless < frozen.restless + 0.01


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bci_limb_nodes.errors.InputWarning")
def test_self_training_does_real_people_no_harm(recordings):
    gains = []
    for person in json.loads((recordings / "suites.json").read_text())["hands"]:
        runs, later = ([recordings / run for run in person[key]] for key in ("train", "test"))
        model = api.train(runs, person["labels"], settings={"population_cues": 0})
        frozen, adapted = (api.evaluate(model, later, adapt_rule=rule).balanced_accuracy for rule in (None, "self"))
        gains.append(adapted - frozen)
    assert any(gains) and sum(gains) / len(gains) > -0.01 and min(gains) > -0.05
