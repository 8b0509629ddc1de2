"""Prints the wall-clock figures of docs/validation.md. The Arduino is emulated.

python -m benchmarks.stopping [TRIALS]   the time to stop after each fault
python -m benchmarks.stopping busy       ten minutes armed, with every core kept busy
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import islice, pairwise, repeat
from pathlib import Path

from bci_limb_nodes.ros.messages.signals import nanoseconds
from support.domains import claim_domain
from support.stopping import FAULTS, MovingGraph

BUSY_S = 600


def stop_times(graph: MovingGraph, n_trials: int) -> None:
    print(f"| Event | Median of {n_trials}, ms | Worst, ms |\n|---|---|---|")
    # To the limb, a node that is killed is one that is frozen, and it takes far longer to mend.
    for fault in (fault for fault in FAULTS if "killed" not in fault.name):
        times_s = list(islice(filter(None, map(graph.measure, repeat(fault))), n_trials))
        print(f"| {fault.name} | {1000 * statistics.median(times_s):.0f} | {1000 * max(times_s):.0f} |", flush=True)


def false_trips(graph: MovingGraph) -> None:
    loads = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in os.sched_getaffinity(0)]
    try:
        graph.get_moving()
        n_changes = len(graph.safety)
        time.sleep(BUSY_S)
    finally:
        for load in loads:
            load.kill()
    stamps_ms = [nanoseconds(message.header.stamp) / 1e6 for message in list(graph.joint_states)]
    gaps_ms = [after - before for before, after in pairwise(stamps_ms)]
    print(f"Trips: {[state.reason for state in graph.safety[n_changes:]]}")
    print(f"{len(gaps_ms)} ticks. Longest gap: {max(gaps_ms):.0f} ms. Over 80 ms: {sum(gap > 80 for gap in gaps_ms)}")


def main(task: str = "50") -> None:
    with claim_domain() as domain, tempfile.TemporaryDirectory() as folder:
        os.environ |= {"ROS_DOMAIN_ID": str(domain), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
        with MovingGraph(Path(folder)) as graph:
            false_trips(graph) if task == "busy" else stop_times(graph, int(task))


if __name__ == "__main__":
    main(*sys.argv[1:])
