"""Prints the tables in docs/models.md. ``python -m benchmarks.models emg`` or ``library`` prints only one."""

import math
import sys
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.evaluation.assessment import assess
from bci_limb_nodes.models.library import Library
from bci_limb_nodes.models.matching import blended, rank
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.signals.blocks import Block
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.recording import Recording, Stream
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.training.fit import train
from benchmarks import RECORDINGS

IMAGERY = {name: name for name in ("rest", "left", "right")}
BASELINE_S = 60.0
N_SIMULATED = 8


def cut(recording: Recording, start_s: float = 0.0, end_s: float = math.inf) -> Recording:
    """A stretch of the EEG and EMG, held in memory, with the cues that lie wholly inside."""
    streams = []
    for stream in recording.streams:
        if stream.info.kind in ("eeg", "emg"):
            samples = np.hstack([block.samples for block in stream.blocks()])
            first, last = (round(min(time_s * stream.info.rate_hz, samples.shape[1])) for time_s in (start_s, end_s))
            blocks = [Block(stream.info, at, samples[:, at : min(at + 500, last)]) for at in range(first, last, 500)]
            streams.append(Stream(stream.info, partial(iter, blocks)))
    cues = tuple(cue for cue in recording.cues if start_s <= cue.onset_s and cue.end_s <= end_s)
    return replace(recording, streams=tuple(streams), cues=cues)


def grasp_split(recording: Recording) -> tuple[Recording, Recording]:
    """The first three grasps to train on and the last two to test on, without their cues."""
    split_s = [cue.onset_s for cue in recording.cues if cue.label == "grasp"][3] - 2.0
    uncued = replace(recording, cues=())
    return cut(uncued, end_s=split_s), cut(uncued, split_s)


def emg_row(name: str, splits: Sequence[tuple[Recording, Recording]]) -> None:
    results = [assess(train([train], teacher="emg"), [test]) for train, test in splits]
    joints = [joint for result in results for joint in result.joints]
    shares = [
        np.mean([getattr(each.metrics.score, key) for each in results]) for key in ("balanced_accuracy", "chance")
    ]
    errors = ("error", "still_error", "active_error", "active_still_error")
    shares += [np.mean([getattr(joint, key) for joint in joints]) for key in errors]
    print("| {} | {:.0%} ({:.0%}) | {:.1%} ({:.1%}) | {:.1%} ({:.1%}) |".format(name, *shares), flush=True)


def emg_table() -> None:
    print("| Person | Accuracy (chance) | Joint error (never moving) | While the muscles work (never moving) |")
    print("|---|---|---|---|")
    for path in sorted(RECORDINGS.glob("grasp/*.fif")):
        emg_row(f"Real {path.stem.removesuffix('_raw')}", [grasp_split(open_recording(path, ReadOptions()))])
    people = [[cut(simulated_recording(person=person, seed=seed)) for seed in (1, 2)] for person in range(3)]
    emg_row("Simulated, mean of 3", [(train, test) for train, test in people])


def accuracy(model: Model, recording: Recording) -> float:
    return assess(model, [recording]).metrics.score.balanced_accuracy


def library_rows(name: str, sessions: Mapping[str, Recording], labels: Mapping[str, str] | None) -> None:
    """Each session, named PERSON_DAY, is matched by its first minute against the others, and scored on the rest."""
    results: dict[str, list[tuple[float, float, float, bool]]] = {"others only": [], "own other days too": []}
    with tempfile.TemporaryDirectory() as folder:
        library = Library(folder)
        for session, recording in sessions.items():
            library.add(train([recording], labels), session)
        for session, recording in sessions.items():
            person, test = session.partition("_")[0] + "_", cut(recording, BASELINE_S)
            matches = [each for each in rank(library, cut(recording, end_s=BASELINE_S))[0] if each.name != session]
            scores = {each.name: accuracy(each.model, test) for each in matches}
            strangers = [each for each in matches if not each.name.startswith(person)]
            pools = [strangers] + [matches] * (len(matches) > len(strangers))
            for rows, pool in zip(results.values(), pools, strict=False):
                try:
                    blend = accuracy(blended(*pool[:2]), test)
                except InputError:
                    blend = scores[pool[0].name]
                random = float(np.mean([scores[each.name] for each in pool]))
                rows.append((scores[pool[0].name], random, blend, pool[0].name.startswith(person)))
    for pool_name, rows in results.items():
        if rows:
            nearest, random, blend, own = np.transpose(rows)
            gain, error = np.mean(nearest - random), np.std(nearest - random, ddof=1) / math.sqrt(len(rows))
            print(
                f"| {name}, {pool_name} | {nearest.mean():.1%} | {random.mean():.1%} | {100 * gain:+.1f} ± "
                f"{100 * error:.1f} | {blend.mean():.1%} | {own.sum():.0f} of {len(rows)} |",
                flush=True,
            )


def library_table() -> None:
    print("| Library | Nearest | Random pick | Gain ± s.e. | Blend of two | Nearest is own |")
    print("|---|---|---|---|---|---|")
    days = sorted(RECORDINGS.glob("imagery/*/day*_run1_raw.fif"))
    real = {f"{path.parent.name}_{path.name[:4]}": cut(open_recording(path, ReadOptions())) for path in days}
    if real:
        library_rows("Real", real, IMAGERY)
    people = {f"{n}_1": cut(simulated_recording(person=n, seed=n, duration_s=200.0)) for n in range(N_SIMULATED)}
    library_rows("Simulated", people, None)


def main(names: Sequence[str] = ()) -> None:
    warnings.simplefilter("ignore", InputWarning)
    if not RECORDINGS.is_dir():
        print(f"The real people are left out, since {RECORDINGS} is not there.\n")
    for name, table in {"emg": emg_table, "library": library_table}.items():
        if name in names or not names:
            table()
            print()


if __name__ == "__main__":
    main(sys.argv[1:])
