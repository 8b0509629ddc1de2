"""The share of one core that the whole headless graph takes, with adaptation, recording and a serial driver."""

import time

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.sources.simulated import simulated_recording
from benchmarks.rig import Port, cpu_s, rig, serve

WARM_UP_S, MEASURED_S = 20.0, 40.0


def measure() -> dict[str, float]:
    with rig() as (folder, model, spawn), Port(folder / "port") as port:
        # From a bag, since making up the signals is no part of the graph's work.
        write_recording(simulated_recording(seed=2, duration_s=2 * (WARM_UP_S + MEASURED_S)), folder / "session", {})
        run = spawn.cli(
            *("run", "--source", f"file:{folder / 'session'}", "--model", model, "--adapt", "nirs", "--headless"),
            *("--driver", f"maestro:{port.port}", "--arm", "--record", folder / "bag"),
        )
        serve([port], WARM_UP_S)
        port.commands_s.clear()
        before_s, spent_s = time.perf_counter(), cpu_s(run.pid)
        serve([port], MEASURED_S)
        if run.poll() is not None or len(port.commands_s) < 10 * MEASURED_S:
            raise RuntimeError(f"the graph did not drive the limb throughout:\n{run.output()}")
        return {"cpu_share": (cpu_s(run.pid) - spent_s) / (time.perf_counter() - before_s)}
