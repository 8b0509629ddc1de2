"""What left, right and rest look like in other people, on whichever of their electrodes a cap has."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import safetensors
from scipy import linalg

from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.decoding.imagery.patterns import OWN_SCORE_SHARE, summarise
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.signals.blocks import Floats, Indices
from bci_limb_nodes.signals.channels import canonical

NAME = "population"
CLASSES = ("rest", "left", "right")
#: Names another file, such as one that leaves out the person who is scored.
PATH_VARIABLE = "BCI_LIMB_POPULATION"


def population_path() -> Path:
    return Path(os.environ.get(PATH_VARIABLE) or share_dir() / "config" / f"{NAME}.model")


@dataclass(frozen=True, eq=False)
class Population:
    """The moments of the features, from which a classifier for any part of the cap is worked out."""

    channels: tuple[str, ...]
    #: Each class's mean, shape (3, n_features).
    means: Floats
    #: The covariance is ``axes @ axes.T``, of shape (n_features, n_axes), plus the diagonal ``residuals``.
    axes: Floats
    residuals: Floats

    def shared(self, channels: Sequence[str]) -> list[str]:
        """Those of a cap's electrodes that it knows, if they include one over each hand's cortex."""
        known = [name for name in channels if canonical(name) in self.channels]
        sides = {canonical(name)[-1] for name in known if canonical(name).startswith(("C", "FC"))}
        return known if sides & set("135") and sides & set("246") else []

    def classifier(self, channels: Sequence[str]) -> tuple[Floats, Floats, float]:
        """Slopes (n_features, 3) and offsets (3,) for a cap's features, and the spread of movement against rest."""
        own, theirs, n_features = self._places(channels)
        axes, means = self.axes[theirs], self.means[:, theirs]
        covariance = axes @ axes.T + np.diag(self.residuals[theirs])
        centre, penalty = means.mean(axis=0), np.trace(covariance) / len(covariance) * np.eye(len(covariance))
        solved = linalg.solve(covariance + penalty, (means - centre).T / len(means), assume_a="pos")
        slopes, contrast = np.zeros((n_features, len(means))), solved @ [-1.0, 0.5, 0.5]
        slopes[own] = solved
        offsets = -centre @ solved - OWN_SCORE_SHARE * np.diag((means - centre) @ solved)
        return slopes, offsets, float(np.sqrt(contrast @ covariance @ contrast))

    def patterns(self, channels: Sequence[str], slopes: Floats, scale: float) -> Weights:
        """What lets a cap's classifier, whose slopes were multiplied by ``scale``, learn while it runs."""
        own, theirs, n_features = self._places(channels)
        means, axes = np.zeros((len(self.means), n_features)), np.zeros((n_features, self.axes.shape[1]))
        means[:, own], axes[own] = self.means[:, theirs], self.axes[theirs]
        summary = summarise(means, slopes, axes @ axes.T + self.residuals[theirs].mean() * np.eye(n_features), 1.0)
        return {**summary, "variances": summary["variances"] / scale}

    def _places(self, channels: Sequence[str]) -> tuple[Indices, Indices, int]:
        """The features that both have: their numbers in the cap's and in the population's, and how many the cap has."""
        numbers, upper = np.zeros((len(self.channels),) * 2, int), np.triu_indices(len(self.channels))
        numbers[upper] = np.arange(len(upper[0]))
        order = np.array([self.channels.index(n) if n in self.channels else -1 for n in map(canonical, channels)])
        first, second = (order[each] for each in np.triu_indices(len(channels)))
        bands = np.arange(self.means.shape[1] // len(upper[0]))[:, None]
        theirs = (np.maximum(numbers, numbers.T)[first, second] + bands * len(upper[0])).ravel()
        own = np.flatnonzero(np.tile((first >= 0) & (second >= 0), len(bands)))
        return own, theirs[own], len(theirs)


@cache
def load_population(path: Path) -> Population:
    try:
        with safetensors.safe_open(path, "numpy") as file:
            channels = tuple(map(canonical, json.loads(file.metadata()["bci_limb"])["channels"]))
            arrays = (file.get_tensor(f"weights/{key}").astype(float) for key in ("means", "axes", "residuals"))
            return Population(channels, *arrays)
    except (OSError, safetensors.SafetensorError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"{path}: is no population model. Unset {PATH_VARIABLE}, or install bci-limb again."
        ) from error
