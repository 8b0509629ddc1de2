"""The EMG teacher: classes and efforts from the person's own muscles, with no cues.

After Aasted (2011), equation 4.2: a movement's effort is the pull of its muscle less that of the opposing one.
"""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy import ndimage

from bci_limb_nodes.decoding.annotations import Annotations
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.signals.blocks import REST, Cue, Flags, Floats
from bci_limb_nodes.signals.channels import canonical, shared_channels
from bci_limb_nodes.signals.envelope import MIN_RATE_HZ, emg_envelope
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.training.channels import unmarked
from bci_limb_nodes.training.muscles import OPPOSITES, Muscle, find_muscles

PART = "emg"
#: From this effort on, a muscle works.
WORKING = 0.2
#: The rows over which the efforts are averaged to find the movements: about half a second.
_N_SMOOTHED = 7
#: A pause up to this long is part of a movement, and too short for a decoder's window to show rest.
_LONGEST_PAUSE_S = 1.6
_SHORTEST_MOVEMENT_S = 0.6
#: A longer rest is cut up, so that there are enough pieces to hold some out.
_LONGEST_REST_S = 8.0
_GAP_S = 0.3


def teach(
    recordings: Sequence[Recording], labels: Mapping[str, str] | None
) -> tuple[Sequence[Muscle], list[Annotations], Sequence[str], Mapping[str, str] | None]:
    """The muscles, what they did in each recording, the classes, and those ``labels`` that name events.

    The other labels give the class of each EMG channel that is to count.
    """
    channels = shared_channels([recording.stream("emg").info.channels for recording in recordings])
    if not channels:
        raise InputError("The recordings have no EMG channel in common. Name them alike, with --channel-names.")
    given, event_labels = _sort_labels(labels or {}, channels, recordings)
    channels = unmarked("emg", list(given) or channels, recordings)
    envelopes = [_envelope(recording, channels) for recording in recordings]
    muscles = find_muscles(channels, np.vstack([rows for _, rows in envelopes]), given)
    places = [channels.index(muscle.channel) for muscle in muscles]
    run_annotations = [_annotations(muscles, times_s, rows[:, places]) for times_s, rows in envelopes]
    return muscles, run_annotations, _classes(muscles, run_annotations), event_labels or None


def muscles_of(model: Model) -> list[Muscle]:
    """The muscles that taught a model, if any did."""
    return [Muscle(**facts) for facts in model.parts[PART].facts["muscles"]] if PART in model.parts else []


def emg_annotations(recording: Recording, muscles: Sequence[Muscle]) -> Annotations:
    """What these muscles did in a recording, on the scale of their calibration."""
    return _annotations(muscles, *_envelope(recording, [muscle.channel for muscle in muscles]))


def _sort_labels(
    labels: Mapping[str, str], channels: Sequence[str], recordings: Sequence[Recording]
) -> tuple[dict[str, str], dict[str, str]]:
    """The labels of channels, and those of events."""
    spelt = {canonical(name): name for name in channels}
    of_events = {name: label for name, label in labels.items() if canonical(name) not in spelt}
    events = {cue.label for recording in recordings for cue in recording.cues}
    if unknown := [name for name in of_events if name not in events]:
        raise InputError(
            f"--labels: there is no EMG channel {', '.join(unknown)}. With --teacher emg, give the class of each "
            f"muscle, from: {', '.join(channels)}."
        )
    if of_events:
        warnings.warn("The EMG teaches, so the events in --labels serve only 'evaluate'.", InputWarning, stacklevel=2)
    return {spelt[canonical(name)]: label for name, label in labels.items() if name not in of_events}, of_events


