"""Fits a model, and scores it on runs or cues that it did not see."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bci_limb_nodes.control.gate import CLOSED, Gate
from bci_limb_nodes.decoding.catalogue import DEFAULT_DECODER, decoder_class
from bci_limb_nodes.decoding.dataset import Dataset, build_dataset
from bci_limb_nodes.decoding.decoder import Decoder, Layout
from bci_limb_nodes.decoding.evidence import Smoother, held_probabilities, softmax
from bci_limb_nodes.decoding.fingerprint import find_overlap
from bci_limb_nodes.decoding.gestures.base import GestureDecoder
from bci_limb_nodes.decoding.gestures.training import train_gestures
from bci_limb_nodes.decoding.lessons import UNLABELLED, Lesson, choose_classes, cue_lessons
from bci_limb_nodes.decoding.model import Model
from bci_limb_nodes.decoding.scoring import Score, score
from bci_limb_nodes.decoding.threshold import fit_sharpness, fit_threshold
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.signals.blocks import Flags, Floats
from bci_limb_nodes.signals.channels import canonical, shared_channels
from bci_limb_nodes.signals.quality import stream_quality
from bci_limb_nodes.sources.recording import Recording

#: A faster signal is resampled, since no decoder looks above 55 Hz.
_TOP_RATE_HZ, _REDUCED_RATE_HZ = 256.0, 250.0
_DEAD = ("flat", "railed", "missing")


def train(
    recordings: Sequence[Recording], labels: Mapping[str, str] | None = None, decoder: str = DEFAULT_DECODER
) -> Model:
    """Learn from the recordings' cues. With ``labels``, only the events that it lists count, each as its class."""
    lessons = cue_lessons(recordings, labels)
    return replace(train_on(recordings, lessons, choose_classes(lessons, labels is not None), decoder), labels=labels)


def train_on(recordings: Sequence[Recording], lessons: Sequence[Lesson], classes: Sequence[str], name: str) -> Model:
    """Learn from one lesson for each recording."""
    kind = decoder_class(name)
    decoder = kind(Layout(_choose_channels(kind, recordings), _choose_rate(kind, recordings), tuple(classes)))
    if overlap := find_overlap(recordings, decoder.kind, decoder.layout.channels):
        raise InputError(f"{overlap}, which would flatter the score. Leave one of them out.")
    if isinstance(decoder, GestureDecoder):
        return train_gestures(type(decoder), name, decoder.layout, recordings, lessons)
    dataset, resting = build_dataset(decoder, recordings, lessons), decoder.layout.resting
    scores, long_rest_scores, held_out = _held_out_scores(dataset)
    usable, labelled = dataset.usable, dataset.targets != UNLABELLED
    sharpness = fit_sharpness(scores[usable], dataset.targets[usable])
    probabilities = softmax(sharpness * scores)
    probabilities[dataset.held] = held_probabilities(decoder.layout)

    def scored(threshold: float) -> Score:
        rows = dataset.targets, dataset.cues, probabilities.argmax(axis=1), Gate(resting, threshold).run(probabilities)
        targets, cues, labels, commands = (column[labelled] for column in rows)
        return score(targets, cues, labels, commands, resting)

    threshold = fit_threshold(
        sharpness * scores[usable],
        dataset.targets[usable],
        sharpness * long_rest_scores[usable & resting[dataset.targets]],
        resting,
        scored(CLOSED).above_chance,
    )
    examples = dataset.examples()
    return Model(
        decoder_name=name,
        layout=decoder.layout,
        settings=decoder.settings,
        weights={**decoder.fit(examples), **decoder.fit_efforts(examples)},
        levels=dataset.levels,
        level_range=dataset.level_range,
        smoothing_s=decoder.smoothing_s,
        sharpness=sharpness,
        threshold=threshold,
        score=scored(threshold),
        held_out=held_out,
    )


def _held_out_scores(dataset: Dataset) -> tuple[Floats, Floats, str]:
    """Smoothed scores for every row from weights that never saw it, and the same as after a long rest."""
    decoder, (folds, held_out) = dataset.decoder, dataset.folds()
    at_rest = dataset.usable & decoder.layout.resting[dataset.targets]
    scores, long_rest = np.zeros((2, len(folds), len(decoder.layout.classes)))
    rest_features = decoder.after_long_rest(dataset.features[at_rest]) if at_rest.any() else dataset.features[:0]
    for fold in np.unique(folds[~dataset.held]):
        inside = folds == fold
        weights = decoder.fit(dataset.examples(without=inside))
        scores[inside & ~dataset.held] = decoder.predict(
            weights, dataset.features[inside & ~dataset.held].astype(float)
        )
        if (inside & at_rest).any():
            long_rest[inside & at_rest] = decoder.predict(weights, rest_features[inside[at_rest]].astype(float))
    long_rest[at_rest] = _smoothed(decoder, long_rest[at_rest], dataset.held[at_rest])
    return _smoothed(decoder, scores, dataset.held), long_rest, held_out


def _smoothed(decoder: Decoder, scores: Floats, held: Flags) -> Floats:
    smoother, smoothed = Smoother(decoder.layout, decoder.smoothing_s), np.zeros_like(scores)
    for row, hold in enumerate(held):
        if hold:
            smoother.clear()
        else:
            smoothed[row] = smoother(scores[row])
    return smoothed


def _choose_rate(kind: type[Decoder], recordings: Sequence[Recording]) -> float:
    slowest = min(recordings, key=lambda recording: recording.stream(kind.kind).info.rate_hz)
    rate_hz = slowest.stream(kind.kind).info.rate_hz
    if rate_hz < kind.min_rate_hz:
        raise InputError(
            f"{slowest.name}: {rate_hz:g} Hz is too slow for this decoder. Record at {kind.min_rate_hz:g} Hz or more."
        )
    return float(rate_hz) if rate_hz <= _TOP_RATE_HZ else _REDUCED_RATE_HZ


def _choose_channels(kind: type[Decoder], recordings: Sequence[Recording]) -> tuple[str, ...]:
    streams = [recording.stream(kind.kind) for recording in recordings]
    channels = shared_channels([stream.info.channels for stream in streams])
    if not channels:
        raise InputError("The recordings have no channel in common. Use one headset, or give --channel-names.")
    everywhere = {canonical(name) for name in channels}
    if partial := sorted({canonical(name) for stream in streams for name in stream.info.channels} - everywhere):
        _warn(f"Channels that some recordings lack are left out: {', '.join(partial)}.")
    if kind.guarded:
        qualities = [stream_quality(stream.info, stream.blocks()) for stream in streams]
        dead = [{canonical(name) for name in quality if quality[name] in _DEAD} for quality in qualities]
        # A decoder that can spare channels still learns from the runs in which they worked.
        unusable = set.intersection(*dead) if kind.spare_channels else set.union(*dead)
        channels = [name for name in channels if canonical(name) not in unusable]
        if not channels:
            raise InputError(
                f"{', '.join(recording.name for recording in recordings)}: every channel is flat, railed or missing. "
                "Check with 'bci-limb inspect'."
            )
        if unusable:
            _warn(f"Channels that are flat, railed or missing are left out: {', '.join(sorted(unusable))}.")
    return tuple(kind.choose_channels(channels))


def _warn(text: str) -> None:
    warnings.warn(text, InputWarning, stacklevel=3)
