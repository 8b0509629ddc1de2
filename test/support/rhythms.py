"""Made-up EEG whose classes are so plain that any working decoder tells them apart."""

from functools import cache
from importlib.util import find_spec

import numpy as np
import pytest

from bci_limb_nodes.decoding.catalogue import decoder_class
from bci_limb_nodes.decoding.decoder import Examples, Layout
from bci_limb_nodes.evaluation.comparison import contenders
from bci_limb_nodes.signals.blocks import Block, Cue, StreamInfo
from bci_limb_nodes.sources.recording import Recording, Stream
from bci_limb_nodes.training.fit import train

CLASSES = ("rest", "left", "right")
CHANNELS = ("C3", "C1", "C2", "C4")
RATE_HZ = 125.0
needs_torch = pytest.mark.skipif(find_spec("torch") is None, reason="the extra 'neural' is not installed")
NEURAL = ("sigmoid-net", "pca-net", "cnn", "psd-dnn")
#: Tests that share the cached models run in one process.
shares_models = pytest.mark.xdist_group("decoders")


def eeg_decoders(but=(), quick=None):
    """Parameters for a test. If ``quick`` names some decoders, the others are marked slow."""
    names = [name for name in contenders() if name not in but]
    slow = [name for name in names if name not in (quick or names)]
    return [
        pytest.param(name, marks=[needs_torch] * (name in NEURAL) + [pytest.mark.slow] * (name in slow))
        for name in names
    ]


def rhythms(seed, n_cues=12, channels=CHANNELS, classes=CLASSES, rate_hz=RATE_HZ, gap_s=0.0):
    """Each class but the first has a rhythm of its own, which is strongest at one end of the channels or the other."""
    rng, cue_s = np.random.default_rng(seed), 3.0
    targets = rng.permutation(np.arange(n_cues) % len(classes))
    cues = [Cue(place * (cue_s + gap_s), cue_s, classes[target]) for place, target in enumerate(targets)]
    times_s = np.arange(round(cues[-1].end_s * rate_hz)) / rate_hz
    samples = rng.normal(size=(len(channels), len(times_s))) * 5 + rng.normal(size=(len(channels), 1)) * 1000
    for cue, target in zip(cues, targets, strict=True):
        during = (times_s >= cue.onset_s) & (times_s < cue.end_s)
        gains = np.linspace(8.0, 3.0, len(channels))[:: (-1) ** target] * min(target, 1)
        for hz in 9 - 2 * (target % 2) + np.arange(3):
            samples[:, during] += np.outer(gains, np.sin(2 * np.pi * (hz * times_s[during] + rng.random())))
    block = Block(StreamInfo("eeg", tuple(channels), rate_hz, "uV"), 0, samples.astype(np.float32))
    return Recording(f"rhythms {seed}", (Stream(block.info, lambda: iter([block])),), tuple(cues))


def only_block(recording):
    (block,) = recording.stream("eeg").blocks()
    return block


def pieces(block, sizes):
    """The block, cut into these sizes in turn."""
    for size in sizes:
        if not block.samples.size:
            return
        piece, block = block.split(size)
        yield piece


@cache
def rhythm_model(name):
    return train([rhythms(1), rhythms(2)], decoder=name)


def make(name, channels=("C3",), classes=CLASSES, rate_hz=RATE_HZ, **settings):
    return decoder_class(name)(Layout(tuple(channels), rate_hz, tuple(classes)), settings)


def examples(features, targets, efforts=None):
    """Rows that are each a cue of their own."""
    features, efforts = np.array(features, float), None if efforts is None else np.array(efforts, float)
    return Examples(features, np.array(targets), np.arange(len(targets)), np.zeros(len(targets), int), efforts)


def sine(hz, amplitude=1.0, rate_hz=RATE_HZ, duration_s=1.0):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(round(duration_s * rate_hz)) / rate_hz)
