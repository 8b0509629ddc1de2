"""Ten times the usual size, beside the usual. ``python -m benchmarks.scale training`` measures only that.

The signals are simulated. Each figure is of one process: its processor time and its peak memory.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from bci_limb_nodes import train
from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.signals.blocks import Block, StreamInfo
from bci_limb_nodes.sources.recording import Recording, Stream
from bci_limb_nodes.sources.simulated import simulated_recording
from support.domains import claim_domain
from support.processes import BCI_LIMB

DAY_SPEED = 200


def report(name: str, *words: object) -> None:
    begun_s = time.monotonic()
    with subprocess.Popen([BCI_LIMB, *map(str, words)], stdout=subprocess.PIPE, text=True) as process:
        told = [line.strip() for line in process.stdout if " decisions" in line or line.startswith("eeg:")]
        usage = os.wait4(process.pid, 0)[2]
    times = f"{time.monotonic() - begun_s:.0f} s | {usage.ru_utime + usage.ru_stime:.0f} s"
    print(f"| {name} | {times} | {usage.ru_maxrss / 1000:.0f} MB | {' '.join(told)} |", flush=True)


def training(folder: Path) -> None:
    for minutes in (15, 150):
        write_recording(simulated_recording(duration_s=60.0 * minutes), bag := folder / f"bag{minutes}", {})
        report(f"Training on {minutes} minutes", "train", bag, "-o", folder / "trained.model")


def dense(folder: Path) -> None:
    """A model of 16 channels at 250 Hz, on a headset that has more of both."""
    usual = simulated_recording(duration_s=120.0, eeg_rate_hz=250.0)
    train(usual).save(folder / "dense.model")

    def blocks(info: StreamInfo) -> Iterator[Block]:
        rng, n_times = np.random.default_rng(0), int(info.rate_hz)
        return (
            Block(info, n * n_times, 20 * rng.standard_normal((len(info.channels), n_times), "f")) for n in range(30)
        )

    for n_channels, rate_hz in ((64, 800.0), (256, 2000.0)):
        info = usual.stream("eeg").info
        info = replace(info, channels=(*info.channels, *(f"E{n}" for n in range(16, n_channels))), rate_hz=rate_hz)
        write_recording(Recording("noise", (Stream(info, partial(blocks, info)),)), bag := folder / f"{n_channels}", {})
        words = "--source", f"file:{bag}", "--model", folder / "dense.model", "--record", f"{bag}_live", "--headless"
        report(f"30 s of {n_channels} channels at {rate_hz:g} Hz, live and recorded", "run", *words)


def day(folder: Path, hours: float = 24.0) -> None:
    train(simulated_recording()).save(model := folder / "day.model")
    for span in (hours / 10, hours):
        words = "--model", model, "--adapt", "nirs", "--record", folder / f"hours{span}", "--headless"
        words += "--speed", DAY_SPEED, "--duration", 3600 * span
        report(f"{span:g} hours with adaptation and recording", "run", "--source", "sim", *words)


if __name__ == "__main__":
    with claim_domain() as domain, tempfile.TemporaryDirectory() as name:
        os.environ["ROS_DOMAIN_ID"] = str(domain)
        print("| Job | Took | Processor | Memory | |\n|---|---|---|---|---|")
        for job in (training, dense, day):
            if job.__name__ in sys.argv[1:] or not sys.argv[1:]:
                job(Path(name))
