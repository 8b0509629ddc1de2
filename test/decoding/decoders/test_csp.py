import numpy as np
import pytest
from pyriemann.spatialfilters import CSP
from scipy.special import softmax
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

from support.rhythms import CLASSES, examples, make


@pytest.mark.parametrize("n_classes", [2, 3])
def test_probabilities_are_those_of_pyriemann_and_scikit_learn(n_classes):
    rng, targets = np.random.default_rng(0), np.arange(300) % n_classes
    sources = rng.normal(size=(300, 8, 125)) * (1 + 0.2 * np.eye(8)[targets, :, None])
    windows = rng.normal(size=(8, 8)) @ sources
    decoder = make("csp-lda", list("abcdefgh"), CLASSES[:n_classes], shrinkage=0.0)
    rows = examples([decoder.describe(window) for window in windows], targets)
    covariances = windows @ windows.transpose(0, 2, 1) / 125
    peer = make_pipeline(CSP(6), LinearDiscriminantAnalysis("lsqr")).fit(covariances, targets)
    probabilities = softmax(decoder.predict(decoder.fit(rows), rows.features), axis=1)
    np.testing.assert_allclose(probabilities, peer.predict_proba(covariances), atol=1e-4)


def test_channels_that_sum_to_zero_can_be_used():
    rng, targets, decoder = np.random.default_rng(0), np.arange(90) % 3, make("csp-lda", list("abcd"))
    windows = rng.normal(size=(90, 4, 125)) * (1 + np.eye(4)[targets, :, None])
    rows = examples([decoder.describe(window - window.mean(axis=0)) for window in windows], targets)
    assert np.array_equal(decoder.predict(decoder.fit(rows), rows.features).argmax(axis=1), targets)
