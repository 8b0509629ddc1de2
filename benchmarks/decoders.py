"""Prints the measured columns of the table in docs/validation.md.

Each task in tasks.json trains on earlier runs of one person and decodes later ones. The newest decision is read every
0.25 s, from 1 s after a cue's onset until its end.
"""

import argparse
import json
import sys
import time
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from sklearn.metrics import balanced_accuracy_score
from threadpoolctl import threadpool_limits

from bci_limb_nodes.errors import InputWarning
from bci_limb_nodes.evaluation.comparison import contenders
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.blocks import REST
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.recording import Recording, Stream
from bci_limb_nodes.training.fit import train
from benchmarks import RECORDINGS

STEP_S, SETTLE_S = 0.25, 1.0


def read_eeg(path: Path) -> Recording:
    recording = open_recording(path)
    stream = recording.stream("eeg")
    blocks = list(stream.blocks())
    return replace(recording, streams=(Stream(stream.info, lambda: iter(blocks)),), duration_s=blocks[-1].newest_s)


def readings(model: Model, recording: Recording, labels: Mapping[str, str]) -> list[tuple[str, str, str]]:
    """The cued class, the likeliest class and the command, at each scored time."""
    decisions = list(Pipeline(model).run(replace(recording, cues=())))
    times_s = np.arange(SETTLE_S, recording.duration_s, STEP_S)
    cued = np.full(len(times_s), "", object)
    for cue in recording.cues:
        if cue.label in labels:
            cued[(times_s >= cue.onset_s + SETTLE_S) & (times_s <= cue.end_s)] = labels[cue.label]
    newest = np.searchsorted([decision.time_s for decision in decisions], times_s, side="right") - 1
    return [(name, decisions[at].label, decisions[at].command) for name, at in zip(cued, newest, strict=True) if name]


def measure(
    decoder: str, earlier: Sequence[Recording], later: Sequence[Recording], labels: Mapping[str, str]
) -> list[float]:
    """Accuracy, right, wrong, restless, and the seconds of CPU that training took."""
    started_s = time.process_time()
    model = train(earlier, labels, decoder)
    training_s = time.process_time() - started_s
    cued, likeliest, command = np.array([row for each in later for row in readings(model, each, labels)]).T
    moving, moved = cued != REST, command != REST
    shares = (command == cued)[moving], (moved & (command != cued))[moving], moved[~moving]
    return [balanced_accuracy_score(cued, likeliest), *(share.mean() for share in shares), training_s]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("decoders", nargs="*", help="every EEG decoder if none is named")
    parser.add_argument("--data", type=Path, default=RECORDINGS, help="the folder that holds tasks.json")
    options = parser.parse_args()
    if not (options.data / "tasks.json").is_file():
        sys.exit(f"{options.data}: has no tasks.json. Name the folder of the recordings with --data.")
    warnings.simplefilter("ignore", InputWarning)
    threadpool_limits(1)
    names = options.decoders or contenders()
    results: dict[str, list[list[float]]] = {name: [] for name in names}
    for task in json.loads((options.data / "tasks.json").read_text(encoding="utf-8-sig")):
        earlier, later = ([read_eeg(options.data / file) for file in task[part]] for part in ("train", "test"))
        for name in names:
            results[name].append(measure(name, earlier, later, task["labels"]))
        print(f"{task['name']}:", *(f"{name} {rows[-1][0]:.3f}" for name, rows in results.items()), file=sys.stderr)
    print(
        "| Decoder | Accuracy | Worst to best task | Right | Wrong | Restless | Training |", "|---" * 7 + "|", sep="\n"
    )
    for name, rows in results.items():
        (accuracy, right, wrong, restless, training_s), tasks = np.mean(rows, axis=0), [row[0] for row in rows]
        print(
            f"| `{name}` | {accuracy:.3f} | {min(tasks):.2f} to {max(tasks):.2f} | {right:.3f} | {wrong:.3f} "
            f"| {restless:.3f} | {training_s:.1f} s |"
        )


if __name__ == "__main__":
    main()
