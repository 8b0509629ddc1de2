"""Frozen, self-trained and taught by NIRS. ``python -m benchmarks.adaptation teacher`` prints only that table."""

import argparse
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from bci_limb_nodes.adaptation.offline import adapted_decisions
from bci_limb_nodes.decoding.annotations import Annotations
from bci_limb_nodes.decoding.policy import NO_MOVEMENT
from bci_limb_nodes.errors import InputWarning
from bci_limb_nodes.evaluation.adaptation import WAYS
from bci_limb_nodes.evaluation.assessment import Decide
from bci_limb_nodes.evaluation.trace import trace
from bci_limb_nodes.models.file import load_model
from bci_limb_nodes.models.fusion import Fusion
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.nirs_teacher import PART
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.robots.fusion import FusionSettings
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.sources.simulated import DEFAULT_CLASSES, simulated_recording
from bci_limb_nodes.sources.simulated.recording import sensor_blocks
from bci_limb_nodes.sources.simulated.session import Session
from bci_limb_nodes.training.fit import train
from benchmarks import RECORDINGS
from benchmarks.nirs_faults import FAULTS, in_memory
from benchmarks.real_nirs import ACTIVE, N_FIRST_RUNS, SIDES, spliced_trials, tapping_runs, teacher_counts

#: The rule's constants were chosen on people 0 to 9 and 100 to 111.
FIRST_PERSON = 10
N_HOURS = 3


@cache
def calibrated(person: int, decoder: str | None = None, classes: Sequence[str] = DEFAULT_CLASSES) -> Model:
    return train([in_memory(simulated_recording(person=person, seed=1, classes=classes))], decoder=decoder)


def session(
    person: int,
    drift: float,
    over_s: float = 300.0,
    duration_s: float = 300.0,
    classes: Sequence[str] = DEFAULT_CLASSES,
) -> Recording:
    """The cap slips by ``drift`` within ``over_s``."""
    plain = simulated_recording(person=person, seed=2, duration_s=duration_s, classes=classes)
    slipping = Session(person, 2, tuple(classes), drift, over_s)
    streams = (replace(each, blocks=partial(sensor_blocks, slipping, each.info, duration_s)) for each in plain.streams)
    return in_memory(replace(plain, streams=tuple(streams)))


def cases(person: int) -> Iterator[tuple[str, Model, Recording]]:
    model = calibrated(person)
    yield "No drift", model, session(person, 0.0)
    yield "Drift 1", model, session(person, 1.0)
    yield "Cap askew: all of drift 1 from the start", model, session(person, 1.0, 0.001)
    yield "Another day: half of it from the start", model, session(person, 0.5, 0.001)
    teacher = {PART: calibrated(0, None, SIDES).parts[PART]}
    yield (
        "Population model, another person's teacher",
        replace(load_model("population"), parts=teacher),
        session(person, 0.0, classes=SIDES),
    )
    if person < FIRST_PERSON + N_HOURS:
        yield f"An hour at drift 1 ({N_HOURS} people)", model, session(person, 1.0, 3600.0, 3600.0)


def percentages(model: Model, recording: Recording, decide: Decide) -> list[float]:
    """The balanced accuracy, and the share of rest with movement."""
    rows = trace(recording, Annotations(recording.cues), decide(model, recording, 0.0), model.classes, 1.0)
    named = rows.probabilities.argmax(axis=1)
    recalls = [np.mean(named[rows.targets == target] == target) for target in range(len(model.classes))]
    return [100 * float(np.mean(recalls)), 100 * float(np.mean(rows.commands[rows.targets == 0] != NO_MOVEMENT))]


def three_ways(name: str, figures: Sequence[Sequence[Sequence[float]]]) -> None:
    accuracy, restless = np.transpose(figures, (2, 1, 0))
    gains = accuracy[2] - accuracy[1]
    cells = [
        *(f"{each.mean():.1f}%" for each in accuracy),
        f"{gains.mean():+.1f} ± {gains.std(ddof=1) / len(gains) ** 0.5:.1f}",
    ]
    print(f"| {name} | {' | '.join(cells)} | {', '.join(f'{each.mean():.1f}%' for each in restless)} |", flush=True)


HEADING = (
    "| Case | Frozen | Self | NIRS | NIRS less self, ± s.e. | Moves at rest, each way |\n|---|---|---|---|---|---|"
)


