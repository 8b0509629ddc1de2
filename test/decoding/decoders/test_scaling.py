import numpy as np
from sklearn.decomposition import PCA

from bci_limb_nodes.decoding.published.scaling import principal_axes, spreads


def test_principal_axes_are_those_of_scikit_learn():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(200, 6)) @ rng.normal(size=(6, 6)) + 50
    np.testing.assert_allclose(principal_axes(features, 3), PCA(3).fit(features).components_.T, atol=1e-8)


def test_a_constant_feature_is_not_blown_up():
    assert spreads(np.array([[1.0, 0.0], [1.0 + 1e-15, 4.0]])).tolist() == [2.0, 2.0]
    assert spreads(np.ones((3, 2))).tolist() == [1.0, 1.0]
