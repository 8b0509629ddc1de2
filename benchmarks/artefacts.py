"""Prints the table in docs/validation.md: ``riemann`` where eyes and muscles are weak, and strong."""

import json
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from unittest import mock

import numpy as np
from threadpoolctl import threadpool_limits

from bci_limb_nodes.decoding.imagery.riemann import Riemann
from bci_limb_nodes.errors import InputWarning
from bci_limb_nodes.signals.channels import canonical
from benchmarks import RECORDINGS
from benchmarks.decoders import measure, read_eeg


def central(available: Sequence[str]) -> list[str]:
    return [name for name in available if re.fullmatch(r"(FC|C|CP)[Z1-4]", canonical(name))]


VARIANTS: dict[str, tuple[list[list[float]], Callable[[Sequence[str]], list[str]]]] = {
    "As it is": (Riemann.DEFAULTS["bands_hz"], Riemann.choose_channels),
    "Only 8 to 20 Hz, over the motor cortex": ([[8, 13], [13, 20]], central),
    "Only 1 to 4 Hz (eyes)": ([[1, 4]], Riemann.choose_channels),
    "Only 35 to 45 Hz (muscles)": ([[35, 45]], Riemann.choose_channels),
}


def main() -> None:
    if not (RECORDINGS / "tasks.json").is_file():
        sys.exit(f"{RECORDINGS}: has no tasks.json. Put the public recordings there.")
    warnings.simplefilter("ignore", InputWarning)
    threadpool_limits(1)
    accuracies: dict[str, list[float]] = {name: [] for name in VARIANTS}
    for task in json.loads((RECORDINGS / "tasks.json").read_text(encoding="utf-8-sig")):
        earlier, later = ([read_eeg(RECORDINGS / file) for file in task[part]] for part in ("train", "test"))
        for name, (bands_hz, choose) in VARIANTS.items():
            changes = {"DEFAULTS": {**Riemann.DEFAULTS, "bands_hz": bands_hz}, "choose_channels": staticmethod(choose)}
            with mock.patch.multiple(Riemann, **changes):
                accuracies[name].append(measure("riemann", earlier, later, task["labels"])[0])
    print("| `riemann` | Accuracy | Best task |\n|---|---|---|")
    for name, values in accuracies.items():
        print(f"| {name} | {np.mean(values):.3f} | {max(values):.2f} |")


if __name__ == "__main__":
    main()
