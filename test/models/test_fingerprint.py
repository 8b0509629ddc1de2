from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.models.fingerprint import find_overlap, was_trained_on, with_fingerprint
from support.sessions import altered, model_of, session


@pytest.mark.parametrize(
    "options",
    [
        {"change": lambda samples: samples[:, 5003:7003]},
        {"n_times": 3},
        {"change": lambda samples: (samples.astype(float) * 1e-6).astype(np.float32).astype(float) * 1e6},
        {"change": lambda samples: samples[::-1], "channels": ["fcz", "cp4", "cp3", "fc4", "fc3", "cz", "c4", "c3"]},
    ],
    ids=["cut", "in small blocks", "saved in volts", "reordered"],
)
def test_the_training_signal_is_recognised(options):
    copy = replace(altered(session(), **options), name="copy")
    assert was_trained_on(model_of(), copy)
    overlap = find_overlap([session(), session(seed=2), copy], "eeg", model_of().layout.channels)
    assert overlap == f"copy: repeats the signal of {session().name}"


def test_another_run_of_the_same_person_is_not():
    assert not was_trained_on(model_of(), session(seed=2))


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
def test_dead_stretches_make_no_two_recordings_alike(value):
    def spoil(samples):
        return np.where(np.arange(samples.shape[1]) > 400, value, samples)

    model = with_fingerprint(model_of(), [altered(session(), change=spoil)])
    assert not was_trained_on(model, altered(session(seed=2), change=spoil))


def test_two_halves_of_a_run_do_not_overlap():
    halves = [altered(session(), change=change) for change in (lambda x: x[:, :9000], lambda x: x[:, 9000:])]
    assert not find_overlap(halves, "eeg", ["C3", "C4"])


def test_a_long_recording_has_one_fingerprint_however_it_is_cut_into_blocks():
    long = np.random.default_rng(0).normal(size=(8, 100_000))
    models = [with_fingerprint(model_of(), [altered(session(), change=lambda _: long, n_times=n)]) for n in (77, 10**6)]
    np.testing.assert_array_equal(*(model.parts["fingerprint"].arrays["hashes"] for model in models))
