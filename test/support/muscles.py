"""A made-up armband. Each gesture works the electrodes around one place."""

from functools import cache

import numpy as np

from bci_limb_nodes import train
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.recording import Recording
from support.sessions import stream_of

GESTURES = ("grasp", "release", "wrist_flex", "wrist_extend")
_TURNS = dict(zip(GESTURES, (0.0, 0.5, 0.25, 0.75), strict=True))
CUE_S = 3.0


def armband(labels, seed, strength=1.0, rate_hz=500.0, n_channels=8, creep=0.0):
    """A label may join gestures with +. By its end, the band has turned by ``creep`` electrodes."""
    rng, sizes = np.random.default_rng(seed), []
    for place, label in enumerate(labels):
        turns = (np.arange(n_channels) + creep * place / len(labels)) / n_channels
        bumps = [
            np.exp(4 * np.cos(2 * np.pi * (turns - _TURNS[name])) - 4) for name in label.split("+") if name != "rest"
        ]
        sizes.append(3 + 100 * strength * sum(bumps, np.zeros(n_channels)))
    size = np.repeat(np.transpose(sizes), round(CUE_S * rate_hz), axis=1)
    stream = stream_of(size * rng.normal(size=size.shape), [f"EMG{n + 1}" for n in range(n_channels)], rate_hz)
    return Recording(f"band {seed}", (stream,), tuple(Cue(n * CUE_S, CUE_S, label) for n, label in enumerate(labels)))


@cache
def band_model():
    return train(armband([name for gesture in GESTURES * 3 for name in ("rest", gesture)], 0))
