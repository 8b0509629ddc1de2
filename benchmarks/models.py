"""EMG as teacher and beside EEG, and the library. ``python -m benchmarks.models fusion`` prints only that table."""

import math
import sys
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import signal, stats

from bci_limb_nodes.errors import InputWarning
from bci_limb_nodes.evaluation.assessment import Assessment, Decide, assess, plain_decisions
from bci_limb_nodes.models.fusion import Fusion
from bci_limb_nodes.models.library import Library
from bci_limb_nodes.models.matching import rank, rank_by_score
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.robots.fusion import FusionSettings
from bci_limb_nodes.signals.blocks import Block
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.recording import Recording, Stream
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.training.fit import train
from benchmarks import RECORDINGS
from benchmarks.population import LABELS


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
    """The first three grasps to train on, and the last two to test on."""
    split_s = [cue.onset_s for cue in recording.cues if cue.label == "grasp"][3] - 2.0
    return cut(recording, end_s=split_s), cut(recording, split_s)


def fused(other: Model) -> Decide:
    return lambda model, recording, _: Fusion([model, other], FusionSettings(goes_on=True)).run(recording)


def emg_rows(name: str, splits: Sequence[tuple[Recording, Recording]]) -> None:
    results: dict[str, list[Assessment]] = {"EEG": [], "EMG": [], "both": []}
    for training, test in splits:
        eeg, emg = (train([training], decoder=decoder, teacher="emg") for decoder in ("imagery", "emg"))
        for own, (model, decide) in zip(
            results.values(), ((eeg, plain_decisions), (emg, plain_decisions), (emg, fused(eeg))), strict=True
        ):
            own.append(assess(model, [test], decide=decide))
    for source, own in results.items():
        joints = [joint for result in own for joint in result.joints]
        errors = ("error", "still_error", "active_error", "active_still_error")
        shares = [np.mean([getattr(joint, key) for joint in joints]) for key in errors]
        print("| {} | {} | {:.1%} ({:.1%}) | {:.1%} ({:.1%}) |".format(name, source, *shares), flush=True)


def emg_table() -> None:
    print("| People | Decoded from | Joint error (never moving) | While the muscles work (never moving) |")
    print("|---|---|---|---|")
    if paths := sorted(RECORDINGS.glob("grasp/*.fif")):
        emg_rows(
            f"{len(paths)} real",
            [tuple(replace(part, cues=()) for part in grasp_split(open_recording(path))) for path in paths],
        )
    people = [[cut(simulated_recording(person=person, seed=seed)) for seed in (1, 2)] for person in range(3)]
    emg_rows("3 simulated", [(train, test) for train, test in people])


def weakened(recording: Recording, share: float) -> Recording:
    """This share of the EMG's amplitude, with noise that keeps its level at rest."""
    stream, rng = recording.stream("emg"), np.random.default_rng(0)
    sections = signal.butter(2, 20, "high", fs=stream.info.rate_hz, output="sos")
    samples = np.hstack([block.samples for block in stream.blocks()])
    samples, n_second = signal.sosfilt(sections, samples - samples[:, :1]), int(stream.info.rate_hz)
    seconds = samples[:, : samples.shape[1] // n_second * n_second].reshape(len(samples), -1, n_second)
    noise = np.quantile(seconds.std(axis=2), 0.25, axis=1)[:, None] * rng.standard_normal(samples.shape)
    block = Block(stream.info, 0, (share * samples + math.sqrt(1 - share**2) * noise).astype(np.float32))
    return replace(recording, streams=(recording.stream("eeg"), Stream(stream.info, partial(iter, [block]))))


def fusion_table() -> None:
    print("| EMG left | EMG alone | EEG alone | Both | Gain ± s.e. |\n|---|---|---|---|---|")
    recordings = [cut(open_recording(path)) for path in sorted(RECORDINGS.glob("grasp/*.fif"))]
    for share in (1.0, 0.3, 0.1, 0.03) * bool(recordings):
        rows = []
        for training, test in (grasp_split(weakened(recording, share)) for recording in recordings):
            emg, eeg = (train([training], decoder=decoder) for decoder in ("emg", "imagery"))
            rows.append([accuracy(emg, test), accuracy(eeg, test), accuracy(emg, test, fused(eeg))])
        gains = 100 * np.array(rows) @ [-1, 0, 1]
        cells = share, *np.mean(rows, axis=0), gains.mean(), stats.sem(gains)
        print("| {:.0%} | {:.1%} | {:.1%} | {:.1%} | {:+.1f} ± {:.1f} |".format(*cells), flush=True)


def accuracy(model: Model, recording: Recording, decide: Decide = plain_decisions) -> float:
    return assess(model, [recording], decide=decide).metrics.score.balanced_accuracy


def library_table() -> None:
    """Each person picks among the others' models by their run 4, and is scored on their run 12."""
    people = {path.stem[:4]: path for path in sorted(RECORDINGS.glob("hands/*R04.edf"))}

    def run(person: str, number: int) -> Recording:
        return cut(open_recording(people[person].with_name(f"{person}R{number:02}.edf")))

    rows = []
    with tempfile.TemporaryDirectory() as folder:
        library = Library(folder)
        for person in people:
            # The population has seen everyone.
            model = train([run(person, n) for n in (3, 4, 7, 8)], LABELS, settings={"population_cues": 0})
            library.add(replace(model, level_range=None), person)
        for person in people:
            short, test = run(person, 4), run(person, 12)
            scores = {
                each.name: 1 - each.distance for each in rank_by_score(library, test, LABELS)[0] if each.name != person
            }
            rankings = rank_by_score(library, short, LABELS)[0], rank(library, short)[0]
            picks = [next(scores[each.name] for each in ranking if each.name != person) for ranking in rankings]
            rows.append([*picks, np.mean(list(scores.values()))])
    print("| Pick | Accuracy | Less a random pick, ± s.e. |\n|---|---|---|")
    for name, own in zip(("By score", "By distance", "At random"), np.transpose(rows), strict=bool(rows)):
        gains = 100 * (own - np.array(rows)[:, 2])
        print(f"| {name} | {own.mean():.1%} | {gains.mean():+.1f} ± {stats.sem(gains):.1f} |")


def main(names: Sequence[str] = ()) -> None:
    warnings.simplefilter("ignore", InputWarning)
    if not RECORDINGS.is_dir():
        print(f"The real people are left out, since {RECORDINGS} is not there.\n")
    for name, table in {"emg": emg_table, "fusion": fusion_table, "library": library_table}.items():
        if name in names or not names:
            table()
            print()


if __name__ == "__main__":
    main(sys.argv[1:])
