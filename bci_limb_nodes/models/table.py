"""Decisions as a CSV table."""

import csv
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from bci_limb_nodes.decoding.features import WARMING_UP
from bci_limb_nodes.files import as_text, replacing
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import Decision

#: A fault is worth telling of if it touches this share of the decisions.
_NOTABLE = 0.01
_STDOUT = 1


def as_columns(decisions: Iterable[Decision], model: Model) -> dict[str, NDArray[Any]]:
    rows = [_cells(decision) for decision in decisions]
    return {name: np.array([row[place] for row in rows]) for place, name in enumerate(_column_names(model))}


def _column_names(model: Model) -> list[str]:
    graded = model.teacher == "emg" or model.decoder.kind == "emg"
    return ["time", "label", "command", *(f"p_{name}" for name in model.classes)] + ["effort"] * graded


def _cells(decision: Decision) -> list[Any]:
    return [decision.time_s, decision.label, decision.command, *decision.probabilities.tolist(), decision.effort]


def write_table(decisions: Iterable[Decision], model: Model, path: Path) -> list[str]:
    """Write one row for each decision, whole or not at all. Gives what the user should know about the signal."""
    faults: Counter[str] = Counter()
    n_rows = n_bridged = n_warming = 0
    with _opened(path) as file:
        table = csv.writer(file)
        table.writerow(names := _column_names(model))
        for decision in decisions:
            numbers = [f"{value:.9f}" for value in _cells(decision)[3 : len(names)]]
            table.writerow([repr(decision.time_s), as_text(decision.label), as_text(decision.command), *numbers])
            row, n_rows, n_bridged = decision.row, n_rows + 1, n_bridged + decision.row.bridged
            faults.update(f"{name} was bad, and left out of" for name in row.bad_channels)
            if row.hold == WARMING_UP:
                n_warming += 1
            elif row.hold:
                faults[f"Rest was forced ({row.hold}) in"] += 1
    if n_warming == n_rows:
        return [f"has no unbroken {model.decoder.window_s:g} s of signal, so nothing was decoded. Record for longer."]
    notes = [
        f"{fault} {n / n_rows:.0%} of the decisions." for fault, n in faults.most_common() if n >= _NOTABLE * n_rows
    ]
    return notes + [f"Lost samples were bridged in {n_bridged} decisions."] * bool(n_bridged)


@contextmanager
def _opened(path: Path) -> Iterator[TextIO]:
    if _is_stdout(path):
        # The shell may have sent it to the end of a file, which opening it by name would empty.
        with open(_STDOUT, "w", newline="", encoding="utf-8", closefd=False) as file:
            yield file
    else:
        with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
            yield file


def _is_stdout(path: Path) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(_STDOUT))
    except OSError:
        return False
