"""One streaming decision of the default decoder, beside SciPy and pyRiemann called once a window."""

import time
from collections.abc import Callable, Sequence

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from bci_limb_nodes.decoding.annotations import UNLABELLED, Annotations
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.blocks import Block
from bci_limb_nodes.signals.channels import find_channels
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.training.fit import train
from support.sessions import samples_of

CLASSES = ("rest", "left", "right")
#: The two take turns, this many decisions at a time, so that both meet the same state of the machine.
TURN = 60


class Peer:
    def __init__(self, recording: Recording, places: list[int]) -> None:
        """It reads the channels that we read."""
        stream, self._places = recording.stream("eeg"), places
        samples, rate_hz, width = (
            samples_of(stream)[places].astype(float),
            stream.info.rate_hz,
            int(stream.info.rate_hz),
        )
        self._sections = signal.butter(4, (8, 30), "band", fs=rate_hz, output="sos")
        filtered = signal.sosfilt(self._sections, samples - samples[:, :1])
        ends = np.arange(width, samples.shape[1], width)
        targets, _ = Annotations(recording.cues).label(ends / rate_hz, CLASSES)
        windows = np.array([filtered[:, end - width : end] for end in ends[targets != UNLABELLED]])
        self._classifier = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression(max_iter=500))
        self._classifier.fit(windows, targets[targets != UNLABELLED])
        self._state = signal.sosfilt_zi(self._sections)[:, None, :] * samples[None, :, :1]
        self._window = windows[0]

    def decide(self, block: Block) -> object:
        filtered, self._state = signal.sosfilt(self._sections, block.samples[self._places], zi=self._state)
        self._window = np.hstack([self._window[:, filtered.shape[1] :], filtered])
        return self._classifier.predict_proba(self._window[None])


def mean_ms(decide: Callable[[Block], object], blocks: Sequence[Block]) -> float:
    before_s = time.thread_time()
    for block in blocks:
        decide(block)
    return 1000 * (time.thread_time() - before_s) / len(blocks)


def compare(n_channels: int, rate_hz: float) -> dict[str, float]:
    recording = simulated_recording(classes=CLASSES, duration_s=120, eeg_channels=n_channels, eeg_rate_hz=rate_hz)
    model, stream = train([recording]), recording.stream("eeg")
    peer = Peer(recording, find_channels(model.channels, stream.info.channels))
    pipeline, samples, hop = Pipeline(model), samples_of(stream), model.layout.hop_length
    blocks = [Block(stream.info, at, samples[:, at : at + hop].copy()) for at in range(0, samples.shape[1] - hop, hop)]

    def decide(block: Block) -> object:
        [decision] = pipeline.push(block)
        return decision.command

    turns = [blocks[at : at + TURN] for at in range(0, len(blocks) - TURN, TURN)]
    ours_ms, peers_ms = np.median([(mean_ms(decide, turn), mean_ms(peer.decide, turn)) for turn in turns], axis=0)
    return {
        f"decision_ms_{n_channels}ch": ours_ms,
        f"decision_peer_ms_{n_channels}ch": peers_ms,
        f"decision_speedup_{n_channels}ch": peers_ms / ours_ms,
    }


def measure() -> dict[str, float]:
    return compare(16, 125.0) | compare(64, 160.0)
