"""Measures the loop, each figure beside its peer. The last line is one JSON object. docs/validation.md explains them.

Name some parts to run only those: ``python -m benchmarks decision latency``.
"""

import json
import os
import sys
from importlib import import_module

PARTS = ("decision", "latency", "cpu", "commands", "delay", "emg_delay")


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no benchmark called {', '.join(sorted(unknown))}. Choose from: {', '.join(PARTS)}.")
    # Before NumPy and ROS are loaded.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    for name in ("ROS_STATIC_PEERS", "BCI_LIMB_DISCOVERY_RANGE"):
        os.environ.pop(name, None)
    figures: dict[str, float] = {}
    for part in sys.argv[1:] or PARTS:
        measured = {key: float(f"{value:.3g}") for key, value in import_module(f"benchmarks.{part}").measure().items()}
        print(*(f"{key:34}{value:g}" for key, value in measured.items()), sep="\n", flush=True)
        figures |= measured
    print(json.dumps(figures))


main()
