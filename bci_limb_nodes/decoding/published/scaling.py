"""Brings features to a common scale, directly or along their principal axes."""

import numpy as np

from bci_limb_nodes.signals.blocks import Floats

#: A feature that varies less than this share of the liveliest one holds only rounding errors.
_NEGLIGIBLE = 1e-9


def divisors(sizes: Floats) -> Floats:
    """Sizes that are safe to divide by: one that is next to nothing gives way to the largest."""
    largest = sizes.max(initial=0.0) or 1.0
    return np.where(sizes > _NEGLIGIBLE * largest, sizes, largest)


def spreads(features: Floats) -> Floats:
    """Each column's standard deviation, safe to divide by."""
    return divisors(features.std(axis=0))


def principal_axes(features: Floats, most: int) -> Floats:
    """The covariance's leading eigenvectors (n_features, n_axes), as in Aasted's equations 5.14 to 5.17.

    An eigenvector's sign is arbitrary, so each is turned to make its largest entry positive.
    """
    centred = features - features.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :most]
    return np.asarray(axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])]))
