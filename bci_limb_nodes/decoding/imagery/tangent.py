"""Streaming band covariances, as vectors in the tangent space at their own running mean."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import lapack

from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.signals.blocks import Flags, Floats, Indices
from bci_limb_nodes.signals.filters import FilterBank, RunningMean, band_pass

#: Imagery changes the power under an electrode more than its coupling to others, so the diagonal counts for more.
_DIAGONAL_WEIGHT = 2.0
#: The reference moves slowly and its square root is dear, so that is taken once in this many hops.
_REFRESH_HOPS = 12


class TangentFeatures:
    """For each band, the upper triangle of ``2 (W - I) / (W + I)``, where W is the covariance whitened by its mean.

    That Cayley map equals the logarithm to second order. It is bounded, so an artefact has little pull, and it takes
    one inverse in place of an eigendecomposition. What is left of the vectors' own running mean is taken off too.
    """

    def __init__(self, layout: Layout, settings: Mapping[str, Any]) -> None:
        n_channels, n_bands = len(layout.channels), len(settings["bands_hz"])
        shape = (n_bands, n_channels, n_channels)
        filters = [band_pass(band, layout.rate_hz, notches_hz=settings["notches_hz"]) for band in settings["bands_hz"]]
        self._bank = FilterBank(filters, n_channels, layout.hop_length)
        self._recent = RunningMean(shape, -1 / math.expm1(-layout.hop_s / settings["covariance_s"]))
        self._n_filling = 1.5 * settings["covariance_s"] / layout.hop_s
        self._shrinkage = settings["shrinkage"] / n_channels * np.eye(n_channels)
        n_memory = settings["memory_s"] / layout.hop_s
        # Shape and size are averaged apart, the size as a logarithm, so that one loud second cannot own the mean.
        self._shape, self._log_size = RunningMean(shape, n_memory), RunningMean((n_bands, 1, 1), n_memory)
        self.reference = self._root = np.empty(0)
        self._upper, weights, _ = _triangle(n_bands, n_channels)
        # The map is 2 I - 4 / (W + I), and its constant goes with the running mean.
        self._scale = -4.0 * weights
        self._mean = RunningMean(len(self._upper), n_memory)

    def push(self, samples: Floats, good: Flags | None) -> Floats:
        bands = self._bank(samples)
        if good is not None and not good.any():
            if self._shape.count:
                self._recent.value[:] = self.reference
            return np.zeros(len(self._upper))
        newest = bands @ bands.transpose(0, 2, 1)
        covariances = self._recent.add(newest + (_traces(newest) + 1e-30) * self._shrinkage)
        if self._recent.count < self._n_filling:
            return np.zeros(len(self._upper))
        if good is not None and self._shape.count:
            covariances[:] = _fill_in(covariances, self.reference, good)
        self._follow(covariances)
        tangent = self._scale * _whitened_inverse(covariances, self.reference, self._root).take(self._upper)
        return np.asarray(tangent - self._mean.add(tangent))

    def _follow(self, covariances: Floats) -> None:
        size = _traces(covariances)
        shape, log_size = self._shape.add(covariances / size), self._log_size.add(np.log(size))
        if self._shape.count < _REFRESH_HOPS or self._shape.count % _REFRESH_HOPS == 0:
            self.reference = shape * np.exp(log_size)
            self._root = _root(self.reference)


class FixedTangent:
    """The features that covariances (n_bands, n_channels, n_channels) have against a reference that never moves."""

    def __init__(self, reference: Floats) -> None:
        self._reference, self._root = reference, _root(reference)
        self._upper, self._weights, self._eye = _triangle(*reference.shape[:2])

    def __call__(self, covariances: Floats) -> Floats:
        inverse = _whitened_inverse(covariances, self._reference, self._root).take(self._upper)
        return np.asarray(self._weights * (2 * self._eye - 4 * inverse))


def _whitened_inverse(covariances: Floats, reference: Floats, root: Floats) -> Floats:
    """``1 / (W + I)``, or NaN where there is none. Cholesky's method takes half the time of NumPy's inverse."""
    solved = root.copy()
    # Transposed, each matrix is in LAPACK's order, and is solved in place.
    for total, part in zip((covariances + reference).transpose(0, 2, 1), solved.transpose(0, 2, 1), strict=True):
        if lapack.dposv(total, part, True, True, True)[2]:
            part.fill(math.nan)
    return np.asarray(solved @ root)


@cache
def _triangle(n_bands: int, n_channels: int) -> tuple[Indices, Floats, Floats]:
    """The places of the bands' upper triangles, the weight of each, and the identity there."""
    shape = (n_bands, n_channels, n_channels)
    upper = np.flatnonzero(np.broadcast_to(np.tri(n_channels, dtype=bool).T, shape))
    eye = np.broadcast_to(np.eye(n_channels), shape).ravel()[upper]
    return upper, np.where(eye, _DIAGONAL_WEIGHT, math.sqrt(2.0)), eye


def _root(matrices: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray((vectors * np.sqrt(values)[:, None, :]) @ vectors.transpose(0, 2, 1))


def _traces(matrices: Floats) -> Floats:
    return np.asarray(matrices.trace(axis1=1, axis2=2)[:, None, None])


def _fill_in(covariances: Floats, reference: Floats, good: Flags) -> Floats:
    """Give each bad channel what the good ones predict of it, plus its usual share that they cannot predict."""
    known = np.ix_(np.arange(len(reference)), np.flatnonzero(good), np.flatnonzero(good))
    spread = np.linalg.solve(reference[known], reference[:, good])
    return np.asarray(reference + spread.transpose(0, 2, 1) @ (covariances[known] - reference[known]) @ spread)
