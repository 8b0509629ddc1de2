import numpy as np
import pytest

from bci_limb_nodes.decoding.published.aasted.transfer import opposing_gains
from support.rhythms import examples, make

TWO = ("rest", "go")
#: For one signal with two frequencies, the features are F1, F2, V and S.
WEIGHTS = {
    "rest": np.zeros(4),
    "thresholds": np.array([10.0, 10.0, 100.0, 4.0]),
    "coefficients": np.array([[0.25], [0.75], [1.0], [1.0]]),
    "full_terms": np.ones((2, 1)),
    "peaks": np.array([0.8]),
}
ROW = np.array([[2.0, 6.0, 50.0, 1.0]])


def test_the_estimate_is_the_product_of_equation_4_3():
    assert make("transfer-function", classes=TWO).estimates(WEIGHTS, ROW).item() == pytest.approx(0.8 * 0.5 * 0.5)
    with_summation = make("transfer-function", classes=TWO, summation=True)
    estimate = with_summation.estimates(WEIGHTS | {"full_terms": np.ones((3, 1))}, ROW).item()
    assert estimate == pytest.approx(0.8 * 0.5 * 0.5 * 0.25)


def test_two_terms_that_point_away_do_not_make_a_movement():
    assert make("transfer-function", classes=TWO).estimates(WEIGHTS, -ROW).item() == 0


def test_the_error_is_added_to_the_coefficients_as_in_equations_4_11_and_4_12():
    corrected = make("transfer-function", classes=TWO).corrected(WEIGHTS, ROW, np.array([[0.6]]), np.ones(1))
    np.testing.assert_allclose(corrected.ravel(), [0.25 + 0.4 / 2, 0.75 + 0.4 / 2, 1.4, 1.0])


def test_baselines_set_the_thresholds_and_equations_4_4_to_4_6_the_coefficients():
    decoder = make("transfer-function", classes=TWO, n_corrections=0)
    features = [[9, 9, 19, 1], [11, 11, 21, 1], [20, 9, 25, 1], [14, 6, 30, 1]]
    weights = decoder.fit(examples(features, [0, 0, 1, 1], [[0, 0], [0, 0], [0, 0.2], [0, 0.8]]))
    assert weights["rest"].tolist() == [10, 10, 20, 1]
    # Only the last row is of maximum effort.
    assert weights["thresholds"][:3].tolist() == [4, 4, 10]
    correlations = 0.2 * np.array([2.5, -0.25]) + 0.8 * np.array([1, -1])
    np.testing.assert_allclose(weights["coefficients"][:2, 0], correlations / np.abs(correlations).sum())
    np.testing.assert_allclose(decoder.efforts(weights, np.array([features[3], weights["rest"]])), [[0, 0.8], [0, 0]])


def test_a_fall_in_amplitude_can_drive_a_muscle():
    decoder = make("transfer-function", classes=TWO)
    rows = examples([[10, 10, 20, 0], [11, 9, 21, 0], [4, 10, 9, 0], [5, 9, 10, 0]], [0, 0, 1, 1])
    assert decoder.predict(decoder.fit(rows), rows.features).argmax(axis=1).tolist() == [0, 0, 1, 1]


def test_the_gains_of_two_opposing_muscles_are_those_of_equations_4_7_and_4_8():
    (e11, e12), (e21, e22) = peaks = np.array([[0.9, 0.3], [0.2, 0.7]])
    m11, m12 = 1.0, -1.0
    k2 = (m12 * e11 - m11 * e21) / (e12 * e21 - e22 * e11)
    k1 = (m11 + k2 * e12) / e11
    np.testing.assert_allclose(opposing_gains(peaks) @ [1, -1], [k1, -k2])


def test_muscles_that_cannot_be_told_apart_get_modest_gains():
    assert np.abs(opposing_gains(np.array([[1.0, 0.999], [0.999, 1.0]]))).max() < 1


def test_a_louder_sitting_gives_the_same_measures():
    decoder, hops = make("transfer-function"), np.random.default_rng(0).normal(size=(40, 1, 10))
    usual, loud = decoder.extractor(), decoder.extractor()
    rows = np.array([(usual.push(hop, None), loud.push(7 * hop, None)) for hop in hops])
    np.testing.assert_allclose(rows[:, 0], rows[:, 1])
    assert rows[-1].std() > 0.1
