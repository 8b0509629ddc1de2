"""A person's recorded cues, joined end to end in whatever order is asked for."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import signal

from bci_limb_nodes.decoding.annotations import cue_annotations
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.signals.blocks import REST, Block, Floats, StreamInfo, is_resting
from bci_limb_nodes.signals.channels import find_channels
from bci_limb_nodes.sources.recording import Recording

#: Offsets and drift are taken off, and pieces fade into each other at equal power, so that no joint is a step.
_HIGH_PASS_HZ, _FADE_S = 1.0, 0.04


class CueSplicer:
    """A new intention starts a cue at its onset, with the person's own reaction time.

    If it outlasts that cue, the next goes on from where the decoder takes a cue to have settled.
    """

    def __init__(
        self, model: Model, recordings: Sequence[Recording], labels: Mapping[str, str] | None, seed: int
    ) -> None:
        if len(kinds := model.decoder.kinds()) > 1 or kinds[0] not in ("eeg", "emg"):
            raise InputError("--replay: takes a model of EEG alone, or of EMG alone.")
        self.info = replace(recordings[0].stream(kinds[0]).info, channels=model.channels, start_s=0.0)
        cues = [cue for each in recordings for cue in _cut(each, self.info, labels)]
        cues = [(label, samples) for label, samples in cues if label == REST or label in model.classes]
        self._labels, self._cues = [label for label, _ in cues], [samples for _, samples in cues]
        if missing := [name for name in (REST, *model.signal.movements) if name not in self._labels]:
            raise InputError(f"--replay: has no cue of {', '.join(missing)}. Name the events with --labels.")
        self._rng, self._n_settling = random.Random(seed), round(model.decoder.settle_s * self.info.rate_hz)
        self._fade = np.sin(np.linspace(0, np.pi / 2, max(round(_FADE_S * self.info.rate_hz), 2)))
        self._unused: dict[str, list[int]] = {}
        self._label, self._ahead, self._n_given = "", np.zeros((len(model.channels), len(self._fade))), 0

    def shuffle(self) -> None:
        """The control: give the cues each other's labels."""
        self._rng.shuffle(self._labels)
        self._unused, self._label = {}, ""

    def take(self, label: str, n_times: int) -> Block:
        if label != self._label:
            self._label, self._ahead = label, self._joined(self._ahead[:, : len(self._fade)], self._draw(label))
        while self._ahead.shape[1] < n_times + len(self._fade):
            cue = self._draw(label)
            self._ahead = self._joined(self._ahead, cue[:, min(self._n_settling, cue.shape[1] // 2) :])
        samples, self._ahead = self._ahead[:, :n_times], self._ahead[:, n_times:]
        self._n_given += n_times
        return Block(self.info, self._n_given - n_times, samples.astype(np.float32))

    def _draw(self, label: str) -> Floats:
        if not self._unused.get(label):
            own = [number for number, name in enumerate(self._labels) if name == label]
            self._unused[label] = self._rng.sample(own, len(own))
        return self._cues[self._unused[label].pop()]

    def _joined(self, before: Floats, after: Floats) -> Floats:
        n_fading = len(self._fade)
        faded = before[:, -n_fading:] * self._fade[::-1] + after[:, :n_fading] * self._fade
        return np.hstack([before[:, :-n_fading], faded, after[:, n_fading:]])


def _cut(recording: Recording, info: StreamInfo, labels: Mapping[str, str] | None) -> list[tuple[str, Floats]]:
    """The cues that have no lost sample."""
    stream, pieces, n_times = recording.stream(info.kind), [], 0
    if stream.info.rate_hz != info.rate_hz:
        raise InputError(f"{recording.name}: is at {stream.info.rate_hz:g} Hz. Replay recordings of one rate.")
    places = find_channels(info.channels, stream.info.channels)
    for block in stream.blocks():
        pieces += [np.full((len(places), max(block.first_index - n_times, 0)), np.nan), block.samples[places]]
        n_times = block.first_index + block.samples.shape[1]
    samples = np.hstack(pieces)
    known = np.isfinite(samples).all(axis=0)
    samples = samples[:, np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))]
    sections = signal.butter(2, _HIGH_PASS_HZ, "high", fs=info.rate_hz, output="sos")
    samples, cues = signal.sosfilt(sections, samples - samples[:, :1]), []
    for cue in cue_annotations(recording, labels).cues:
        span = slice(*(max(round((at_s - stream.info.start_s) * info.rate_hz), 0) for at_s in (cue.onset_s, cue.end_s)))
        if known[span].all() and known[span].size >= info.rate_hz / 2:
            cues.append((REST if is_resting(cue.label) else cue.label, samples[:, span]))
    return cues
