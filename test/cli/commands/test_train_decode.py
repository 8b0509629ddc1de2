import csv
import subprocess
import sys
from dataclasses import replace

import pytest

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.file import save_model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.models.table import write_table
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.training.fit import train
from support.decisions import decoded_rows
from support.processes import BCI_LIMB, bci_limb
from support.rhythms import rhythm_model, rhythms
from support.sessions import altered


def test_simulate_train_and_decode(tmp_path):
    bag, model = tmp_path / "bag", tmp_path / "me.model"
    assert "simulated" in bci_limb("simulate", "-o", bag, "--duration", 100).stdout
    told = bci_limb("train", bag, "-o", model).stdout
    assert "held-out cues" in told and "Chance: 20.0%" in told and "enough to drive a limb" in told.splitlines()[-1]
    rows = decoded_rows(bag, model, tmp_path)
    assert list(rows[0])[:4] == ["time", "label", "command", "p_rest"] and len(rows) == 1250
    for row in rows:
        probabilities = {key[2:]: float(value) for key, value in row.items() if key.startswith("p_")}
        assert sum(probabilities.values()) == pytest.approx(1) and row["command"] in ("rest", row["label"])
        assert row["label"] == max(probabilities, key=probabilities.get)


def test_a_failed_decode_names_the_channel_and_keeps_the_old_table(simulated_model, tmp_path):
    write_recording(rhythms(1), tmp_path / "bag", {})
    (table := tmp_path / "out.csv").write_text("earlier")
    done = bci_limb("decode", tmp_path / "bag", "--model", simulated_model, "-o", table, check=False)
    assert done.returncode == 1 and "missing: CZ" in done.stderr and table.read_text() == "earlier"


def test_the_table_keeps_names_as_text_and_tells_of_a_bad_electrode(tmp_path):
    model = train([rhythms(1)], {"rest": "rest", "left": '=SUM(1,"2")', "right": "-1"})
    broken = altered(replace(rhythms(2), cues=()), change=lambda samples: samples * [[1], [0], [1], [1]])
    notes = write_table(Pipeline(model).run(broken), model, tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as file:
        assert {row["label"] for row in csv.DictReader(file)} == {"rest", '\'=SUM(1,"2")', "-1"}
    assert notes[0].startswith("C1 was bad")


def test_decoding_to_standard_output_adds_to_the_file_that_it_goes_to(tmp_path):
    write_recording(rhythms(3), tmp_path / "bag", {})
    save_model(rhythm_model("riemann"), tmp_path / "me.model")
    (table := tmp_path / "all.csv").write_text("earlier\n")
    with table.open("a") as file:
        command = [BCI_LIMB, "decode", "bag", "--model", "me.model", "-o", "/dev/stdout"]
        subprocess.run(command, stdout=file, cwd=tmp_path, check=True)
    first, header, *rows = table.read_text().splitlines()
    assert first == "earlier" and header.startswith("time,label") and len(rows) == 450


@pytest.mark.parametrize("n_times", [3, 60])
def test_a_recording_too_short_to_decode_says_so(tmp_path, n_times):
    model, short = rhythm_model("riemann"), altered(rhythms(3), change=lambda samples: samples[:, :n_times])
    (note,) = write_table(Pipeline(model).run(short), model, tmp_path / "out.csv")
    assert "nothing was decoded" in note


@pytest.mark.parametrize("start", [["train", "-o"], ["evaluate", "--model", "me.model", "--report"]])
def test_a_forgotten_output_name_does_not_cost_a_recording(tmp_path, start):
    (tmp_path / "run1.EDF").write_text("samples")
    done = bci_limb(*start, "run1.EDF", "run2.EDF", check=False, cwd=tmp_path)
    assert "run1.EDF: is named like a recording" in done.stderr and (tmp_path / "run1.EDF").read_text() == "samples"


def test_a_model_given_as_a_recording_is_called_one(simulated_model):
    with pytest.raises(InputError, match="is a model, not a recording"):
        open_recording(simulated_model)


def test_help_loads_nothing_heavy():
    code = "import sys; from bci_limb_nodes.cli.main import build_app; build_app(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "rclpy", "mne", "scipy", "torch", "yaml"} & set(modules)
