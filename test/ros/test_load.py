"""A long, heavy run of the whole graph. docs/validation.md shows what this prints."""

import shutil
import time
from pathlib import Path

import pytest

from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.models.file import save_model
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.training.fit import train

DURATION_S = 3600


def resident_mb(process):
    return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * 4096 / 1e6


@pytest.mark.slow
def test_an_hour_of_64_channels_at_1_khz_loses_no_sample_and_keeps_memory_flat(spawn, tmp_path):
    model, bag, source = tmp_path / "model", tmp_path / "bag", "sim:channels=64,rate=1000,drift=0.5"
    save_model(train([simulated_recording(eeg_channels=64, eeg_rate_hz=1000.0)]), model)
    options = ["--adapt", "nirs", "--arm", "--record", bag, "--speed", 20, "--duration", DURATION_S, "--headless"]
    run, sizes_mb = spawn.cli("run", "--source", source, "--model", model, *options), []
    while run.poll() is None:
        sizes_mb.append(resident_mb(run))
        time.sleep(1)
    assert run.returncode == 0, run.output()

    n_samples = 0
    for block in open_recording(bag).stream("eeg").blocks():
        assert block.first_index == n_samples
        n_samples = block.end_index
    counts = {topic: count for (topic, _), count in Bag(bag).topics().items()}
    shutil.rmtree(bag)
    warm_mb, last_mb = max(sizes_mb[: len(sizes_mb) // 4]), max(sizes_mb)
    print(f"\n{len(sizes_mb)} s; {warm_mb:.0f} MB after a quarter, {last_mb:.0f} MB at most; messages: {counts}")
    assert n_samples == 1000 * DURATION_S + 1 and counts["/intent"] == 12.5 * DURATION_S
    assert counts["/weight_updates"] > 10 and last_mb < 1.03 * warm_mb
