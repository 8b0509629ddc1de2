"""Recognises the recordings that a model was trained on, even when they are renamed, cut or saved in another format.

Every short run of samples is hashed, and only the lowest hashes are kept. No signal can be read back from them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model, Part
from bci_limb_nodes.signals.blocks import Kind
from bci_limb_nodes.signals.channels import find_channels
from bci_limb_nodes.sources.recording import Recording, Stream

PART = "fingerprint"
_N_CHANNELS, _N_STEPS, _N_KEPT = 2, 16, 512
_MATCHES_NEEDED = 2
#: Keeping one hash in 32 holds the memory down, and still leaves several for each second.
_HIGHEST = np.uint64(2**64 // 32)
_PIECE_LENGTH = 2**15
#: Two recordings overlap if they have this share of the shorter one's hashes in common. Coarse signals have a few.
_OVERLAP = 0.05
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def with_fingerprint(model: Model, recordings: Sequence[Recording]) -> Model:
    channels = model.decoder.channels_of(model.decoder.kind)[:_N_CHANNELS]
    kept = [_hashes(each.stream(model.decoder.kind), channels)[:_N_KEPT] for each in recordings]
    part = Part({"channels": channels}, {"hashes": np.concatenate(kept)})
    return replace(model, parts={**model.parts, PART: part})


def was_trained_on(model: Model, recording: Recording) -> bool:
    """Whether the recording shares a stretch of signal with those of the model's training."""
    if (part := model.parts.get(PART)) is None:
        return False
    try:
        hashes = _hashes(recording.stream(model.decoder.kind), part.facts["channels"])
    except InputError:
        return False
    return bool(np.isin(part.arrays["hashes"], hashes).sum() >= _MATCHES_NEEDED)


def find_overlap(recordings: Sequence[Recording], kind: Kind, channels: Sequence[str]) -> str:
    """Says which two recordings hold the same signal, as a copy, an export or a cut does. Empty if none do."""
    if len(recordings) < 2:
        return ""
    named = [(each.name, _hashes(each.stream(kind), channels[:_N_CHANNELS])) for each in recordings]
    for (earlier, theirs), (name, own) in combinations(named, 2):
        n_shared = len(np.intersect1d(own, theirs, assume_unique=True))
        if n_shared >= max(_MATCHES_NEEDED, _OVERLAP * min(len(own), len(theirs))):
            return f"{name}: repeats the signal of {earlier}"
    return ""


def _hashes(stream: Stream, channels: Sequence[str]) -> NDArray[np.uint64]:
    """The low hashes of a stream, each once and in rising order."""
    return np.unique(np.concatenate([_low_hashes(samples) for samples in _pieces(stream, channels)]))


def _pieces(stream: Stream, channels: Sequence[str]) -> Iterator[NDArray[np.float32]]:
    """The samples in pieces that overlap, so that every run lies whole in one of them."""
    places = find_channels(channels, stream.info.channels)
    waiting, n_waiting = [np.empty((len(places), 0), np.float32)], 0
    for block in stream.blocks():
        waiting.append(block.samples[places])
        n_waiting += block.samples.shape[1]
        if n_waiting >= _PIECE_LENGTH:
            yield (samples := np.hstack(waiting))
            waiting, n_waiting = [samples[:, -_N_STEPS:]], 0
    yield np.hstack(waiting)


def _low_hashes(samples: NDArray[np.float32]) -> NDArray[np.uint64]:
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(samples)
    # Each step is rounded to eight bits, which the rounding errors of another format seldom change.
    words = (steps.view(np.uint32) + np.uint32(0x8000)) >> 16
    # A flat or missing stretch looks the same in every recording.
    lively = np.isfinite(steps) & (steps != 0)
    n_runs = max(steps.shape[1] - _N_STEPS + 1, 0)
    hashes, telling = np.zeros((len(samples), n_runs), np.uint64), np.ones((len(samples), n_runs), bool)
    for shift in range(_N_STEPS):
        hashes = (hashes + words[:, shift : shift + n_runs]) * _MIXER
        telling &= lively[:, shift : shift + n_runs]
    return hashes[telling & (hashes < _HIGHEST)]
