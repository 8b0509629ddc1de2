import numpy as np
from pyriemann.tangentspace import TangentSpace
from scipy import linalg, signal

from bci_limb_nodes.decoding.imagery.tangent import FixedTangent, TangentFeatures
from bci_limb_nodes.signals.filters import band_pass
from support.rhythms import CHANNELS, make

SETTINGS = {"bands_hz": [[8, 30]], "notches_hz": [], "covariance_s": 1.0, "memory_s": 600.0, "shrinkage": 0.0}


def features_of(samples, **settings):
    extractor = TangentFeatures(make("riemann", CHANNELS).layout, SETTINGS | settings)
    return np.array([extractor.push(hop, None) for hop in np.split(samples, samples.shape[1] // 10, axis=1)])


def mixed_noise():
    rng = np.random.default_rng(0)
    return rng.normal(size=(4, 4)) @ rng.normal(size=(4, 20_000))


def test_the_features_follow_those_of_pyriemann():
    samples = mixed_noise()
    hops = signal.sosfilt(band_pass((8, 30), 125.0), samples).reshape(4, -1, 10).transpose(1, 0, 2)
    kept = np.exp(-0.08)
    covariances = signal.lfilter([1 - kept], [1, -kept], hops @ hops.transpose(0, 2, 1), axis=0)[1000:]
    theirs, ours = TangentSpace().fit_transform(covariances), features_of(samples)[1000:]
    assert min(np.corrcoef(one, other)[0, 1] for one, other in zip(ours.T, theirs.T, strict=True)) > 0.98


def test_the_scale_of_the_signal_does_not_matter():
    samples = mixed_noise()[:, :2000]
    np.testing.assert_allclose(features_of(samples * 1e-6), features_of(samples * 1e3), atol=1e-6)


def test_a_lasting_change_is_forgotten():
    samples = mixed_noise()
    samples[0, 5000:] *= 2
    features = features_of(samples, memory_s=10.0)
    assert np.linalg.norm(features[-500:].mean(axis=0)) < 0.1 * np.linalg.norm(features[510:530].mean(axis=0))


def test_the_map_is_cayleys_and_has_no_value_for_what_is_no_covariance():
    covariances, references = (
        np.array([np.cov(part) for part in np.split(half, 2, axis=1)])
        for half in np.split(mixed_noise()[:, :80], 2, axis=1)
    )
    wanted = []
    for covariance, reference in zip(covariances, references, strict=True):
        whitening, eye = linalg.inv(linalg.sqrtm(reference)), np.eye(4)
        white = whitening @ covariance @ whitening
        wanted += list((2 * (white - eye) @ linalg.inv(white + eye) * np.where(eye, 2, 2**0.5))[np.triu_indices(4)])
    np.testing.assert_allclose(FixedTangent(references)(covariances), wanted, atol=1e-9)
    assert np.isnan(FixedTangent(references)(-2 * references)).all()
