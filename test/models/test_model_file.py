import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
import safetensors

from bci_limb_nodes.decoding.gate import GatePolicy
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models import file as model_file
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.models.model import Part
from support.models import with_threshold
from support.rhythms import rhythm_model


@pytest.fixture
def path(tmp_path):
    save_model(rhythm_model("riemann"), tmp_path / "me.model")
    return tmp_path / "me.model"


def test_the_file_describes_itself(path):
    with safetensors.safe_open(path, "numpy") as file:
        description = json.loads(file.metadata()["bci_limb"])
    assert (description["format_version"], description["classes"]) == (2, ["rest", "left", "right"])
    assert description["channels"] == ["C3", "C1", "C2", "C4"] and description["settings"]["bands_hz"][0] == [8, 13]
    assert description["score"]["balanced_accuracy"] == rhythm_model("riemann").score.balanced_accuracy


def test_parts_come_back(path):
    save_model(replace(load_model(path), parts={"extra": Part({"name": "é"}, {"table": np.eye(2)})}), path)
    part = load_model(path).parts["extra"]
    assert part.facts == {"name": "é"} and part.arrays["table"].tolist() == [[1, 0], [0, 1]]


def test_a_failed_write_leaves_the_old_model_and_no_draft(path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save_model(with_threshold(load_model(path), 0.99), path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_a_pickle_is_refused_and_not_run(path):
    class Trap:
        def __reduce__(self):
            return path.with_name("sprung").touch, ()

    path.write_bytes(pickle.dumps(Trap()))
    with pytest.raises(InputError, match="is not a model"):
        load_model(path)
    assert not path.with_name("sprung").exists()


def test_a_later_format_asks_for_an_upgrade(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(model_file, "FORMAT_VERSION", 3)
        save_model(load_model(path), path)
    with pytest.raises(InputError, match=r"format version 3.*Upgrade"):
        load_model(path)


def _with_no_threshold():
    policy = GatePolicy()
    policy.threshold = float("nan")
    return policy


@pytest.mark.parametrize(
    "change",
    [
        {"policy": _with_no_threshold()},
        {"weights": {}},
        {"weights": {"slopes": np.full((30, 3), np.nan), "offsets": np.zeros(3)}},
        {"weights": {"slopes": np.zeros((30, 2)), "offsets": np.zeros(2)}},
        {"settings": {"bands_hz": [[8, 900]]}},
        {"decoder_name": "unheard-of"},
    ],
)
def test_a_model_that_could_not_run_is_refused_on_loading(path, change):
    save_model(replace(load_model(path), **change), path)
    with pytest.raises(InputError, match=r"me\.model"):
        load_model(path)


def test_any_damage_is_refused_or_harmless(path):
    whole, model, rng = path.read_bytes(), load_model(path), np.random.default_rng(0)
    n_refused = 0
    for _ in range(600):
        at = rng.integers(len(whole))
        spliced = whole[:at] + rng.bytes(rng.integers(3)) + whole[at + rng.integers(1, 3) :]
        path.write_bytes(whole[:at] if rng.random() < 0.2 else spliced)
        try:
            loaded = load_model(path)
        except InputError:
            n_refused += 1
        else:
            assert (loaded.layout, loaded.policy.threshold) == (model.layout, model.policy.threshold)
            assert np.array_equal(loaded.weights["slopes"], model.weights["slopes"])
    assert n_refused > 550
