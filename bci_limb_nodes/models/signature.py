"""What a person's EEG is like, as the principal components of its spectra. After Aasted (2011), chapter 6."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import linalg

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model, Part
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.signals.periodograms import periodograms
from bci_limb_nodes.sources.recording import Recording

PART = "signature"
_TOP_HZ = 15
#: A further one would count for less than 1%.
_N_COMPONENTS = 8
_MOST_CHANNELS = 32
#: About 20 s.
_FEWEST_ROWS = 40


def with_signature(model: Model, recordings: Sequence[Recording]) -> Model:
    """The same model, which the library can now match. It is unchanged if there is too little EEG."""
    if model.decoder.kind != "eeg" or model.decoder.momentary:
        return model
    names = sorted(model.layout.channels, key=canonical)
    channels = names[:: -(-len(names) // _MOST_CHANNELS)]
    try:
        part = Part({"channels": channels}, {"components": principal_components(recordings, channels)})
    except InputError:
        return model
    return replace(model, parts={**model.parts, PART: part})


def principal_components(recordings: Sequence[Recording], channels: Sequence[str]) -> Floats:
    """Unit vectors (n_components, n_channels * 15), the strongest first, of the standardised spectra at 1-15 Hz."""
    rows = np.vstack([_standardised(recording, channels) for recording in recordings])
    if len(rows) < _FEWEST_ROWS or not rows.any():
        raise InputError("there is less than 20 s of EEG that is not flat. Record a minute or more.")
    n_features = rows.shape[1]
    _, vectors = linalg.eigh(rows.T @ rows, subset_by_index=(n_features - _N_COMPONENTS, n_features - 1))
    return np.asarray(vectors.T[::-1])


def distance(components: Floats, others: Floats) -> float:
    """From 0 to 1. Each component counts half as much as the one before, and its sign is arbitrary."""
    apart = np.minimum(*(np.linalg.norm(components - sign * others, axis=1) for sign in (1, -1)))
    return float(np.average(apart, weights=0.5 ** np.arange(len(apart))) / np.sqrt(2))


def _standardised(recording: Recording, channels: Sequence[str]) -> Floats:
    stream = recording.stream("eeg")
    if stream.info.rate_hz < 3 * _TOP_HZ:
        raise InputError(f"{stream.info.rate_hz:g} Hz is too slow. Record at {3 * _TOP_HZ} Hz or more.")
    _, powers = periodograms(stream.blocks(), channels, stream.info.rate_hz, _TOP_HZ)
    powers = powers.reshape(len(powers), len(channels) * _TOP_HZ)
    powers = powers[powers.any(axis=1)]
    if not len(powers):
        return powers
    # Logarithms, or one knock on the cap would be the first component.
    levels = np.log(powers + 1e-3 * np.median(powers, axis=0) + 1e-30)
    return np.asarray((levels - levels.mean(axis=0)) / np.maximum(levels.std(axis=0), 1e-3))
