"""The share of one core that the whole headless graph takes, with adaptation, recording and a serial driver."""

import time
from collections.abc import Sequence
from typing import Any

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.graph import GraphSettings, describe_graph
from bci_limb_nodes.sources.simulated import simulated_recording
from benchmarks.rig import Port, cpu_s, rig, serve

WARM_UP_S, MEASURED_S = 15.0, 25.0


def share(port: Port, processes: Sequence[Any]) -> float:
    serve([port], WARM_UP_S)
    port.commands_s.clear()
    before_s, spent_s = time.perf_counter(), sum(cpu_s(each.pid) for each in processes)
    serve([port], MEASURED_S)
    if any(each.poll() is not None for each in processes) or len(port.commands_s) < 10 * MEASURED_S:
        raise RuntimeError(f"the graph did not drive the limb throughout:\n{processes[0].output()}")
    return (sum(cpu_s(each.pid) for each in processes) - spent_s) / (time.perf_counter() - before_s)


def measure() -> dict[str, float]:
    """As one process with all of that, and as the plain bringup of the launch file, with a process for each node."""
    figures = {}
    for key in ("cpu_share", "launch_cpu_share"):
        with rig() as (folder, model, spawn), Port(folder / "port") as port:
            # From a bag, since making up the signals is no part of the graph's work.
            write_recording(
                simulated_recording(seed=2, duration_s=2 * (WARM_UP_S + MEASURED_S)), folder / "session", {}
            )
            source, driver = f"file:{folder / 'session'}", f"maestro:{port.port}"
            if key == "cpu_share":
                words = "--adapt", "nirs", "--headless", "--driver", driver, "--arm", "--record", folder / "bag"
                processes = [spawn.cli("run", "--source", source, "--model", model, *words)]
            else:
                nodes = describe_graph(GraphSettings((source,), str(model), driver=driver, arm=True))
                processes = [spawn(node.name, **node.parameters) for node in nodes]
            figures[key] = share(port, processes)
    return figures
