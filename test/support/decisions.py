"""Compares the decisions of the live graph with the rows of ``decode``."""

import csv

import pytest

from support.processes import bci_limb


def decoded_rows(recording, model, folder, *options):
    bci_limb("decode", recording, "--model", model, *options, "-o", folder / "decisions.csv")
    with (folder / "decisions.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def assert_same_decisions(intents, rows):
    assert len(intents) == len(rows) > 0
    for intent, row in zip(intents, rows, strict=True):
        assert (intent.time_s, intent.label, intent.command) == (float(row["time"]), row["label"], row["command"])
        expected = [float(row[f"p_{name}"]) for name in intent.classes]
        assert list(intent.probabilities) == pytest.approx(expected, abs=1e-6)
