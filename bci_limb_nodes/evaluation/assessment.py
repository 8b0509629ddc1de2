"""Runs a model on recordings as the live graph would, and scores it."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from bci_limb_nodes.decoding.annotations import UNLABELLED, Annotations, cue_annotations, event_names
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.evaluation.joints import JointError, joint_errors
from bci_limb_nodes.evaluation.metrics import Metrics, measure
from bci_limb_nodes.evaluation.trace import Trace, trace
from bci_limb_nodes.models.fingerprint import find_overlap, was_trained_on
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import Decision, Pipeline
from bci_limb_nodes.robots.profile import Profile, load_profile
from bci_limb_nodes.signals.blocks import is_resting
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.training.emg_teacher import emg_annotations, muscles_of

Decide = Callable[[Model, Recording, float], Iterable[Decision]]


@dataclass(frozen=True, eq=False)
class Assessment:
    model: Model
    traces: tuple[Trace, ...]
    metrics: Metrics
    #: Where the true classes came from: "cues" or "emg".
    scored_against: str
    #: Only for a model that the EMG taught.
    joints: tuple[JointError, ...]
    #: The names of the recordings that the model was trained on.
    trained_on: tuple[str, ...]
    #: What the reader must know to judge the figures.
    cautions: tuple[str, ...]


def plain_decisions(model: Model, recording: Recording, dwell_s: float = 0.0) -> Iterable[Decision]:
    return Pipeline(model, dwell_s).run(recording)


def assess(
    model: Model,
    recordings: Sequence[Recording],
    labels: Mapping[str, str] | None = None,
    decide: Decide = plain_decisions,
    profile: Profile | None = None,
) -> Assessment:
    """Each recording starts afresh from the model. ``labels`` replace the model's own. Cautions are also warned of."""
    classes, cautions = model.layout.classes, list[str]()
    if recordings[0].has(model.decoder.kind):
        model = model.for_headset(recordings[0].stream(model.decoder.kind).info)
    cued = [_cue_annotations(model, recording, labels) for recording in recordings]
    taught = _emg_annotations(model, recordings, cautions)
    by_emg = bool(taught) and labels is None and not all(_has_movement(annotations, classes) for annotations in cued)
    run_annotations = taught if by_emg else cued
    for recording, annotations in zip(recordings, run_annotations, strict=True):
        _check_cues(recording, annotations, classes)
    dwell_s = profile.dwell_s if profile else 0.0
    traces = tuple(
        trace(recording, annotations, decide(model, recording, dwell_s), classes, model.decoder.settle_s)
        for recording, annotations in zip(recordings, run_annotations, strict=True)
    )
    for each in traces:
        if (each.targets == UNLABELLED).all():
            raise InputError(
                f"{each.recording.name}: no decision falls within a cue. The cues are too short, or lie outside the "
                "signal. Check with 'bci-limb inspect'."
            )
    metrics = measure(traces, model.layout, model.decoder.scorer)
    joints = _joints(traces, taught, classes, profile or load_profile("arm"), cautions) if taught else ()
    trained_on = tuple(recording.name for recording in recordings if was_trained_on(model, recording))
    cautions[:0] = [
        f"{name}: the model was trained on this signal, so these figures flatter it. Evaluate on another run."
        for name in trained_on
    ]
    if overlap := find_overlap(recordings, model.decoder.kind, model.decoder.channels_of(model.decoder.kind)):
        cautions.append(f"{overlap}, so its cues count twice and the interval is too narrow. Leave one of them out.")
    cautions += _marked_channels(model, recordings) + _coverage(run_annotations, metrics, classes)
    for caution in cautions:
        warnings.warn(caution, InputWarning, stacklevel=2)
    return Assessment(model, traces, metrics, "emg" if by_emg else "cues", joints, trained_on, tuple(cautions))


def _cue_annotations(model: Model, recording: Recording, labels: Mapping[str, str] | None) -> Annotations:
    if labels is not None:
        return cue_annotations(recording, labels)
    # A recording from another program may name its events for the classes themselves.
    stored = cue_annotations(recording, model.labels or {})
    classes = model.layout.classes
    others = {cue.label: cue.label for cue in recording.cues if cue.label.rpartition("/")[0] not in classes}
    plain = cue_annotations(recording, others | {name: name for name in classes})
    return stored if stored.cues and _has_movement(stored, classes) >= _has_movement(plain, classes) else plain


def _emg_annotations(model: Model, recordings: Sequence[Recording], cautions: list[str]) -> list[Annotations]:
    if not (muscles := muscles_of(model)):
        return []
    try:
        return [emg_annotations(recording, muscles) for recording in recordings]
    except InputError as error:
        cautions.append(f"There is no joint error without the EMG. {error}")
        return []


def _has_movement(annotations: Annotations, classes: Sequence[str]) -> bool:
    return any(cue.label in classes and not is_resting(cue.label) for cue in annotations.cues)


def _check_cues(recording: Recording, annotations: Annotations, classes: Sequence[str]) -> None:
    if any(cue.label in classes for cue in annotations.cues):
        return
    if not recording.cues:
        raise InputError(f"{recording.name}: has no cues to score against. Add annotations, or use 'bci-limb decode'.")
    raise InputError(
        f"{recording.name}: none of its events ({event_names([recording])}) stands for a class of the model "
        f"({', '.join(classes)}). Say which is which with --labels, as in T0=rest,T1=left."
    )


def _joints(
    traces: Sequence[Trace],
    taught: Sequence[Annotations],
    classes: Sequence[str],
    profile: Profile,
    cautions: list[str],
) -> tuple[JointError, ...]:
    if unknown := [name for name in classes if name not in profile.classes]:
        cautions.append(
            f"The joint error leaves out {', '.join(unknown)}, which the profile {profile.name} does not know. "
            "Give yours with --profile."
        )
    pairs = zip(traces, taught, strict=True)
    efforts = [
        annotations.efforts(each.times_s, classes) for each, annotations in pairs if annotations.efforts is not None
    ]
    return joint_errors(traces, efforts, classes, profile)


def _marked_channels(model: Model, recordings: Sequence[Recording]) -> list[str]:
    used = set(map(canonical, model.layout.channels))
    return [
        f"{recording.name}: marks {', '.join(marked)} as bad, which the model uses all the same. To leave a channel "
        "out, mark it in a training run and train again."
        for recording in recordings
        if (marked := [name for stream in recording.streamed() for name in stream.bad if canonical(name) in used])
    ]


def _coverage(run_annotations: Sequence[Annotations], metrics: Metrics, classes: Sequence[str]) -> list[str]:
    cautions = []
    if foreign := sorted(
        {cue.label for annotations in run_annotations for cue in annotations.cues}.difference(classes)
    ):
        more = f" and {len(foreign) - 10} more" if len(foreign) > 10 else ""
        cautions.append(f"Cues for which the model has no class are not scored: {', '.join(foreign[:10])}{more}.")
    absent = [name for name, row in zip(classes, metrics.confusion, strict=True) if not row.any()]
    if absent and not metrics.is_rest_only:
        cautions.append(f"No cue asks for {', '.join(absent)}, so accuracy and chance cover only the other classes.")
    return cautions
