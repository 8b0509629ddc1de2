"""Fits networks with PyTorch. They predict in NumPy, so a trained model runs without it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Floats, Indices


class FittedWithTorch:
    """Mixed into a ``Decoder``, ahead of it."""

    @classmethod
    def check_installed(cls) -> None:
        if find_spec("torch") is None:
            raise _unusable("is not installed")


@contextmanager
def seeded_torch() -> Iterator[Any]:
    """The ``torch`` module, set to give the same result every time. Its state is put back afterwards."""
    try:
        import torch
    except ImportError as error:
        raise _unusable(f"cannot be imported ({error})") from error
    n_threads = torch.get_num_threads()
    # A sum that is split between threads rounds differently for each number of them.
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(0)
            yield torch
    finally:
        torch.set_num_threads(n_threads)


def descend(optimiser: Any, loss: Callable[[Any], Any], batches: Indices) -> None:
    """One step for each batch. ``loss`` takes the numbers of a batch's rows."""
    for rows in batches:
        optimiser.zero_grad()
        loss(rows).backward()
        optimiser.step()


def to_array(tensor: Any) -> Floats:
    array: Floats = tensor.detach().numpy().astype(float)
    return array


def _unusable(cause: str) -> InputError:
    return InputError(
        f"Training this decoder needs PyTorch, which {cause}. Run 'make install-neural', "
        "install the extra 'neural' with pip, or choose another --decoder."
    )
