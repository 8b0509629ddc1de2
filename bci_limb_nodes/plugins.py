"""Finds decoders, sources and drivers by name: ours first, then those that other packages offer."""

from collections.abc import Mapping
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from bci_limb_nodes.errors import InputError


def plugin_names(group: str, builtin: Mapping[str, str]) -> list[str]:
    """Every name that ``load_plugin`` accepts."""
    return [*builtin, *sorted(entry_points(group=group).names - builtin.keys())]


def plugin_name(group: str, target: str, builtin: Mapping[str, str]) -> str:
    """The name that stands for ``module:attribute``, or ``""``."""
    offered = {entry.name: entry.value for entry in entry_points(group=group)} | dict(builtin)
    return next((name for name, value in offered.items() if value == target), "")


def load_plugin(group: str, name: str, builtin: Mapping[str, str]) -> Any:
    """Import what ``name`` stands for. ``builtin`` maps names to ``module:attribute``."""
    what = group.rpartition(".")[2].removesuffix("s")
    if name in builtin:
        entry = EntryPoint(name, builtin[name], group)
    elif offered := entry_points(group=group, name=name):
        entry = offered[name]
    else:
        raise InputError(f"There is no {what} called {name!r}. Choose from: {', '.join(plugin_names(group, builtin))}.")
    try:
        return entry.load()
    except ImportError as error:
        raise InputError(
            f"The {what} {name!r} cannot be loaded: {error}. Install the package that it needs."
        ) from error
