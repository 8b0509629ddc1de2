"""Recordings held in memory, and ways to alter them."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from bci_limb_nodes.signals.blocks import Block, StreamInfo
from bci_limb_nodes.sources.recording import Stream
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.training.fit import train

ELBOW = ("rest", "elbow_flex", "elbow_extend")
FLICKER = ("rest", "13hz", "17hz", "21hz")


def stream_of(samples, channels, rate_hz, kind="emg", n_times=500):
    info, samples = StreamInfo(kind, tuple(channels), rate_hz, "uV"), np.asarray(samples, np.float32)
    blocks = [Block(info, at, samples[:, at : at + n_times]) for at in range(0, samples.shape[1], n_times)]
    return Stream(info, partial(iter, blocks))


def samples_of(stream):
    return np.hstack([block.samples for block in stream.blocks()])


def altered(recording, kind="eeg", change=lambda samples: samples, channels=None, n_times=500):
    """The same recording, with other samples or channel names in one stream."""
    old = recording.stream(kind)
    new = stream_of(change(samples_of(old)), channels or old.info.channels, old.info.rate_hz, kind, n_times)
    return replace(recording, streams=tuple(new if stream is old else stream for stream in recording.streams))


@cache
def session(person=0, seed=1, classes=ELBOW, duration_s=150.0):
    """A simulated recording on eight electrodes, which is rendered only once."""
    recording = simulated_recording(person=person, seed=seed, classes=classes, duration_s=duration_s, eeg_channels=8)
    return altered(altered(recording), "emg")


@cache
def model_of(person=0, teacher="cues", decoder="riemann"):
    return train([session(person)], decoder=decoder, teacher=teacher)


@cache
def flicker_model():
    return train([session(classes=FLICKER)], decoder="ssvep")
