"""The tasks, replayed from real people's test runs, each with its controls.

python -m benchmarks.tasks SUITE [FOLDS]

FOLDS holds the population models without each person, from ``benchmarks.population``. The suite switch needs them.
"""

import json
import os
import sys
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np

from bci_limb_nodes import read, train
from bci_limb_nodes.decoding.imagery.population import PATH_VARIABLE
from bci_limb_nodes.tasks.catalogue import open_task
from bci_limb_nodes.tasks.replay import replay_trials
from bci_limb_nodes.tasks.splice import CueSplicer
from bci_limb_nodes.tasks.task import summarise
from benchmarks import RECORDINGS

N_TRIALS, N_CONTROLS, SEED = 9, 3, 1


def main(suite: str, folds: str = "") -> None:
    warnings.simplefilter("ignore")
    ways = [("drink", True, False), ("drink", True, True), ("drink", False, False)]
    ways += [("targets", False, False), ("targets", False, True), ("targets", True, False)] * (suite == "forearm")
    results = defaultdict(list)
    for person in json.loads((RECORDINGS / "suites.json").read_text())[suite]:
        if folds:
            os.environ[PATH_VARIABLE] = str(Path(folds, f"{person['name']}.model"))
        model = train([RECORDINGS / name for name in person["train"]], person["labels"], decoder=person.get("decoder"))
        tests = [read(RECORDINGS / name) for name in person["test"]]
        for name, assisted, shuffled in ways:
            task, splicer = (
                open_task(name, "", model.signal.movements, SEED),
                CueSplicer(model, tests, person["labels"], SEED),
            )
            n_trials = N_CONTROLS if shuffled or assisted != task.ASSISTED else N_TRIALS
            results[name, assisted, shuffled].append(
                summarise(list(replay_trials(task, model, splicer, n_trials, assisted, shuffled)))
            )
    for (name, assisted, shuffled), rows in results.items():
        means = {key: np.mean([row[key] for row in rows if row[key] is not None] or [np.nan]) for key in rows[0]}
        print(name, "assisted" * assisted, "shuffled" * shuffled, {key: round(float(x), 2) for key, x in means.items()})


if __name__ == "__main__":
    main(*sys.argv[1:])
