"""Rehabilitation: each attempt brings one assisted repetition, and the therapist gets a log of them."""

import csv
import random
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

from bci_limb_nodes.control.choosing import Signal
from bci_limb_nodes.control.shared import Phase, SharedControl
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.files import as_text
from bci_limb_nodes.robots.profile import Profile

#: A sham repetition comes this long after the last.
_SHAM_WAIT_S = (3.0, 9.0)


class Rehabilitation(SharedControl):
    """With ``sham``, repetitions come at random and attempts start none. The wearer can still pause."""

    def __init__(self, profile: Profile, signal: Signal) -> None:
        super().__init__(profile, signal)
        self._path, self._rng = Path(self._choosing.log), random.Random()
        self._wait_s = self._rng.uniform(*_SHAM_WAIT_S)
        self._write([])

    def step(
        self, efforts: Mapping[str, float], leads: Sequence[float], time_s: float, positions: Mapping[str, float]
    ) -> dict[str, float]:
        n_before, sham = len(self.chosen), self._choosing.sham
        if sham and leads and self._actions and self.phase is Phase.CHOOSING:
            # Mild evidence of rest, whatever the person does.
            leads = [-0.1] * len(leads)
            if self._phase_s > self._wait_s:
                self._wait_s = self._rng.uniform(*_SHAM_WAIT_S)
                self.begin(self._rng.choice(list(self._actions)))
        targets = super().step(efforts, leads, time_s, positions)
        if len(self.chosen) > n_before:
            when = datetime.now().astimezone().isoformat(timespec="seconds")
            self._write(
                [when, f"{time_s:.2f}", len(self.chosen), as_text(self.chosen[-1]), "sham" if sham else "attempt"]
            )
        return targets

    def _write(self, row: Sequence[object]) -> None:
        try:
            with self._path.open("a", newline="", encoding="utf-8") as file:
                heading = [] if file.tell() else [["date", "time_s", "repetition", "action", "trigger"]]
                csv.writer(file).writerows(heading + [list(row)] * bool(row))
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}. Choose another log.") from error
