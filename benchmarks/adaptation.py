"""Prints the tables in docs/adaptation.md. ``python -m benchmarks.adaptation teacher`` prints only that one."""

import argparse
import warnings
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from bci_limb_nodes.adaptation.adapter import N_PAST_FRAMES, RULES
from bci_limb_nodes.adaptation.history import History
from bci_limb_nodes.adaptation.offline import adapted_decisions
from bci_limb_nodes.adaptation.rule import Moment, Observation
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.evaluation.assessment import Decide, assess, plain_decisions
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.nirs_teacher import DELAY_S, stored_teacher
from bci_limb_nodes.models.pipeline import Decision, Pipeline
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.training.fit import train
from bci_limb_nodes.training.nirs_teacher import cortex_frames
from benchmarks import RECORDINGS
from benchmarks.nirs_faults import FAULTS, in_memory
from benchmarks.real_nirs import N_FIRST_RUNS, spliced_trials, tapping_runs, teacher_counts

FROZEN = "none"
#: The rule's constants were chosen on people 0 to 9 and 100 to 111.
FIRST_PERSON = 10


def unguarded(model: Model, recording: Recording, _dwell_s: float, rule: str) -> Iterator[Decision]:
    """The bare rule, with no guard and no evidence from the teacher."""
    pipeline, history, frames = Pipeline(model), History(), deque(cortex_frames(recording))
    try:
        learn = RULES[rule](model, stored_teacher(model)).learn
    except InputError:
        frames.clear()
    for decision in pipeline.run(recording):
        history.add(Observation.of(decision, model))
        while frames and frames[0].time_s < decision.time_s:
            frame = frames.popleft()
            past = history.features_from(frame.time_s - DELAY_S, N_PAST_FRAMES)
            moment = Moment(frame, history.during(frame.time_s), past, np.zeros(len(model.layout.classes)))
            pipeline.weights = learn(pipeline.weights, moment)
        yield decision


def spoilt(
    model: Model, recording: Recording, _dwell_s: float, fault: Callable[[Recording], Recording]
) -> Iterator[Decision]:
    return adapted_decisions(model, fault(recording))


_AASTED: dict[str, Decide] = {
    "Aasted's, as published": partial(unguarded, rule="aasted"),
    "Aasted's, guarded": partial(adapted_decisions, rule="aasted"),
}
WAYS: dict[str, dict[str, Decide]] = {
    "riemann": {
        "default": adapted_decisions,
        **{f"default, NIRS {name}": partial(spoilt, fault=fault) for name, fault in FAULTS.items()},
        "default, unguarded and deaf to NIRS": partial(unguarded, rule="delayed"),
    },
    "sigmoid-net": {"default": adapted_decisions, **_AASTED},
    "fuzzy-neighbors": _AASTED,
}


def percentages(model: Model, recording: Recording, decide: Decide) -> list[float]:
    score = assess(model, [recording], decide=decide).metrics.score
    return [100 * (share or 0.0) for share in (score.balanced_accuracy, score.right, score.restless)]


def simulated_table(options: argparse.Namespace) -> None:
    print("| Decoder | Rule | No drift | Drift 1 | Drift 1: moves rightly | Drift 1: moves at rest |")
    print("|---|---|---|---|---|---|")
    for decoder in options.decoders:
        results = defaultdict(list)
        for person in range(options.first_person, options.first_person + options.people):
            model = train([in_memory(simulated_recording(person=person, seed=1))], decoder=decoder)
            session = partial(simulated_recording, person=person, seed=2, duration_s=options.duration)
            tests = [in_memory(session(drift=drift)) for drift in (0.0, 1.0)]
            for name, decide in {FROZEN: plain_decisions, **WAYS[decoder]}.items():
                results[name].append([percentages(model, test, decide) for test in tests])
        frozen = np.array(results[FROZEN])[..., 0]
        for name, rows in results.items():
            figures, form = np.array(rows), "{:.1f}% ± {:.1f}" if name == FROZEN else "{:+.1f} ± {:.1f}"
            accuracies = figures[..., 0] - (name != FROZEN) * frozen
            cells = [form.format(column.mean(), column.std(ddof=1)) for column in accuracies.T]
            right, restless = figures[:, 1, 1:].mean(axis=0)
            print(f"| `{decoder}` | {name} | {' | '.join(cells)} | {right:.0f}% | {restless:.1f}% |", flush=True)


def teacher_table(options: argparse.Namespace) -> None:
    print("| Person | Test runs | Activity: precision | Speaks | Side: precision | Speaks |\n|---|---|---|---|---|---|")
    for folder in sorted((options.data / "tapping").iterdir()):
        runs = tapping_runs(folder)
        cells = [
            f"{f'{right / spoken:.0%}' if spoken else '-'} | {spoken / asked:.0%}"
            for right, spoken, asked in teacher_counts(runs)
        ]
        print(f"| {folder.name} | {len(runs) - N_FIRST_RUNS} | {' | '.join(cells)} |", flush=True)


def spliced_table(options: argparse.Namespace) -> None:
    print("| Spliced NIRS | Frozen | Adapted | Moves at rest: frozen | Adapted |\n|---|---|---|---|---|")
    for folder in sorted((options.data / "tapping").iterdir()):
        for number, trial in enumerate(spliced_trials(options.data, folder.name), N_FIRST_RUNS + 1):
            off, on = (percentages(*trial, decide) for decide in (plain_decisions, adapted_decisions))
            cells = " | ".join(f"{figure:.1f}%" for figure in (off[0], on[0], off[2], on[2]))
            print(f"| {folder.name}, run {number} | {cells} |", flush=True)


def main() -> None:
    tables = {"simulated": simulated_table, "teacher": teacher_table, "spliced": spliced_table}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=tables)
    parser.add_argument("--people", type=int, default=10, help="how many simulated people")
    parser.add_argument("--first-person", type=int, default=FIRST_PERSON)
    parser.add_argument("--duration", type=float, default=300.0, help="the seconds of each simulated test")
    parser.add_argument("--decoders", nargs="+", choices=WAYS, default=list(WAYS))
    parser.add_argument("--data", type=Path, default=RECORDINGS, help="the folder that holds tapping/ and physionet/")
    options = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    for name in [options.table] if options.table else tables:
        if name != "simulated" and not options.data.is_dir():
            print(f"The {name} table needs the real recordings, which are not in {options.data}.")
            continue
        with threadpool_limits(1):
            tables[name](options)
        print()


if __name__ == "__main__":
    main()
