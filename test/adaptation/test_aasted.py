from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.adaptation.aasted import ControlGain, published_rule
from bci_limb_nodes.adaptation.adapter import Adapter
from bci_limb_nodes.adaptation.rule import Moment
from bci_limb_nodes.decoding.policy import NO_MOVEMENT
from bci_limb_nodes.decoding.published.aasted.fuzzy import COUNTER_THRESHOLD
from bci_limb_nodes.models.nirs_teacher import teacher_of
from bci_limb_nodes.models.pipeline import CONTROL_GAIN, Pipeline
from bci_limb_nodes.signals.cortex import Frame
from bci_limb_nodes.signals.optodes import Pair
from support.adapting import feed, observations, session, taught_model

PAIRS = tuple(Pair(name, {}, middle_m=(x, 0.0, 0.08)) for name, x in (("left", -0.04), ("mid", 0.0), ("right", 0.04)))
LEFT_RAISED, RIGHT_RAISED, NONE_RAISED = (0.5, 0.0, 0.0), (0.0, 0.0, 0.5), (0.0, 0.0, 0.0)


def taught(rule, volumes_umolar, observation, n_frames, weights=None):
    frame = Frame(PAIRS, 0.0, np.array([volumes_umolar, (0, 0, 0)]), ("good",) * 3, False)
    weights = weights or rule.model.weights
    for _ in range(n_frames):
        weights = rule.learn(weights, Moment(frame, [observation], np.empty(0), None))
    return weights


def left_hemisphere_case(decoder):
    """A new rule, and an observation in which the decoder answers with a class of the left hemisphere."""
    model = taught_model(decoder)
    target = model.layout.classes.index("wrist_flex")
    answers = ((each, model.decoder.predict(model.weights, each.features[None])) for each in observations(decoder)[50:])
    return (
        published_rule(model, teacher_of(model)),
        next(each for each, row in answers if row.argmax() == target),
        target,
    )


@pytest.mark.parametrize(("volumes_umolar", "wanted"), [(LEFT_RAISED, 1.0), (RIGHT_RAISED, 0.0)])
def test_a_network_gets_one_pass_after_five_seconds_towards_its_answer_or_zero(volumes_umolar, wanted):
    rule, observation, target = left_hemisphere_case("linear-net")
    calibrated, features = rule.model.weights, observation.features[None].astype(float)
    assert taught(rule, volumes_umolar, observation, 10) is calibrated
    expected = rule.model.decoder.train_pass(calibrated, features, wanted * np.eye(5)[[target]])
    np.testing.assert_equal(taught(rule, volumes_umolar, observation, 1), expected)
    assert taught(rule, NONE_RAISED, observation, 1) is taught(rule, volumes_umolar, observation, 10) is calibrated


@pytest.mark.parametrize(("volumes_umolar", "sign"), [(LEFT_RAISED, 1), (RIGHT_RAISED, -1), ((0.5, 2.0, 0.4), 0)])
def test_counters_follow_the_levels_of_the_output_class(volumes_umolar, sign):
    rule, observation, target = left_hemisphere_case("fuzzy-neighbors")
    calibrated = rule.model.weights
    own, levels = (
        calibrated["case_outputs"][:, target],
        rule.model.decoder.levels(calibrated, observation.features[None]),
    )
    once = taught(rule, volumes_umolar, observation, 1)
    np.testing.assert_equal((once["counters"], once["cases"]), (sign * own[:, None] * levels, calibrated["cases"]))

    brink = {**calibrated, "counters": np.full_like(calibrated["cases"], sign * COUNTER_THRESHOLD)}
    cases, passed = taught(rule, volumes_umolar, observation, 1, brink)["cases"], once["counters"] != 0
    assert (cases[passed] == (sign > 0)).all() and (cases[~passed] == calibrated["cases"][~passed]).all()


@pytest.mark.parametrize(
    ("volumes_umolar", "effort", "gain"),
    [(LEFT_RAISED, 0.0, 10.0), (NONE_RAISED, 1.0, 0.1), (LEFT_RAISED, 1.0, 1.0), (NONE_RAISED, 0.0, 1.0)],
)
def test_the_gain_moves_on_disagreement_within_two_orders_of_magnitude(volumes_umolar, effort, gain):
    rule = ControlGain(taught_model(), teacher_of(taught_model()))
    observation = replace(observations()[50], command=1 if effort else NO_MOVEMENT, effort=effort)
    assert taught(rule, volumes_umolar, observation, 300).get(CONTROL_GAIN, 1.0) == gain


@pytest.mark.parametrize(("gain", "effort"), [(0.1, 0.1), (10.0, 1.0)])
def test_the_gain_scales_the_effort_but_never_past_full(gain, effort):
    pipeline = Pipeline(taught_model())
    pipeline.weights = {**pipeline.weights, CONTROL_GAIN: np.array(gain)}
    assert {decision.effort for decision in pipeline.run(session(duration_s=30.0))} == {0.0, effort}


@pytest.mark.parametrize(
    ("decoder", "rule"), [("linear-net", "delayed"), ("linear-net", "aasted"), ("riemann", "gain")]
)
def test_each_rule_runs_under_the_guard(decoder, rule):
    updates = feed(Adapter(taught_model(decoder), rule), session(), observations(decoder))
    assert updates and all(np.isfinite(array).all() for array in updates[-1].weights.values())
