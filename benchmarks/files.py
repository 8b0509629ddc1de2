"""Peak memory and CPU time of reading a short and a long recording. Prints the table in docs/validation.md."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.signals.blocks import Block, Cue, StreamInfo
from bci_limb_nodes.sources.export import export_recording
from bci_limb_nodes.sources.recording import Recording, Stream

INFO = StreamInfo("eeg", ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"), 125.0, "uV")
MINUTE = np.random.default_rng(0).normal(0, 20, (8, 60 * 125)).astype(np.float32)
OURS = "from bci_limb_nodes.sources.files import open_recording\nfor _ in open_recording(path).blocks(): pass"
MNE = "MNE, whole", "import mne\nmne.io.read_raw(path, preload=True, verbose='error')"
PEERS = {
    ".csv": ("NumPy, whole", "import numpy\nnumpy.loadtxt(path, delimiter=',', skiprows=2)"),
    ".edf": MNE,
    ".fif": MNE,
    ".mcap": (
        "rosbags, streaming",
        "from rosbags.highlevel import AnyReader\nwith AnyReader([path]) as bag:\n"
        " for topic, _, data in bag.messages(): bag.deserialize(data, topic.msgtype)",
    ),
}
# The peak in a child's resource usage would include this process's.
PROGRAM = "import pathlib, sys\npath = pathlib.Path(sys.argv[1])\n{}\nprint(open('/proc/self/status').read())"


def write(path: Path, n_minutes: int) -> Path:
    stream = Stream(INFO, lambda: (Block(INFO, i * MINUTE.shape[1], MINUTE) for i in range(n_minutes)))
    recording = Recording("noise", (stream,), tuple(Cue(10.0 * i, 4.0, "left") for i in range(6 * n_minutes)))
    if path.suffix == ".mcap":
        path = path.with_suffix("")
        write_recording(recording, path, {})
    elif path.suffix == ".csv":
        rows = "".join(",".join(f"{value:.2f}" for value in row) + "\n" for row in MINUTE.T)
        with path.open("w") as file:
            file.writelines([f"# fs = {INFO.rate_hz}\n{','.join(INFO.channels)}\n", *[rows] * n_minutes])
    else:
        export_recording(recording, path)
    return path


def measure(code: str, path: Path) -> str:
    before = os.times()
    status = subprocess.check_output([sys.executable, "-c", PROGRAM.format(code), path], text=True)
    after = os.times()
    cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
    return f"{int(status.partition('VmHWM:')[2].split()[0]) / 1024:.0f} MB, {cpu_s:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=10)
    parser.add_argument("--only", choices=list(PEERS))
    arguments = parser.parse_args()
    hours = arguments.hours
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"| Format | 1 hour | {hours} hours | Peer, {hours} hours |\n|---|---|---|---|")
    for suffix in [arguments.only] if arguments.only else PEERS:
        peer, code = PEERS[suffix]
        with tempfile.TemporaryDirectory() as folder:
            short, long = write(Path(folder) / f"short{suffix}", 60), write(Path(folder) / f"long{suffix}", 60 * hours)
            cells = suffix[1:], measure(OURS, short), measure(OURS, long), f"{measure(code, long)} ({peer})"
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
