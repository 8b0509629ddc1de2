"""Prints the figures of docs/validation.md.

    python -m benchmarks.assistive [--trials trials.csv]

The simulated people are others than those on whom the decoders' constants were chosen.
"""

import argparse
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from bci_limb_nodes.calibration.demo import simulated_session
from bci_limb_nodes.calibration.protocol import load_protocol
from bci_limb_nodes.evaluation.assessment import assess
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.blocks import REST, Block
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.recording import Recording, Stream
from bci_limb_nodes.sources.simulated.gestures import gesture_recording
from bci_limb_nodes.training.fit import train
from benchmarks import RECORDINGS

TRIALS = RECORDINGS / "gaze" / "trials.csv"
#: The file states no rate. At this one, its hum is at 50 Hz.
TRIALS_RATE_HZ = 165.0
FIRST_PERSON = 200
#: The protocol, the decoder, the people, and for each the rounds of gestures and the minutes of everyday movement.
SIMULATED = (
    ("wheelchair", "head", 12, 25, 20),
    ("room", "head", 4, 50, 10),
    ("keyboard", "gaze-eog", 4, 20, 10),
    ("keyboard", "gaze-eeg", 4, 20, 10),
    ("keyboard_qwerty", "gaze-eog", 4, 4, 10),
    ("keyboard_qwerty", "gaze-eeg", 2, 4, 10),
)


def spliced(recording: Recording, numbers: Sequence[int]) -> Recording:
    """Some trials, end to end in this order, as one stream."""
    stream = recording.stream("eog")
    trials = np.split(np.hstack([block.samples for block in stream.blocks()]), len(recording.cues), axis=1)
    block = Block(stream.info, 0, np.hstack([trials[number] for number in numbers]))
    cues = (replace(recording.cues[place], label=recording.cues[number].label) for place, number in enumerate(numbers))
    return Recording(recording.name, (Stream(stream.info, lambda: iter([block])),), tuple(cues))


def real(path: Path) -> None:
    recording = open_recording(path, ReadOptions(TRIALS_RATE_HZ))
    print("| Real EOG, five classes | Trials | Right | Wrong |\n|---|---|---|---|")
    score = train([recording], decoder="gaze-eog").score
    print(f"| In the file's order, four folds | {score.n_cues} | {score.right:.0%} | {score.wrong:.0%} |")
    numbers, rng, scores = np.arange(len(recording.cues)), np.random.default_rng(0), []
    for fold in range(4):
        held_out = numbers % 20 // 5 == fold
        model = train([spliced(recording, rng.permutation(numbers[~held_out]).tolist())], decoder="gaze-eog")
        scores.append(assess(model, [spliced(recording, rng.permutation(numbers[held_out]).tolist())]).metrics.score)
    right, wrong = np.mean([(each.right, each.wrong) for each in scores], axis=0)
    print(f"| The same folds, each a shuffled stream of its own | {len(numbers)} | {right:.0%} | {wrong:.0%} |\n")


def simulated(name: str, decoder: str, n_people: int, n_rounds: int, minutes: int) -> None:
    protocol, results = load_protocol(name), []
    for person in range(FIRST_PERSON, FIRST_PERSON + n_people):
        model = train([simulated_session(protocol, person)], decoder=decoder)
        classes = model.layout.classes
        metrics = assess(model, [gesture_recording(classes, n_rounds, person=person, seed=1)]).metrics
        everyday = gesture_recording(classes, 0, 60 * minutes, person=person, seed=2)
        n_false = sum(decision.command != REST for decision in Pipeline(model).run(everyday))
        results.append((metrics.score.right, metrics.score.wrong, 10 * n_false / minutes, metrics.cue_to_movement_s))
    (right, wrong, false, delay_s), columns = np.mean(results, axis=0), np.transpose(results)
    print(
        f"| `{name}`, `{decoder}` | {n_people * n_rounds * (len(classes) - 1)} by {n_people} "
        f"| {right:.1%} ({columns[0].min():.0%}) | {wrong:.1%} | {false:.2f} ({columns[2].max():.1f}) "
        f"in {n_people * minutes} min | {delay_s:.1f} s |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the head and gaze decoders.")
    parser.add_argument("--trials", type=Path, default=TRIALS, help="the real EOG trials")
    trials = parser.parse_args().trials
    threadpool_limits(1)
    warnings.filterwarnings("ignore", "No cue asks for rest")
    if trials.is_file():
        real(trials)
    else:
        print(f"The real trials are left out, since {trials} is not there.\n")
    print(
        "| Simulated | Gestures by people | Right (worst person) | Wrong | False in 10 min (worst) | Cue to command |"
    )
    print("|---|---|---|---|---|---|")
    for row in SIMULATED:
        simulated(*row)


if __name__ == "__main__":
    main()
