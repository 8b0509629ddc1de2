"""The teacher on real finger tapping, and real EEG of another person spliced onto it by cue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import mne
import numpy as np
from scipy.interpolate import RBFInterpolator

from bci_limb_nodes.decoding.annotations import UNLABELLED, Annotations, cue_annotations
from bci_limb_nodes.models import nirs_teacher as teacher
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.signals.blocks import Block, Floats
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.signals.cortex import Frame
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.recording import Recording, Stream
from bci_limb_nodes.sources.simulated.session import Session
from bci_limb_nodes.training.fit import train
from bci_limb_nodes.training.nirs_teacher import cortex_frames, fit_teacher
from benchmarks.population import LABELS

CLASSES = ("rest", "both", "left", "right")
SIDES = ("rest", "left", "right")
ACTIVE = {"rest": "rest", "left": "active", "right": "active", "both": "active"}
#: Each tapping person gets the EEG of one of the three people in hands/ who are decoded best.
_PARTNERS = {"p2": "S004", "p4": "S012", "p9": "S016"}
#: Half of the simulated drift 1: a slide of 1.5 cm and a twist of 10 degrees.
_SLIP = 0.5
#: A teacher is tested once it has this many runs to learn from.
N_FIRST_RUNS = 2


@dataclass(frozen=True, eq=False)
class Run:
    recording: Recording
    frames: list[Frame]


def tapping_runs(folder: Path) -> list[Run]:
    return [Run(each, cortex_frames(each)) for each in map(open_recording, sorted(folder.glob("*.snirf")))]


def teacher_from(runs: Sequence[Run]) -> teacher.Teacher:
    return fit_teacher([run.frames for run in runs], [Annotations(run.recording.cues) for run in runs], CLASSES)


def teacher_counts(runs: Sequence[Run]) -> Floats:
    """For each question, the frames in which it is right, speaks and is asked. Earlier runs teach for each later one.

    The side is asked only while one hand taps, and is right if it names that hand.
    """
    counts, truths = np.zeros((2, 3)), np.array([[-1, 0], [1, 0], [1, 1], [1, -1]])
    for n_earlier in range(N_FIRST_RUNS, len(runs)):
        taught, run = teacher_from(runs[:n_earlier]), runs[n_earlier]
        testimonies = list(map(teacher.TeacherStream(taught).push, run.frames))
        targets, _ = Annotations(run.recording.cues).label(np.array([each.time_s for each in testimonies]), CLASSES)
        # What it calls the side of "left" is what it will teach as left, whichever hemisphere that is.
        signs = np.array([1, np.sign(taught.codes[teacher.SIDE] @ truths[:, teacher.SIDE])])
        for told, target in zip(testimonies, targets, strict=True):
            if target != UNLABELLED:
                answers = np.zeros(2) if told.scores is None else signs * taught.answers(told.scores)
                counts += (truths[target] != 0)[:, None] * np.c_[answers == truths[target], answers != 0, [1, 1]]
    return counts


@dataclass(frozen=True, eq=False)
class SplicedTrial:
    """A later tapping run with EEG to match, and models that have seen neither."""

    model: Model
    switch: Model
    steady: Recording
    slipped: Recording


def spliced_trials(recordings: Path) -> Iterator[SplicedTrial]:
    for number, (person, partner) in enumerate(_PARTNERS.items()):
        eeg = list(map(open_recording, sorted((recordings / "hands").glob(f"{partner}R*.edf"))))
        eeg = [replace(run, cues=cue_annotations(run, LABELS).cues) for run in eeg]
        # The population has seen this person.
        model, runs = train(eeg[:3], settings={"population_cues": 0}), tapping_runs(recordings / "tapping" / person)
        for n_earlier in range(N_FIRST_RUNS, len(runs)):
            earlier, steady = runs[:n_earlier], splice(runs[n_earlier].recording, eeg[3:])
            taught = fit_teacher(
                [run.frames for run in earlier], [Annotations(run.recording.cues) for run in earlier], SIDES
            )
            yield SplicedTrial(
                replace(model, parts={**model.parts, teacher.PART: teacher.teacher_part(taught)}),
                train([run.recording for run in earlier], ACTIVE, "nirs"),
                steady,
                slipped(steady, number),
            )


def splice(nirs: Recording, eeg: Sequence[Recording]) -> Recording:
    """The NIRS as it is, with EEG cues of the same class, which repeat once they run out. Other time gets rest.

    Tapping with both hands gets either fist in turn, and is not scored.
    """
    info, pieces = eeg[0].stream("eeg").info, {name: [] for name in CLASSES}
    for run in eeg:
        samples = np.hstack([block.samples for block in run.stream("eeg").blocks()])
        for cue in run.cues:
            for name in (cue.label, "both")[: 1 + (cue.label != "rest")]:
                pieces[name].append(samples[:, round(cue.onset_s * info.rate_hz) : round(cue.end_s * info.rate_hz)])
    wanted = np.zeros(round(nirs.cues[-1].end_s * info.rate_hz), int)
    for cue in nirs.cues:
        wanted[round(cue.onset_s * info.rate_hz) : round(cue.end_s * info.rate_hz)] = CLASSES.index(cue.label)
    joined = np.empty((len(info.channels), len(wanted)), np.float32)
    for target, name in enumerate(CLASSES):
        own = wanted == target
        joined[:, own] = np.hstack(pieces[name]).take(np.arange(own.sum()), axis=1, mode="wrap")
    blocks = [Block(info, at, joined[:, at : at + 500]) for at in range(0, len(wanted), 500)]
    return Recording(f"{nirs.name} (spliced)", (Stream(info, partial(iter, blocks)), nirs.stream("nirs")), nirs.cues)


def slipped(recording: Recording, direction: int) -> Recording:
    """The EEG, interpolated to where the electrodes of a cap that sits askew would be."""
    eeg, montage = (
        recording.stream("eeg"),
        mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"],
    )
    known = {canonical(name): place / np.linalg.norm(place) for name, place in montage.items()}
    places = np.array([known[canonical(name)] for name in eeg.info.channels])
    mixing = RBFInterpolator(places, np.eye(len(places)), kernel="linear")(
        Session(direction, 0, SIDES, 1.0, 1.0).slipped(places, _SLIP)
    )
    blocks = [replace(block, samples=(mixing @ block.samples).astype(np.float32)) for block in eeg.blocks()]
    return replace(recording, streams=(replace(eeg, blocks=partial(iter, blocks)), recording.stream("nirs")))