def simulated_table(options: argparse.Namespace) -> None:
    results = defaultdict(list)
    for person in range(FIRST_PERSON, FIRST_PERSON + options.people):
        for name, model, recording in cases(person):
            results[name].append(row := [percentages(model, recording, decide) for decide in WAYS.values()])
            for fault in ("white noise", "someone else's", "swapped") if name == "Drift 1" else ():
                wrong = percentages(model, FAULTS[fault](recording), WAYS["nirs"])
                results[f"Drift 1, NIRS {fault}"].append([*row[:2], wrong])
    print(HEADING)
    for name, figures in results.items():
        three_ways(name, figures)


def guard_table(options: argparse.Namespace) -> None:
    """Aasted's rule on his own network."""
    ways = WAYS["frozen"], partial(adapted_decisions, rule="aasted")
    print("| Drift | Frozen | Aasted's rule, guarded | Moves at rest, each way |\n|---|---|---|---|")
    for drift in (0.0, 1.0):
        tests = (
            (calibrated(n, "sigmoid-net"), session(n, drift))
            for n in range(FIRST_PERSON, FIRST_PERSON + options.people)
        )
        accuracy, restless = np.mean([[percentages(*test, way) for way in ways] for test in tests], axis=0).T
        print("| {:g} | {:.1f}% | {:.1f}% | {:.1f}%, {:.1f}% |".format(drift, *accuracy, *restless), flush=True)


def teacher_table(options: argparse.Namespace) -> None:
    print("| Person | Test runs | Activity: precision | Speaks | Side: precision | Speaks | Decoder nirs |")
    print("|---|---|---|---|---|---|---|")
    for folder in sorted((options.data / "tapping").iterdir()):
        runs = tapping_runs(folder)
        cells = [
            f"{f'{right / spoken:.0%}' if spoken else '-'} | {spoken / asked:.0%}"
            for right, spoken, asked in teacher_counts(runs)
        ]
        active = [
            replace(run.recording, cues=tuple(replace(c, label=ACTIVE[c.label]) for c in run.recording.cues))
            for run in runs
        ]
        later = range(N_FIRST_RUNS, len(runs))
        alone = np.mean([percentages(train(active[:n], decoder="nirs"), active[n], WAYS["frozen"])[0] for n in later])
        print(f"| {folder.name} | {len(later)} | {' | '.join(cells)} | {alone:.0f}% |", flush=True)


def starts(pipeline: Pipeline, recording: Recording) -> list[float]:
    """The starts a minute outside the blocks of tapping, and the share of those blocks' time with a movement."""
    times_s, moving = np.transpose([(each.time_s, each.command != "rest") for each in pipeline.run(recording)])
    blocks = [cue for cue in recording.cues if cue.label != "rest"]
    idle = ~np.any([(times_s >= cue.onset_s) & (times_s <= cue.end_s + 1) for cue in blocks], axis=0)
    n_starts = np.sum((np.diff(moving, prepend=0) > 0) & idle)
    return [60 * n_starts / (idle.sum() * pipeline.model.layout.hop_s), 100 * moving[~idle].mean()]


def spliced_table(options: argparse.Namespace) -> None:
    results, switched = defaultdict(list), []
    for trial in spliced_trials(options.data):
        for name, recording in (("Spliced", trial.steady), ("Spliced, cap slipped", trial.slipped)):
            results[name].append([percentages(trial.model, recording, decide) for decide in WAYS.values()])
        pipelines = Pipeline(trial.model), Fusion([trial.model, trial.switch], FusionSettings(("enable",)))
        switched.append([starts(pipeline, trial.steady) for pipeline in pipelines])
    print(HEADING)
    for name, figures in results.items():
        three_ways(name, figures)
    text = "Idle starts a minute, moving while tapping: {:.2f}, {:.0f}% alone; {:.2f}, {:.0f}% enabled by NIRS."
    print(text.format(*np.mean(switched, axis=0).ravel()))


def main() -> None:
    tables = {"simulated": simulated_table, "guard": guard_table, "teacher": teacher_table, "spliced": spliced_table}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=tables)
    parser.add_argument("--people", type=int, default=10, help="how many simulated people")
    parser.add_argument("--data", type=Path, default=RECORDINGS, help="the folder that holds tapping/ and hands/")
    options = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    for name in [options.table] if options.table else tables:
        if name in ("teacher", "spliced") and not options.data.is_dir():
            print(f"The {name} table needs the real recordings, which are not in {options.data}.")
            continue
        with threadpool_limits(1):
            tables[name](options)
        print()


if __name__ == "__main__":
    main()
