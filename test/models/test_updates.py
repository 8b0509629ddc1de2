import zlib

import numpy as np
import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.models.mirror import mirrored
from bci_limb_nodes.models.updates import identity, pack, unpack
from support.adapting import taught_model


def changed(**arrays):
    return {**taught_model().weights, **arrays}


def test_an_update_carries_only_what_changed_and_restores_it_exactly():
    model, weights = taught_model(), changed(offsets=np.arange(5.0) / 3, control_gain=np.array(0.5))
    assert len(pack(weights, model)) < 300
    np.testing.assert_equal(unpack(pack(weights, model), model), weights)


@pytest.mark.parametrize(
    "arrays",
    [{"offsets": np.zeros(4)}, {"offsets": np.full(5, np.nan)}, {"offsets": np.zeros(5, int)}, {"x": np.ones(1)}],
)
def test_arrays_that_do_not_fit_are_refused(arrays):
    with pytest.raises(InputError):
        unpack(pack(changed(**arrays), taught_model()), taught_model())


def test_a_damaged_update_is_refused_or_unharmed():
    model, rng, weights = taught_model(), np.random.default_rng(0), changed(offsets=np.arange(5.0))
    sound = pack(weights, model)
    for _ in range(300):
        data = bytearray(sound[: rng.choice([len(sound), rng.integers(1, len(sound))])])
        data[rng.integers(len(data))] ^= 1 << rng.integers(8)
        try:
            restored = unpack(bytes(data), model)
        except InputError:
            continue
        np.testing.assert_equal(restored, weights)
    with pytest.raises(InputError):
        unpack(zlib.compress(bytes(10**7)), model)


def test_a_model_keeps_its_identity_in_a_file_but_not_in_a_mirror(tmp_path):
    save_model(taught_model(), tmp_path / "me.model")
    assert identity(load_model(tmp_path / "me.model")) == identity(taught_model()) != identity(mirrored(taught_model()))
