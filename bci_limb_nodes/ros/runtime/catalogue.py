"""Finds the nodes of this package: each is the one node class of a module called ``<name>_node``."""

import pkgutil
from importlib import import_module

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.ros import nodes
from bci_limb_nodes.ros.messages.limb import STOP
from bci_limb_nodes.ros.messages.topics import DIAGNOSTICS, Topic
from bci_limb_nodes.ros.runtime.base import LimbNode


def node_names() -> list[str]:
    modules = (module.name for module in pkgutil.iter_modules(nodes.__path__))
    return [module.removesuffix("_node") for module in modules if module.endswith("_node")]


def node_class(name: str) -> type[LimbNode]:
    if name not in node_names():
        raise InputError(f"There is no node called {name!r}. Choose from: {', '.join(node_names())}.")
    members = vars(import_module(f"{nodes.__name__}.{name}_node")).values()
    return next(member for member in members if isinstance(member, type) and getattr(member, "NAME", "") == name)


def all_topics() -> tuple[Topic, ...]:
    """Every topic that any node may publish, and ``stop``."""
    topics = {topic.name: topic for name in node_names() for topic in node_class(name).PUBLISHES}
    return (*topics.values(), STOP, DIAGNOSTICS)
