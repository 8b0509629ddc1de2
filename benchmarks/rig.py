"""What the benchmarks of the running graph share."""

import gc
import os
import select
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from bci_limb_nodes.hardware.drivers.maestro import GET_ERRORS, SET_TARGET
from bci_limb_nodes.models.file import save_model
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.training.fit import train
from support.domains import claim_domain
from support.maestro import Maestro
from support.processes import Processes


class Port(Maestro):
    """An emulated Maestro that notes when a command's bytes come.

    The hardware node also writes targets 50 times a second by itself, but each of those follows a request for errors.
    """

    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        super().__init__(folder)
        self.commands_s: list[float] = []
        self._asked = False

    def fileno(self) -> int:
        return int(self._ends[0])

    def serve(self, now_s: float) -> None:
        data = os.read(self.fileno(), 4096)
        for code, channel in zip(data, data[1:] + b"\xff", strict=True):
            if code == GET_ERRORS:
                self._asked = True
            elif (code, channel) == (SET_TARGET, 0):
                self.commands_s += [now_s] * (not self._asked)
                self._asked = False
        self.outputs = list(self.targets)
        os.write(self.fileno(), self.answer(data))


def serve(ports: Sequence[Port], duration_s: float) -> None:
    end_s = time.perf_counter() + duration_s
    while (left_s := end_s - time.perf_counter()) > 0:
        ready = select.select(ports, [], [], left_s)[0]
        now_s = time.perf_counter()
        for port in ready:
            port.serve(now_s)


def cpu_s(process_id: int) -> float:
    """The processor time that all threads of a process have had."""
    return sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{process_id}/task").glob("*/schedstat")) / 1e9


@cache
def _model() -> Model:
    return train([simulated_recording()])


@contextmanager
def rig() -> Iterator[tuple[Path, Path, Processes]]:
    """A folder, a model of the simulated person in it, and a way to start processes in a ROS domain of their own."""
    with tempfile.TemporaryDirectory() as name, claim_domain() as domain:
        os.environ["ROS_DOMAIN_ID"] = str(domain)
        save_model(_model(), model := Path(name, "model"))
        # This process answers for the emulated device, and a full collection can outlast the watchdog.
        gc.freeze()
        with closing(Processes(Path(name), quiet=True)) as spawn:
            yield Path(name), model, spawn
