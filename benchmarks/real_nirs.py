"""The teacher on real finger tapping, and real EEG of another person spliced onto it by cue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from bci_limb_nodes.decoding.annotations import UNLABELLED, Annotations, cue_annotations
from bci_limb_nodes.models import nirs_teacher as teacher
from bci_limb_nodes.models.model import Model, Part
from bci_limb_nodes.models.nirs_teacher import LEARNER_PART
from bci_limb_nodes.signals.blocks import Block, Floats
from bci_limb_nodes.signals.cortex import Frame
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.recording import Recording, Stream
from bci_limb_nodes.training.dataset import build_dataset
from bci_limb_nodes.training.fit import train
from bci_limb_nodes.training.nirs_teacher import cortex_frames, fit_teacher

CLASSES = ("rest", "both", "left", "right")
_ONE_FIST, _BOTH_FISTS = {"T0": "rest", "T1": "left", "T2": "right"}, {"T0": "rest", "T1": "both"}
_EEG_TRAINING_RUNS, _EEG_TEST_RUNS = range(3, 7), range(7, 15)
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


def eeg_runs(folder: Path, numbers: Sequence[int]) -> list[Recording]:
    """PhysioNet runs, with their cues named for ``CLASSES``."""
    runs = {number: open_recording(folder / f"S001R{number:02}.edf") for number in numbers}
    return [
        replace(run, cues=cue_annotations(run, _ONE_FIST if number % 4 in (0, 3) else _BOTH_FISTS).cues)
        for number, run in runs.items()
    ]


def spliced_trials(recordings: Path, person: str) -> Iterator[tuple[Model, Recording]]:
    """Each later tapping run with EEG to match, and a model that has seen neither."""
    training = eeg_runs(recordings / "physionet", _EEG_TRAINING_RUNS)
    later, runs = eeg_runs(recordings / "physionet", _EEG_TEST_RUNS), tapping_runs(recordings / "tapping" / person)
    model = train(training)
    examples = build_dataset(model.decoder, training, [Annotations(run.cues) for run in training]).examples()
    parts = {LEARNER_PART: Part({}, model.decoder.fit_learner(model.weights, examples))}
    for n_earlier in range(N_FIRST_RUNS, len(runs)):
        taught = teacher.teacher_part(teacher_from(runs[:n_earlier]))
        yield replace(model, parts={**parts, teacher.PART: taught}), splice(runs[n_earlier].recording, later)


def splice(nirs: Recording, eeg: Sequence[Recording]) -> Recording:
    """The NIRS as it is. Each of its cues is filled with EEG cues of the same class, and other time with rest.

    No stretch of EEG is used twice.
    """
    info = eeg[0].stream("eeg").info
    pieces: dict[str, list[Floats]] = {name: [] for name in CLASSES}
    for run in eeg:
        samples = np.hstack([block.samples for block in run.stream("eeg").blocks()])
        for cue in run.cues:
            pieces[cue.label].append(samples[:, round(cue.onset_s * info.rate_hz) : round(cue.end_s * info.rate_hz)])
    wanted = np.zeros(round(nirs.cues[-1].end_s * info.rate_hz), int)
    for cue in nirs.cues:
        wanted[round(cue.onset_s * info.rate_hz) : round(cue.end_s * info.rate_hz)] = CLASSES.index(cue.label)
    joined = np.empty((len(info.channels), len(wanted)), np.float32)
    for target, name in enumerate(CLASSES):
        joined[:, wanted == target] = np.hstack(pieces[name])[:, : np.count_nonzero(wanted == target)]
    blocks = [Block(info, at, joined[:, at : at + 500]) for at in range(0, len(wanted), 500)]
    return Recording(f"{nirs.name} (spliced)", (Stream(info, partial(iter, blocks)), nirs.stream("nirs")), nirs.cues)
