"""How long a user waits for the program."""

import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from itertools import pairwise

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.sources.simulated import simulated_recording
from benchmarks.rig import rig
from support.processes import bci_limb
from support.waiting import wait_until


def seconds(action: Callable[[], object], n_times: int = 1) -> float:
    starts_s = [time.perf_counter()]
    for _ in range(n_times):
        action()
        starts_s.append(time.perf_counter())
    return statistics.median(after - before for before, after in pairwise(starts_s))


def measure() -> dict[str, float]:
    with rig() as (folder, model, spawn):
        write_recording(simulated_recording(duration_s=900), folder / "session", {})
        figures = {
            "help_s": seconds(lambda: bci_limb("--help"), 9),
            "help_bare_python_s": seconds(lambda: subprocess.run([sys.executable, "-c", ""], check=True), 9),
            "train_15_min_s": seconds(lambda: bci_limb("train", folder / "session", "-o", folder / "trained")),
        }
        run = spawn.cli("run", "--source", "sim", "--model", model, "--arm", "--record", folder / "bag")
        wait_until(lambda: " s  armed" in run.output(), "the graph")
        figures["ctrl_c_s"] = seconds(lambda: (run.send_signal(signal.SIGINT), run.wait()))
        return figures
