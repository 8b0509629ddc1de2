import numpy as np
import pytest
from sklearn.linear_model import Ridge

from bci_limb_nodes.decoding.linear import ridge


@pytest.mark.parametrize("shape", [(50, 8), (8, 50), (9000, 8)])
def test_ridge_agrees_with_scikit_learn(shape):
    rng = np.random.default_rng(0)
    features, targets = rng.normal(size=shape), rng.normal(size=(shape[0], 2))
    weights = rng.dirichlet(np.ones(shape[0]))
    variance = np.cov(features.T, aweights=weights, ddof=0).trace() / shape[1]
    peer = Ridge(2 * variance).fit(features, targets, weights)
    slopes, offsets = ridge(features, targets, weights, 2.0)
    np.testing.assert_allclose(slopes, peer.coef_.T, atol=1e-10)
    np.testing.assert_allclose(offsets, peer.intercept_, atol=1e-10)