def _envelope(recording: Recording, channels: Sequence[str]) -> tuple[Floats, Floats]:
    stream = recording.stream("emg")
    if stream.info.rate_hz < MIN_RATE_HZ:
        raise InputError(
            f"{recording.name}: {stream.info.rate_hz:g} Hz is too slow for EMG. Record at {MIN_RATE_HZ:g} Hz or more."
        )
    try:
        times_s, rows = emg_envelope(stream.blocks(), channels, stream.info.rate_hz)
    except InputError as error:
        raise InputError(f"{recording.name}: {error}") from error
    if not times_s.size:
        raise InputError(f"{recording.name}: has too little EMG to use. Leave it out.")
    for stretch in recording.bad_marks:
        rows[(times_s >= stretch.onset_s) & (times_s <= stretch.end_s)] = np.nan
    return times_s, rows


def _annotations(muscles: Sequence[Muscle], times_s: Floats, envelopes: Floats) -> Annotations:
    shares: dict[str, list[Floats]] = {}
    for muscle, envelope in zip(muscles, envelopes.T, strict=True):
        share = (envelope - muscle.rest_uv) / (muscle.full_uv - muscle.rest_uv)
        shares.setdefault(muscle.label, []).append(np.nan_to_num(share).clip(0.0, 1.0))
    pulls = {label: np.mean(each, axis=0) for label, each in shares.items()}
    net = {label: np.maximum(pull - pulls.get(OPPOSITES.get(label, ""), 0.0), 0.0) for label, pull in pulls.items()}

    def efforts(at_s: Floats, classes: Sequence[str]) -> Floats:
        idle = np.zeros(len(times_s))
        return np.column_stack([np.interp(at_s, times_s, net.get(name, idle), 0.0, 0.0) for name in classes])

    known = np.isfinite(envelopes.sum(axis=1))
    return Annotations(_bouts(times_s, known, pulls, net), efforts)


def _bouts(times_s: Floats, known: Flags, pulls: Mapping[str, Floats], net: Mapping[str, Floats]) -> tuple[Cue, ...]:
    """Movements and rests. Time in which opposing muscles cancel out, or the EMG is missing, is neither."""
    tension, effort = (ndimage.uniform_filter1d(list(each.values()), _N_SMOOTHED) for each in (pulls, net))
    working = known & (effort.max(axis=0) >= WORKING)
    cues, relaxed = [], known & (tension.max(axis=0) < WORKING)
    for place, label in enumerate(net):
        for start_s, end_s in _spans(times_s[working & (effort.argmax(axis=0) == place)], _LONGEST_PAUSE_S):
            relaxed &= (times_s < start_s) | (times_s > end_s)
            if end_s - start_s >= _SHORTEST_MOVEMENT_S:
                cues.append(Cue(start_s, end_s - start_s, label))
    for start_s, end_s in _spans(times_s[relaxed], _GAP_S):
        if end_s - start_s > _LONGEST_PAUSE_S:
            edges_s = np.linspace(start_s, end_s, math.ceil((end_s - start_s) / _LONGEST_REST_S) + 1).tolist()
            cues += [Cue(first_s, last_s - first_s, REST) for first_s, last_s in pairwise(edges_s)]
    return tuple(sorted(cues, key=lambda cue: cue.onset_s))


def _spans(times_s: Floats, pause_s: float) -> Iterator[tuple[float, float]]:
    """The first and last of each run of times that has no longer pause."""
    for run in np.split(times_s, np.flatnonzero(np.diff(times_s) > pause_s) + 1):
        if run.size:
            yield float(run[0]), float(run[-1])


def _classes(muscles: Sequence[Muscle], run_annotations: Sequence[Annotations]) -> list[str]:
    seen = [cue.label for annotations in run_annotations for cue in annotations.cues]
    wanted = sorted({muscle.label for muscle in muscles})
    movements = [label for label in wanted if seen.count(label) > 1]
    if not movements or seen.count(REST) < 2:
        raise InputError(
            f"The EMG shows fewer than two {'rests' if movements else 'movements of any one kind'}. Record each "
            "movement at least twice, and better twenty times, for a few seconds and with rest between."
        )
    if rare := [label for label in wanted if label not in movements]:
        warnings.warn(f"Movements made fewer than twice are left out: {', '.join(rare)}.", InputWarning, stacklevel=2)
    return [REST, *movements]
