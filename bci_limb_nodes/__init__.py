"""Move a prosthetic arm or an exoskeleton with non-invasive brain and muscle signals. docs/python.md shows the API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bci_limb_nodes.api import evaluate, load_model, read, train

__all__ = ["evaluate", "load_model", "read", "train"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.api"), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
