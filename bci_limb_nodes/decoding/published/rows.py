"""Ways to draw rows so that every class counts the same, and to bound the memory that many rows take."""

from collections.abc import Callable

import numpy as np

from bci_limb_nodes.signals.blocks import Floats, Indices

_ROWS_AT_ONCE = 256


def balanced_rows(targets: Indices, most: int) -> Indices:
    """The same number of rows from each class, spread evenly over time, and at most ``most`` in all."""
    members = _members(targets)
    n_each = min(most // len(members), *map(len, members))
    return np.concatenate([rows[np.arange(n_each) * len(rows) // n_each] for rows in members])


def interlaced_batches(targets: Indices, n_batches: int, batch_size: int) -> Indices:
    """Rows (n_batches, batch_size) in which the classes take turns, each in a seeded random order."""
    rng, members, n_rows = np.random.default_rng(0), _members(targets), n_batches * batch_size
    n_each = -(-n_rows // len(members))
    columns = [
        np.concatenate([rng.permutation(rows) for _ in range(-(-n_each // len(rows)))])[:n_each] for rows in members
    ]
    return np.column_stack(columns).ravel()[:n_rows].reshape(n_batches, batch_size)


def in_pieces(function: Callable[[Floats], Floats], rows: Floats) -> Floats:
    """``function(rows)``, worked out a few rows at a time."""
    starts = range(0, max(len(rows), 1), _ROWS_AT_ONCE)
    return np.concatenate([function(rows[start : start + _ROWS_AT_ONCE]) for start in starts])


def _members(targets: Indices) -> list[Indices]:
    return [np.flatnonzero(targets == target) for target in np.unique(targets)]
