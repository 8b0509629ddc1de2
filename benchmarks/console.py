"""Prints the table in docs/validation.md: what the console costs ``bci-limb run``, beside a run without it."""

import io
import os
import tempfile
import time
from contextlib import ExitStack, closing, redirect_stdout
from pathlib import Path

import numpy as np

from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.calibration.demo import calibrate_simulated
from bci_limb_nodes.models.file import save_model
from benchmarks.rig import cpu_s
from support.console import Client, address_of, printed
from support.domains import claim_domain
from support.processes import Processes

MEASURED_S = 20.0
CASES = {
    "`--headless`": None,
    "No browser": None,
    "A browser that has stalled": False,
    "A browser that keeps up": True,
}


def measure(case: str, model: Path, folder: Path) -> str:
    with ExitStack() as stack:
        spawn, flags = stack.enter_context(closing(Processes(folder))), [case.strip("`")] * case.startswith("`")
        process = spawn.cli("run", "--source", "sim", "--model", model, "--arm", "--record", folder / "bag", *flags)
        if CASES[case] is not None:
            client = stack.enter_context(closing(Client(address_of(process))))
            client.connect()
        printed(process, r"\d s +armed")
        begun_ns, begun_s, before_s = time.time_ns(), time.monotonic(), cpu_s(process.pid)
        while time.monotonic() - begun_s < MEASURED_S:
            client.pull() if CASES[case] else time.sleep(0.1)
        share = (cpu_s(process.pid) - before_s) / (time.monotonic() - begun_s)
    delays_ms = [
        (received_ns - message.header.stamp.sec * 10**9 - message.header.stamp.nanosec) / 1e6
        for received_ns, message in Bag(folder / "bag").messages("intent")
        if received_ns > begun_ns
    ]
    usual_ms, worst_ms = np.percentile(delays_ms, [50, 99])
    return f"| {case} | {share:.0%} | {usual_ms:.0f} ms | {worst_ms:.0f} ms |"


def main() -> None:
    with claim_domain() as domain, tempfile.TemporaryDirectory() as scratch:
        os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", ROS_DOMAIN_ID=str(domain))
        save_model(calibrate_simulated("arm")[0], model := Path(scratch, "model"))
        with redirect_stdout(io.StringIO()):  # The processes' own output.
            rows = [measure(case, model, Path(tempfile.mkdtemp(dir=scratch))) for case in CASES]
    print("| Case | Of one core | Sample to decision, median | 99th percentile |\n|---|---|---|---|", *rows, sep="\n")


if __name__ == "__main__":
    main()
