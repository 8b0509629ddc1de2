"""train --teacher emg, evaluate, compare, library and --mirror, as a user runs them."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.models.mirror import mirrored
from bci_limb_nodes.models.pipeline import Pipeline
from support.processes import bci_limb
from support.sessions import model_of, session


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    for seed in (1, 2):
        write_recording(session(seed=seed), folder / f"run{seed}", {})
    for person in (0, 1):
        save_model(model_of(person), folder / f"person{person}.model")
    return folder


def test_a_model_that_the_emg_taught_is_evaluated_with_its_joint_error(folder):
    model, report = folder / "emg.model", folder / "report.html"
    trained = bci_limb(
        "train", folder / "run1", "--teacher", "emg", "--labels", "biceps=right,triceps=left", "-o", model
    )
    assert "biceps (right), triceps (left)" in trained.stdout
    done = bci_limb("evaluate", folder / "run1", folder / "run2", "--model", model, "--json", "--report", report)
    figures = json.loads(done.stdout)
    assert figures["chance"] < figures["interval"][0] <= figures["balanced_accuracy"]
    assert figures["joint_error"] < figures["still_joint_error"]
    assert figures["trained_on"] == [str(folder / "run1")] and "trained on" in done.stderr
    assert "Joint error" in report.read_text(encoding="utf-8")


def test_evaluate_says_why_it_could_not_adapt(folder):
    save_model(replace(model_of(), parts={}), bare := folder / "bare.model")
    done = bci_limb("evaluate", folder / "run2", "--model", bare, "--adapt", "nirs")
    assert "no NIRS teacher" in done.stderr and "False starts" in done.stdout


def test_a_report_never_replaces_the_model(folder):
    model = folder / "person0.model"
    done = bci_limb("evaluate", folder / "run2", "--model", model, "--report", model, check=False)
    assert done.returncode and "would be lost" in done.stderr


def test_decode_mirrors_on_request(folder, tmp_path):
    bci_limb("decode", folder / "run2", "--model", folder / "person0.model", "--mirror", "-o", tmp_path / "out.csv")
    with (tmp_path / "out.csv").open() as file:
        written = [float(row["p_rest"]) for row in csv.DictReader(file)]
    wanted = [each.probabilities[0] for each in Pipeline(mirrored(model_of())).run(session(seed=2))]
    np.testing.assert_allclose(written, wanted, atol=1e-6)


def test_compare_gives_the_score_that_train_gives(folder):
    done = bci_limb("compare", folder / "run1", "--decoder", "csp-lda", "--decoder", "riemann", "--json")
    accuracies = {row["decoder"]: row["score"]["balanced_accuracy"] for row in json.loads(done.stdout)["decoders"]}
    assert list(accuracies.values()) == sorted(accuracies.values(), reverse=True) and len(accuracies) == 2
    assert accuracies["riemann"] == pytest.approx(model_of().score.balanced_accuracy)


def test_models_are_stored_matched_and_removed(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("BCI_LIMB_LIBRARY", str(tmp_path / "library"))
    for person in (0, 1):
        bci_limb("library", "add", folder / f"person{person}.model")
    assert "Verdict" in bci_limb("library", "show", "person1").stdout
    matched = bci_limb("library", "match", folder / "run1", "--blend", "-o", tmp_path / "blend.model")
    assert matched.stdout.startswith("Nearest: person0")
    assert "not of this person" in load_model(tmp_path / "blend.model").held_out
    bci_limb("library", "remove", "person0")
    assert [line.split()[0] for line in bci_limb("library", "list").stdout.splitlines()] == ["person1"]
