"""The one way to fit a model. The API, ``train``, ``calibrate`` and ``demo`` all end here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from bci_limb_nodes.decoding.annotations import (
    UNLABELLED,
    Annotations,
    checked_annotations,
    choose_classes,
    cue_annotations,
)
from bci_limb_nodes.decoding.catalogue import resolve_decoder
from bci_limb_nodes.decoding.decoder import Decoder, Weights
from bci_limb_nodes.decoding.features import Doubts
from bci_limb_nodes.decoding.policy import FALSE_STARTS, HeldOut, Policy
from bci_limb_nodes.decoding.scoring import Score
from bci_limb_nodes.decoding.settings import checked_settings
from bci_limb_nodes.decoding.starts import with_starts
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.fingerprint import find_overlap, with_fingerprint
from bci_limb_nodes.models.model import Model, Part, learner_part
from bci_limb_nodes.models.signature import with_signature
from bci_limb_nodes.signals.blocks import REST, Cue, Flags, Indices, is_resting
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.training import emg_teacher
from bci_limb_nodes.training.channels import choose_layout
from bci_limb_nodes.training.dataset import Dataset, build_dataset, read_run
from bci_limb_nodes.training.nirs_teacher import describe_teacher, with_teacher

TEACHERS = ("cues", "emg")
_FALSE_STARTS = (0.01, 30.0)
_PIECE_S, _LONGEST_REST_S = 10.0, 3600.0
_STRETCH_S = 5.0


def train(
    recordings: Sequence[Recording],
    labels: Mapping[str, str] | None = None,
    decoder: Any = None,
    teacher: str = "cues",
    settings: Mapping[str, Any] | None = None,
    idle: Sequence[Recording] = (),
    false_starts: float | None = None,
) -> Model:
    """Fit a model, and score it on runs or cues that it did not see. ``api.train`` describes the arguments."""
    only_emg = all(each.has("emg") and not each.has("eeg") for each in recordings)
    name, decoder_type = resolve_decoder("emg" if decoder is None and only_emg else decoder)
    settings = checked_settings(settings or {}, decoder_type.DEFAULTS, name)
    check_gate(name, decoder_type, false_starts, bool(idle))
    parts = {}
    if teacher == "emg":
        muscles, annotations, classes, labels = emg_teacher.teach(recordings, labels)
        parts[emg_teacher.PART] = Part({"muscles": [asdict(muscle) for muscle in muscles]})
    elif teacher == "cues":
        annotations, classes = _cued(recordings, labels, decoder_type.uncalibrated_classes(settings))
    else:
        raise InputError(f"--teacher: there is none called {teacher!r}. Choose from: {', '.join(TEACHERS)}.")
    layout = choose_layout(decoder_type, recordings, decoder_type.choose_classes(classes))
    annotations = [_with_one_rest(each, set(classes) - set(layout.classes)) for each in annotations]
    suited = decoder_type.choose_settings(layout, list(zip(recordings, annotations, strict=True)))
    try:
        dataset = _dataset(decoder_type(layout, {**suited, **settings}), recordings, annotations)
        model = _fit(name, dataset, idle, false_starts)
        model = replace(model, teacher=teacher, labels=labels, parts={**model.parts, **parts})
    except (ValueError, ArithmeticError, LookupError) as error:
        if not settings or isinstance(error, InputError):
            raise
        raise InputError(f"--set: {name} cannot be trained with this {', '.join(settings)}: {error}.") from error
    model = with_teacher(model, recordings, annotations)
    return with_signature(with_fingerprint(model, recordings), recordings)


def check_gate(name: str, decoder_type: type[Decoder], false_starts: float | None, idle: bool = False) -> None:
    """A calibration asks before it records."""
    if false_starts is not None and not _FALSE_STARTS[0] <= false_starts <= _FALSE_STARTS[1]:
        raise InputError(f"--false-starts: must be from {_FALSE_STARTS[0]:g} to {_FALSE_STARTS[1]:g} a minute.")
    if (idle or false_starts) and not decoder_type.takes_false_starts:
        raise InputError(f"--idle and --false-starts: the gate of {name} is not set by them. Leave them out.")


def _cued(
    recordings: Sequence[Recording], labels: Mapping[str, str] | None, uncalibrated: Sequence[str]
) -> tuple[list[Annotations], tuple[str, ...]]:
    if uncalibrated and all(is_resting(cue.label) for each in recordings for cue in cue_annotations(each, labels).cues):
        # In pieces, so that some can be held out.
        onsets_s = (np.arange(0.0, each.duration_s or _LONGEST_REST_S, _PIECE_S).tolist() for each in recordings)
        return [Annotations(tuple(Cue(at_s, _PIECE_S, REST) for at_s in own)) for own in onsets_s], tuple(uncalibrated)
    annotations = checked_annotations(recordings, labels)
    return annotations, choose_classes(annotations, labels is not None)


def describe(model: Model) -> list[str]:
    """What the user is told of a new model. The verdict comes last."""
    muscles = ", ".join(f"{muscle.channel} ({muscle.label})" for muscle in emg_teacher.muscles_of(model))
    return [f"Taught by the EMG of {muscles}."] * bool(muscles) + describe_teacher(model) + model.describe()


def _with_one_rest(annotations: Annotations, dropped: set[str]) -> Annotations:
    cues = (
        replace(cue, label=REST) if cue.label in dropped and is_resting(cue.label) else cue for cue in annotations.cues
    )
    return replace(annotations, cues=tuple(cues))


def _dataset(decoder: Decoder, recordings: Sequence[Recording], annotations: Sequence[Annotations]) -> Dataset:
    if overlap := find_overlap(recordings, decoder.kind, decoder.channels_of(decoder.kind)):
        raise InputError(f"{overlap}, which would flatter the score. Leave one of them out.")
    return build_dataset(decoder, recordings, annotations)


def _fit(name: str, dataset: Dataset, idle: Sequence[Recording], false_starts: float | None) -> Model:
    decoder, examples, (folds, split) = dataset.decoder, dataset.examples(), dataset.folds()
    weights = {**decoder.fit(examples), **decoder.fit_efforts(examples)}
    parts = [_scored(dataset, folds, lambda fold: decoder.fit(dataset.examples(without=folds == fold)))]
    for recording in idle:
        run = read_run(decoder, recording, Annotations(()))
        parts.append(_scored(replace(run, idle=~run.fresh), run.runs, lambda _: weights))
    policy, score = fit_and_score_policy(
        decoder, replace(HeldOut.joined(parts), false_starts=false_starts or FALSE_STARTS)
    )
    return Model(
        decoder_name=name,
        decoder_type=type(decoder),
        layout=decoder.layout,
        settings=decoder.settings,
        weights=weights,
        levels=dataset.levels,
        level_range=dataset.level_range,
        policy=policy,
        score=score,
        held_out=split,
        parts=learner_part(decoder.fit_learner(weights, examples)),
    )


def _scored(dataset: Dataset, folds: Indices, weights_for: Callable[[int], Weights]) -> HeldOut:
    decoder, rows = dataset.decoder, dataset.unscored()
    at_rest = rows.at_rest
    rest_features = decoder.after_long_rest(dataset.features[at_rest]) if at_rest.any() else dataset.features[:0]
    for fold in np.unique(folds[~dataset.held]):
        inside, weights, doubts = (folds == fold) & ~dataset.held, weights_for(fold), Doubts(decoder)
        rows.scores[inside] = decoder.predict(weights, dataset.features[inside].astype(float))
        rows.doubts[inside] = [doubts(weights, dataset.contexts[row]) for row in np.flatnonzero(inside).tolist()]
        if (inside & at_rest).any():
            rows.long_rest[inside & at_rest] = decoder.predict(weights, rest_features[inside[at_rest]].astype(float))
    return rows


def fit_and_score_policy(decoder: Decoder, rows: HeldOut) -> tuple[Policy, Score]:
    policy, resting, cued = decoder.fit_policy(rows), decoder.layout.resting, rows.targets != UNLABELLED
    labels, commands = policy.run(rows)
    if policy.cross_fitted:
        # Each half is judged by a gate that the other half set.
        halves = _halves(rows)
        for half in (halves, ~halves):
            other = replace(rows, targets=np.where(half, UNLABELLED, rows.targets), idle=rows.idle & ~half)
            commands[half] = policy.fit(other).run(rows)[1][half]
    judged = decoder.scorer.judged(rows.targets[cued], rows.cues[cued], labels[cued], commands[cued], resting)
    score = decoder.scorer.score(*judged, resting)
    return policy, with_starts(score, rows, labels, commands) if policy.cross_fitted else score


def _halves(rows: HeldOut) -> Flags:
    """Every other cue of each class, with the time that follows it; and every other stretch of a long rest."""
    odd = np.zeros(rows.whole_cues.max() + 2, bool)
    for target in np.unique(rows.targets[rows.usable]):
        odd[np.unique(rows.cues[rows.usable & (rows.targets == target)])[1::2]] = True
    places = np.arange(len(rows.cues))
    latest = rows.whole_cues[np.maximum.accumulate(np.where(rows.whole_cues >= 0, places, 0))]
    # A gate that had met only the short rests after movements would not be the one that the model gets.
    lengths_s = np.bincount(rows.whole_cues + 1)[rows.whole_cues + 1] * rows.layout.hop_s
    long_rest = rows.idle | (rows.at_rest & (lengths_s > 3 * _STRETCH_S))
    return np.where(long_rest, places * rows.layout.hop_s // _STRETCH_S % 2 == 1, odd[latest])
