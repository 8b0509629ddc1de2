"""A program to launch, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bci_limb_nodes.graph import NodeSpec

PACKAGE = "bci_limb"
#: Fast DDS announces a process every 3 s, so two that have both found the headset may take this long to meet.
_DISCOVERY_S = 3.5


@dataclass(frozen=True)
class Program:
    package: str
    executable: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    arguments: tuple[str, ...] = ()
    remappings: tuple[tuple[str, str], ...] = ()


def own_node(node: NodeSpec) -> Program:
    several_listen = len(node.parameters.get("wait_for", ())) > 1
    return Program(PACKAGE, node.name, node.parameters | ({"settle_s": _DISCOVERY_S} if several_listen else {}))
