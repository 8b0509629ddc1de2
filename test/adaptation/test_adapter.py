from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.adaptation import guard
from bci_limb_nodes.adaptation.adapter import RULES, AdaptationStatus, Adapter
from bci_limb_nodes.adaptation.rule import Rule
from bci_limb_nodes.decoding.catalogue import decoder_class
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.signals.blocks import Block, StreamInfo
from benchmarks import nirs_faults
from support.adapting import feed, observations, session, taught_model


@pytest.fixture
def adapter():
    return Adapter(taught_model())


def test_updates_count_up_and_leave_the_model_as_it_was(adapter):
    before = {name: array.copy() for name, array in adapter.model.weights.items()}
    updates = feed(adapter, session(), observations())
    assert [update.version for update in updates] == list(range(1, len(updates) + 1)) and len(updates) > 50
    assert (adapter.state[0], adapter.n_rollbacks) == (AdaptationStatus.LEARNING, 0) and adapter.distance > 0.2
    np.testing.assert_equal(dict(adapter.model.weights), before)


def test_nirs_that_comes_late_teaches_the_same(adapter):
    prompt = feed(adapter, session(), observations()[:1000])
    late = feed(Adapter(taught_model()), session(), observations()[:1200], lag_s=4.5)
    weights = {update.version: update.weights for update in late}
    shared = [update for update in prompt if update.version in weights]
    assert len(shared) > 5
    for update in shared:
        np.testing.assert_equal(weights[update.version], update.weights)


def test_it_learns_from_the_eeg_before_the_delay_and_not_from_the_present(adapter):
    heard = observations()[:750]
    blanked = [replace(each, features=0 * each.features) if each.time_s > 54.5 else each for each in heard]
    early = [replace(each, features=0 * each.features) if 40 < each.time_s < 50 else each for each in heard]
    learnt = [feed(Adapter(taught_model()), session(), each)[-1].weights["slopes"] for each in (heard, blanked, early)]
    assert np.array_equal(learnt[0], learnt[1]) and not np.array_equal(learnt[0], learnt[2])


def test_it_goes_on_when_the_time_line_starts_again(adapter):
    feed(adapter, session(), observations()[:760])
    assert feed(adapter, session(), observations()[:600])


def test_held_and_broken_decisions_teach_nothing(adapter):
    heard = observations()[:900]
    spoilt = [replace(each, held=True) for each in heard[:450]]
    spoilt += [replace(each, features=np.nan * each.features) for each in heard[450:]]
    assert feed(adapter, session(), spoilt) == []


@pytest.mark.parametrize(
    ("spoil", "state", "reason"),
    [
        (nirs_faults.absent, AdaptationStatus.WAITING, "no NIRS"),
        (nirs_faults.saturated, AdaptationStatus.WAITING, "pairs are good"),
        (nirs_faults.swapped, AdaptationStatus.SELF_TRAINING, "swapped"),
        (nirs_faults.white_noise, AdaptationStatus.SELF_TRAINING, "no better than chance"),
    ],
)
def test_bad_nirs_is_not_listened_to_and_it_says_why(adapter, spoil, state, reason):
    feed(adapter, spoil(session()), observations())
    assert adapter.state[0] is state and reason in adapter.state[1]
    assert adapter.distance == 0 or state is AdaptationStatus.SELF_TRAINING


@pytest.mark.parametrize(
    ("n_renamed", "state", "reason"), [(2, AdaptationStatus.LEARNING, "trusted"), (999, AdaptationStatus.OFF, "lacks")]
)
def test_it_does_without_a_pair_and_tells_of_other_optodes(adapter, n_renamed, state, reason):
    nirs = session().stream("nirs")
    names = nirs.info.channels
    info = replace(nirs.info, channels=(*(name.replace("S", "S9") for name in names[:n_renamed]), *names[n_renamed:]))
    other = replace(nirs, info=info, blocks=lambda: (replace(block, info=info) for block in nirs.blocks()))
    updates = feed(adapter, replace(session(), streams=(other,)), observations()[:600])
    assert adapter.state[0] is state and reason in adapter.state[1]
    assert bool(updates) == (state is AdaptationStatus.LEARNING)


def test_it_waits_out_nirs_that_is_not_light(adapter):
    adapter.push(Block(StreamInfo("nirs", ("a", "b"), 10.0, "a.u."), 0, np.ones((2, 5), np.float32)))
    assert adapter.state[0] is AdaptationStatus.OFF and "two wavelengths" in adapter.state[1]
    assert feed(adapter, session(), observations()[:600])


def test_a_rule_that_makes_things_worse_is_bounded_and_rolled_back(monkeypatch):
    class Perverse(Rule):
        bounded = ("slopes",)

        def learn(self, weights, moment):
            return {**weights, "slopes": weights["slopes"] - 0.2 * self.model.weights["slopes"]}

    monkeypatch.setitem(RULES, "perverse", Perverse)
    model = taught_model()
    updates = feed(Adapter(model, "perverse"), session(), observations()[:1500])
    distances = [guard.distance(update.weights, model.weights, ["slopes"]) for update in updates]
    assert max(distances) == pytest.approx(guard.MOST_DISTANCE)
    assert next(update for update in updates if update.reason == "rolled back").weights is model.weights


def test_pause_keeps_the_weights_and_reset_restores_them(adapter):
    first, heard = adapter.update, observations()
    feed(adapter, session(), heard[:600])
    adapter.paused = True
    assert adapter.update is not first and feed(adapter, session(), heard[:900]) == []
    adapter.reset()
    assert adapter.update.weights is adapter.model.weights and adapter.state[0] is AdaptationStatus.PAUSED


def test_a_saved_model_adapts_on_from_where_it_was(adapter, tmp_path):
    feed(adapter, session(drift=1.0), observations(drift=1.0))
    save_model(adapter.adapted_model(), tmp_path / "adapted.model")
    again = Adapter(load_model(tmp_path / "adapted.model"))
    np.testing.assert_equal(again.update.weights, adapter.update.weights)
    assert feed(again, session(drift=1.0), observations(drift=1.0)[-900:]) and again.distance < adapter.distance / 2
    assert again.adapted_model().held_out.count("before it was adapted") == 1


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda model: replace(model, parts={}), "no NIRS teacher"),
        (lambda model: replace(model, score=replace(model.score, low=0.1)), "its own mistakes"),
        (
            lambda model: replace(model, decoder_name="knn", decoder_type=decoder_class("knn"), settings={}),
            "knn cannot",
        ),
    ],
)
def test_a_model_that_cannot_adapt_is_left_alone(change, reason):
    adapter = Adapter(change(taught_model()))
    adapter.reset()
    assert feed(adapter, session(), observations()[:500]) == []
    assert adapter.state[0] is AdaptationStatus.OFF and reason in adapter.state[1]


def test_a_poor_decoder_learns_far_more_slowly(adapter):
    model = taught_model()
    poor = Adapter(replace(model, score=replace(model.score, balanced_accuracy=0.4)))
    for each in (adapter, poor):
        feed(each, session(), observations()[:900])
    assert 0 < poor.distance < adapter.distance / 5
