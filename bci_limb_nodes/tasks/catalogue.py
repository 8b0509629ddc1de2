"""The tasks by name."""

from collections.abc import Sequence

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.tasks.drink import Drink
from bci_limb_nodes.tasks.targets import Targets
from bci_limb_nodes.tasks.task import Task

TASKS: dict[str, type[Drink | Targets]] = {"drink": Drink, "targets": Targets}


def task_class(name: str) -> type[Drink | Targets]:
    if name not in TASKS:
        raise InputError(f"There is no task called {name[:40]!r}. Choose from: {', '.join(TASKS)}.")
    return TASKS[name]


def open_task(name: str, profile: str, movements: Sequence[str], seed: int) -> Task:
    """With no ``profile``, the task's own."""
    kind = task_class(name)
    return kind(load_profile(profile or kind.PROFILE), movements, seed)
