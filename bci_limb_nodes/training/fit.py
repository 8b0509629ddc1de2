"""The one way to fit a model. The API, ``train``, ``calibrate`` and ``demo`` all end here."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from bci_limb_nodes.decoding.annotations import UNLABELLED, Annotations, checked_annotations, choose_classes
from bci_limb_nodes.decoding.catalogue import DEFAULT_DECODER, resolve_decoder
from bci_limb_nodes.decoding.decoder import Decoder
from bci_limb_nodes.decoding.policy import HeldOut
from bci_limb_nodes.decoding.settings import checked_settings
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.fingerprint import find_overlap, with_fingerprint
from bci_limb_nodes.models.model import Model, Part
from bci_limb_nodes.models.signature import with_signature
from bci_limb_nodes.signals.blocks import REST, is_resting
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.training import emg_teacher
from bci_limb_nodes.training.channels import choose_layout
from bci_limb_nodes.training.dataset import Dataset, build_dataset
from bci_limb_nodes.training.nirs_teacher import describe_teacher, with_teacher

TEACHERS = ("cues", "emg")


def train(
    recordings: Sequence[Recording],
    labels: Mapping[str, str] | None = None,
    decoder: Any = DEFAULT_DECODER,
    teacher: str = "cues",
    settings: Mapping[str, Any] | None = None,
) -> Model:
    """Fit a model, and score it on runs or cues that it did not see. ``api.train`` describes the arguments."""
    name, decoder_type = resolve_decoder(decoder)
    settings = checked_settings(settings or {}, decoder_type.DEFAULTS, name)
    parts = {}
    if teacher == "emg":
        muscles, annotations, classes, labels = emg_teacher.teach(recordings, labels)
        parts[emg_teacher.PART] = Part({"muscles": [asdict(muscle) for muscle in muscles]})
    elif teacher == "cues":
        annotations = checked_annotations(recordings, labels)
        classes = choose_classes(annotations, labels is not None)
    else:
        raise InputError(f"--teacher: there is none called {teacher!r}. Choose from: {', '.join(TEACHERS)}.")
    layout = choose_layout(decoder_type, recordings, decoder_type.choose_classes(classes))
    annotations = [_with_one_rest(each, set(classes) - set(layout.classes)) for each in annotations]
    try:
        dataset = _dataset(decoder_type(layout, settings), recordings, annotations)
        model = replace(_fit(name, dataset), teacher=teacher, labels=labels, parts=parts)
    except (ValueError, ArithmeticError, LookupError) as error:
        if not settings or isinstance(error, InputError):
            raise
        raise InputError(f"--set: {name} cannot be trained with this {', '.join(settings)}: {error}.") from error
    model = with_teacher(model, recordings, annotations, dataset)
    return with_signature(with_fingerprint(model, recordings), recordings)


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


def _fit(name: str, dataset: Dataset) -> Model:
    decoder, (held_out, split) = dataset.decoder, _cross_validate(dataset)
    policy = decoder.fit_policy(held_out)
    probabilities, commands = policy.run(decoder.layout, held_out.scores, held_out.held)
    rows = dataset.targets, dataset.cues, probabilities.argmax(axis=1), commands
    targets, cues, labels, commands = (column[dataset.targets != UNLABELLED] for column in rows)
    judged = decoder.scorer.judged(targets, cues, labels, commands, decoder.layout.resting)
    examples = dataset.examples()
    return Model(
        decoder_name=name,
        decoder_type=type(decoder),
        layout=decoder.layout,
        settings=decoder.settings,
        weights={**decoder.fit(examples), **decoder.fit_efforts(examples)},
        levels=dataset.levels,
        level_range=dataset.level_range,
        policy=policy,
        score=decoder.scorer.score(*judged, decoder.layout.resting),
        held_out=split,
    )


def _cross_validate(dataset: Dataset) -> tuple[HeldOut, str]:
    decoder, (folds, split) = dataset.decoder, dataset.folds()
    at_rest = (dataset.targets != UNLABELLED) & ~dataset.held & decoder.layout.resting[dataset.targets]
    scores, long_rest = np.zeros((2, len(folds), len(decoder.layout.classes)))
    rest_features = decoder.after_long_rest(dataset.features[at_rest]) if at_rest.any() else dataset.features[:0]
    for fold in np.unique(folds[~dataset.held]):
        inside = (folds == fold) & ~dataset.held
        weights = decoder.fit(dataset.examples(without=folds == fold))
        scores[inside] = decoder.predict(weights, dataset.features[inside].astype(float))
        if (inside & at_rest).any():
            long_rest[inside & at_rest] = decoder.predict(weights, rest_features[inside[at_rest]].astype(float))
    return HeldOut(decoder.layout, scores, long_rest, dataset.held, dataset.targets, dataset.cues), split
