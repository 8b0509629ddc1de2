"""Writes reference.md, beside this file, from the declarations of the topics and parameters."""

import json
import pkgutil
from importlib import import_module
from pathlib import Path

from bci_limb_nodes.ros import messages
from bci_limb_nodes.ros.messages.topics import DIAGNOSTICS, Topic
from bci_limb_nodes.ros.runtime.base import AUTOSTART
from bci_limb_nodes.ros.runtime.catalogue import node_class, node_names
from bci_limb_nodes.ros.runtime.parameters import Parameter

PAGE = Path(__file__).with_name("reference.md")
PARAMETER_HEADING = ["| Parameter | Default | Allowed | Meaning |", "|---|---|---|---|"]


def publishes(name: str, topic: Topic) -> bool:
    # Markers are only for show, so their node keeps them from the recorder by not declaring them.
    return topic in node_class(name).PUBLISHES or (name, topic.name) == ("marker", "intent_markers")


def topic_rows() -> list[str]:
    names = (module.name for module in pkgutil.iter_modules(messages.__path__))
    values = [value for name in names for value in vars(import_module(f"{messages.__name__}.{name}")).values()]
    values += [topic for name in node_names() for topic in node_class(name).PUBLISHES]
    rows = []
    for name, topic in sorted({value.name: value for value in values if type(value) is Topic}.items()):
        publishers = ", ".join(node for node in node_names() if publishes(node, topic))
        kind = f"{topic.message.__module__.partition('.')[0]}/{topic.message.__name__}"
        source = "Every node" if topic is DIAGNOSTICS else publishers or "You"
        rows.append(f"| `{name}` | `{kind}` | {source} | {topic.description}{' (latched)' * topic.latched} |")
    return rows


def parameter_row(parameter: Parameter) -> str:
    allowed = " to ".join(f"{limit:g}" for limit in parameter.limits or ()) or ", ".join(parameter.choices)
    return f"| `{parameter.name}` | `{json.dumps(parameter.default)}` | {allowed} | {parameter.description} |"


def page() -> str:
    lines = [
        "# Topics and parameters",
        "",
        "`make docs` writes this page from the declarations. Our messages' fields are described in [msg/](../msg).",
        "",
        "## Topics",
        "",
        "Publishers are reliable. Names but `/diagnostics` are relative, so a namespace gives a second limb.",
        "",
        "| Topic | Type | Published by | Holds |",
        "|---|---|---|---|",
        *topic_rows(),
        "",
        "## Nodes",
        "",
        "Each is a lifecycle node that reads its parameters on `configure`. Start one with `ros2 run bci_limb NAME`,",
        "or with `python -m bci_limb_nodes.nodes NAME --ros-args -p KEY:=VALUE`. All take `use_sim_time`, and:",
        "",
        *PARAMETER_HEADING,
        parameter_row(AUTOSTART),
    ]
    for name in node_names():
        node = node_class(name)
        summary = (import_module(node.__module__).__doc__ or "").partition("\n")[0].replace("``", "`")
        lines += ["", f"### `{name}`", "", summary]
        if node.PARAMETERS:
            lines += ["", *PARAMETER_HEADING, *map(parameter_row, node.PARAMETERS)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
