"""Ridge regression, and learning one row at a time."""

from collections.abc import Mapping

import numpy as np
from scipy import linalg, special

from bci_limb_nodes.signals.blocks import Floats

#: The most that one step changes its own row's scores.
_STEP = 0.2
#: Bounds the memory that a long calibration takes beside its features.
_ROWS_AT_ONCE = 4096


def ridge(features: Floats, targets: Floats, row_weights: Floats, penalty: float) -> tuple[Floats, Floats]:
    """Slopes (n_features, n_targets) and offsets (n_targets,).

    ``row_weights`` sum to 1. ``penalty`` is in units of the features' mean variance, so it suits any scale.
    """
    mean, target_mean = row_weights @ features, row_weights @ targets
    root = np.sqrt(row_weights)[:, None]
    wanted = (targets - target_mean) * root
    if features.shape[1] > len(features):
        rows = (features - mean) * root
        slopes = rows.T @ _solve(rows @ rows.T, wanted, penalty / len(mean))
    else:
        gram, products = np.zeros((len(mean), len(mean))), np.zeros((len(mean), wanted.shape[1]))
        for start in range(0, len(features), _ROWS_AT_ONCE):
            some = slice(start, start + _ROWS_AT_ONCE)
            rows = (features[some] - mean) * root[some]
            gram += rows.T @ rows
            products += rows.T @ wanted[some]
        slopes = _solve(gram, products, penalty / len(mean))
    return slopes, target_mean - mean @ slopes


def _solve(gram: Floats, right: Floats, share_of_trace: float) -> Floats:
    gram[np.diag_indices_from(gram)] += share_of_trace * np.trace(gram) or 1.0
    return np.asarray(linalg.cho_solve(linalg.cho_factor(gram, overwrite_a=True), right))


def fit_steps(inputs: Floats) -> dict[str, Floats]:
    """What ``logistic_step`` needs to know of the inputs (n_rows, n_inputs) at calibration."""
    return {"mean": inputs.mean(axis=0), "variances": inputs.var(axis=0) + 1e-12}


def logistic_step(
    arrays: Mapping[str, Floats], weights: Mapping[str, Floats], inputs: Floats, target: int, credit: float
) -> dict[str, Floats]:
    """One normalised step of logistic regression on ``slopes`` and ``offsets``, towards a class."""
    errors = np.eye(len(weights["offsets"]))[target] - special.softmax(inputs @ weights["slopes"] + weights["offsets"])
    direction = (inputs - arrays["mean"]) / arrays["variances"]
    errors *= _STEP * credit / (1 + direction @ (inputs - arrays["mean"]))
    slopes, offsets = np.outer(direction, errors), (1 - arrays["mean"] @ direction) * errors
    return {**weights, "slopes": weights["slopes"] + slopes, "offsets": weights["offsets"] + offsets}
