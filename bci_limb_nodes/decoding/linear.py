"""Ridge regression, and learning one row at a time."""

from collections.abc import Mapping

import numpy as np
from scipy import linalg, special

from bci_limb_nodes.signals.blocks import Floats

#: The most that one step changes its own row's scores.
_STEP = 0.2


def ridge(features: Floats, targets: Floats, row_weights: Floats, penalty: float) -> tuple[Floats, Floats]:
    """Slopes (n_features, n_targets) and offsets (n_targets,).

    ``row_weights`` sum to 1. ``penalty`` is in units of the features' mean variance, so it suits any scale.
    """
    mean, target_mean = row_weights @ features, row_weights @ targets
    root = np.sqrt(row_weights)[:, None]
    rows, wanted = (features - mean) * root, (targets - target_mean) * root
    wide = rows.shape[1] > rows.shape[0]
    gram = rows @ rows.T if wide else rows.T @ rows
    gram[np.diag_indices_from(gram)] += penalty * np.trace(gram) / rows.shape[1] or 1.0
    factor = linalg.cho_factor(gram, overwrite_a=True)
    slopes = rows.T @ linalg.cho_solve(factor, wanted) if wide else linalg.cho_solve(factor, rows.T @ wanted)
    return slopes, target_mean - mean @ slopes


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
