"""The rows of docs/validation.md that come from PhysioNet's fist runs.

python -m benchmarks.physionet RECORDINGS FOLDS

Both are as for ``benchmarks.population``, which fills FOLDS.
"""

import os
import sys
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.metrics import balanced_accuracy_score
from threadpoolctl import threadpool_limits

from bci_limb_nodes import load_model, read, train
from bci_limb_nodes.adaptation.offline import adapted_decisions
from bci_limb_nodes.decoding.annotations import UNLABELLED, cue_annotations
from bci_limb_nodes.decoding.imagery.population import PATH_VARIABLE
from bci_limb_nodes.errors import InputWarning
from bci_limb_nodes.evaluation.assessment import Decide, plain_decisions
from bci_limb_nodes.evaluation.trace import Trace, trace
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.signals.blocks import REST
from benchmarks.population import LABELS, find_people

#: The runs to train on, the labels, and whether to try self-training too.
CASES = {
    "Fists as one switch": ((3, 4, 7, 8), {"T0": "rest", "T1": "grasp", "T2": "grasp"}, False),
    "Left and right fist": ((3, 4, 7, 8), LABELS, True),
    "On two minutes of calibration": ((4,), LABELS, True),
    "On none": ((), LABELS, False),
}
TEST_RUNS, IDLE_RUNS = (11, 12), (1, 2)
COLUMNS = ("Accuracy", "Answered", "Misanswered", "False starts a minute", "Idle starts a minute", "Delay", "Usable")
#: A start this soon after a cue cannot be an answer to it.
_TOO_SOON_S = 0.05


def traces(model: Model, paths: Sequence[Path], labels: Mapping[str, str], decide: Decide) -> list[Trace]:
    recordings = map(read, paths)
    return [trace(each, cue_annotations(each, labels), decide(model, each, 0.0), model.classes) for each in recordings]


def figures(model: Model, tests: Sequence[Trace], idle: Sequence[Trace]) -> list[float]:
    """One person's, in the order of ``COLUMNS``. NaN where there is none."""
    rows = np.hstack([(each.targets, each.probabilities.argmax(axis=1), each.starts) for each in tests])
    targets, named, starts = rows[:, rows[0] != UNLABELLED]
    delays_s, n_wrong, n_cues = [], 0, 0
    for each, cue in ((own, cue) for own in tests for cue in own.annotations.cues if cue.label != REST):
        n_cues += 1
        after_s = each.times_s - cue.onset_s
        for first in np.flatnonzero(each.starts & (after_s >= _TOO_SOON_S) & (after_s <= cue.duration_s))[:1]:
            right = model.classes[each.commands[first]] == cue.label
            delays_s += [after_s[first]] * right
            n_wrong += not right
    per_minute, answered, misanswered = 60 / model.layout.hop_s, len(delays_s) / n_cues, n_wrong / n_cues
    false_starts = per_minute * starts[targets == model.classes.index(REST)].mean()
    return [
        balanced_accuracy_score(targets, named),
        answered,
        misanswered,
        false_starts,
        per_minute * np.concatenate([each.starts for each in idle]).mean() if idle else np.nan,
        np.median(delays_s) if delays_s else np.nan,
        answered >= 0.7 and misanswered <= 0.1 and false_starts <= 2,
    ]


def main(recordings: Path, folds: Path) -> None:
    results = defaultdict(list)
    for person, runs in find_people(recordings).items():
        os.environ[PATH_VARIABLE] = str(folds / f"{person}.model")
        tests, idle = ([runs[run] for run in numbers if run in runs] for numbers in (TEST_RUNS, IDLE_RUNS))
        for name, (trained, labels, adapts) in CASES.items():
            model = train([runs[run] for run in trained], labels) if trained else load_model("population")
            ways = {"": plain_decisions} | (
                {", --adapt self": partial(adapted_decisions, rule="self")} if adapts else {}
            )
            for way, decide in ways.items():
                results[name + way].append(
                    figures(model, *(traces(model, own, labels, decide) for own in (tests, idle)))
                )
    print(f"| | {' | '.join(COLUMNS)} |\n|{'---|' * (len(COLUMNS) + 1)}")
    for name, rows in results.items():
        *means, delays_s, usable = np.transpose(rows)
        cells = *np.nanmean(means, axis=1), np.nanmedian(delays_s), usable.sum(), len(usable)
        print("| {} | {:.1%} | {:.0%} | {:.0%} | {:.2f} | {:.2f} | {:.1f} s | {:g} of {} |".format(name, *cells))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", InputWarning)
    with threadpool_limits(1):
        main(*map(Path, sys.argv[1:]))
