import numpy as np
import pytest
from sklearn.svm import SVC

from bci_limb_nodes.decoding.published.psd import best_band
from support.rhythms import examples, make, needs_torch, sine

TWO = ("rest", "extend")
TARGETS = np.arange(400) % 2


def spectra(seed):
    """Only 13 to 30 Hz tell the classes apart, and the other bins vary more."""
    rows = np.random.default_rng(seed).normal(size=(400, 45)) * 5
    rows[:, 12:30] = rows[:, 12:30] / 5 + TARGETS[:, None]
    return rows


def test_the_features_are_decibels_of_density():
    features = make("psd-svm").describe(sine(20, 3)[None])
    # A Hann window spreads a sine's power over 1.5 Hz.
    assert features.shape == (45,) and features[19] == pytest.approx(10 * np.log10(4.5 / 1.5))


def test_the_band_bridges_a_weak_bin_and_has_a_least_width():
    assert best_band(np.array([0, 0, 5, 1, 6, 0, 0, 3.0]), 2) == slice(2, 5)
    assert best_band(np.array([0, 1, 9, 0.0]), 2) == slice(1, 3)


def test_the_forest_finds_the_telling_band():
    axes = make("psd-svm", classes=TWO).fit(examples(spectra(0), TARGETS))["axes"]
    band_hz = 1 + np.flatnonzero(axes.any(axis=1))
    assert axes.shape == (45, 2) and band_hz.min() >= 13 and band_hz.max() <= 30 and len(band_hz) >= 12


def test_the_stored_machine_scores_as_scikit_learn_does():
    decoder = make("psd-svm", classes=TWO)
    weights = decoder.fit(examples(spectra(0), TARGETS))
    known, new = ((spectra(seed) - weights["centre"]) @ weights["axes"] for seed in (0, 1))
    expected = SVC(gamma="scale").fit(known, TARGETS).decision_function(new)
    np.testing.assert_allclose(decoder.predict(weights, spectra(1)), np.outer(expected, [-1, 1]), atol=0.01)


def test_the_network_is_relu_relu_tanh_and_sigmoid():
    slopes = [[[1, -1], [0, 0]], [[1, -1], [5, 5]], [[0.25, -0.25], [7, 7]], [[1, 0], [0, 2]]]
    weights = {"centre": np.zeros(2), "axes": np.eye(2)}
    for depth, layer in enumerate(slopes):
        weights |= {f"slopes{depth}": np.array(layer, float), f"offsets{depth}": np.zeros(2)}
    outputs = np.exp(make("psd-dnn", classes=TWO).predict(weights, np.array([[2.0, 0.0]])))
    np.testing.assert_allclose(outputs, 1 / (1 + np.exp([[-np.tanh(0.5), 2 * np.tanh(0.5)]])))


@needs_torch
def test_the_trained_network_separates_the_classes():
    decoder = make("psd-dnn", classes=TWO)
    scores = decoder.predict(decoder.fit(examples(spectra(0), TARGETS)), spectra(1))
    assert np.mean(scores.argmax(axis=1) == TARGETS) > 0.9
