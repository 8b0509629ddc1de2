import sys

import numpy as np
import pytest

from bci_limb_nodes.decoding.published.neural import seeded_torch
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.training.fit import train
from support.rhythms import NEURAL, needs_torch, rhythm_model, rhythms, shares_models


class WithoutTorch:
    """Makes ``import torch`` fail, as it does where the package is missing."""

    @staticmethod
    def find_spec(name, *_):
        if name == "torch":
            raise ModuleNotFoundError("No module named 'torch'")


@pytest.fixture
def hide_torch(monkeypatch):
    def hide():
        monkeypatch.delitem(sys.modules, "torch", raising=False)
        monkeypatch.setattr(sys, "meta_path", [WithoutTorch, *sys.meta_path])

    return hide


@pytest.mark.parametrize("name", NEURAL)
def test_training_without_pytorch_says_how_to_install_it(name, hide_torch):
    hide_torch()
    with pytest.raises(InputError, match=r"needs PyTorch.*make install-neural"):
        train([rhythms(1)], decoder=name)


@needs_torch
@shares_models
@pytest.mark.parametrize("name", NEURAL)
def test_a_trained_network_runs_without_pytorch(name, hide_torch, tmp_path):
    save_model(rhythm_model(name), tmp_path / "model")
    hide_torch()
    commands = {decision.command for decision in Pipeline(load_model(tmp_path / "model")).run(rhythms(3, n_cues=3))}
    assert commands == {"rest", "left", "right"}


@needs_torch
def test_the_callers_random_numbers_are_left_alone():
    import torch

    before = torch.get_rng_state()
    with seeded_torch():
        torch.rand(3)
    assert np.array_equal(torch.get_rng_state(), before)
