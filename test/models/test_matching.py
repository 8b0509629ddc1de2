from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.fingerprint import was_trained_on
from bci_limb_nodes.models.library import Library
from bci_limb_nodes.models.matching import Match, blended, borrowed, rank, rank_by_score
from bci_limb_nodes.models.signature import distance
from support.sessions import altered, model_of, session


@pytest.fixture
def library(tmp_path):
    library = Library(tmp_path)
    for person in range(3):
        library.add(model_of(person), f"person{person}")
    return library


def test_each_component_counts_half_as_much_as_the_one_before():
    axes = np.eye(5)
    changed = [distance(axes[:3], axes[rows]) for rows in ([4, 1, 2], [0, 4, 2], [0, 1, 4])]
    assert changed == pytest.approx([4 / 7, 2 / 7, 1 / 7])


def test_the_sign_of_a_component_does_not_matter():
    assert distance(np.eye(3), np.eye(3) * [[1], [-1], [-1]]) == 0


@pytest.mark.parametrize("person", range(3))
def test_a_stretch_of_a_session_finds_its_model_in_any_order_and_scale(library, person):
    channels = session(person).stream("eeg").info.channels[::-1]
    baseline = altered(session(person), change=lambda samples: 3 * samples[::-1, :10_000], channels=channels)
    matches, unsuited = rank(library, replace(baseline, cues=()))
    assert matches[0].name == f"person{person}" and len(matches) == 3 and not unsuited


def test_models_that_do_not_suit_are_passed_over_with_the_reason(library):
    model = model_of()
    library.add(replace(model, parts={}), "bare")
    library.add(replace(model, layout=replace(model.layout, channels=("O1", *model.layout.channels[1:]))), "other cap")
    library.path("person1").write_bytes(b"broken")
    matches, unsuited = rank(library, session())
    assert [match.name for match in matches] == ["person0", "person2"]
    assert "signature" in unsuited["bare"] and "O1" in unsuited["other cap"] and "damaged" in unsuited["person1"]


@pytest.mark.parametrize("change", [lambda samples: samples[:, :1000], lambda samples: samples[:, :5], np.zeros_like])
def test_a_short_or_flat_baseline_is_refused(library, change):
    with pytest.raises(InputError, match=r"simulated person 0.*Record a minute"):
        rank(library, altered(session(), change=change))


def test_a_borrowed_model_says_whose_score_it_has():
    assert "ann, not of this person" in " ".join(borrowed(Match("ann", model_of(), 0.1)).describe())


def test_a_blend_leans_to_the_nearer_and_keeps_the_stricter_gate():
    one, other = model_of(0), model_of(1)
    blend = blended(Match("one", one, 0.1), Match("other", other, 0.3))
    for key, value in blend.weights.items():
        np.testing.assert_allclose(value, 0.75 * one.weights[key] + 0.25 * other.weights[key])
    assert blend.policy.threshold == max(one.policy.threshold, other.policy.threshold)
    assert was_trained_on(blend, session(0)) and was_trained_on(blend, session(1))


def test_models_of_other_classes_are_not_blended():
    other = replace(model_of(1), layout=replace(model_of(1).layout, classes=("rest", "left", "right")))
    with pytest.raises(InputError, match="classes differ"):
        blended(Match("one", model_of(), 0.1), Match("other", other, 0.3))


def test_decoders_that_are_not_linear_in_their_weights_are_not_blended():
    with pytest.raises(InputError, match="does not give the mean"):
        blended(*(Match(str(person), model_of(person, decoder="csp-lda"), 0.5) for person in range(2)))


def test_a_cued_run_picks_the_model_that_decodes_it_best(tmp_path):
    library, own = Library(tmp_path), model_of()
    swapped = {**own.weights, **{key: own.weights[key][..., [0, 2, 1]] for key in ("slopes", "offsets")}}
    library.add(replace(own, weights=swapped), "a")
    library.add(own, "b")
    matches, _ = rank_by_score(library, session(seed=2), None)
    assert [each.name for each in matches] == ["b", "a"] and matches[0].distance < 0.2 < 0.5 < matches[1].distance
