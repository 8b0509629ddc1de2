"""Writes the reference pages, beside this file, from the declarations."""

import inspect
import json
import pkgutil
import re
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import Any, get_args, get_type_hints

import typer

from bci_limb_nodes import api
from bci_limb_nodes.cli.main import build_app
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.stream import DecisionStream
from bci_limb_nodes.robots.keys import JOINT_KEYS, PROFILE_KEYS
from bci_limb_nodes.ros import messages
from bci_limb_nodes.ros.messages.services import SERVICES
from bci_limb_nodes.ros.messages.topics import DIAGNOSTICS, Topic
from bci_limb_nodes.ros.runtime.base import AUTOSTART
from bci_limb_nodes.ros.runtime.catalogue import node_class, node_names
from bci_limb_nodes.ros.runtime.parameters import Parameter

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


def ros_page() -> list[str]:
    lines = [
        "Our messages' fields are described in `msg/`.",
        "",
        "## Topics",
        "",
        "Publishers are reliable. Names but `/diagnostics` are relative, so a namespace gives a second limb.",
        "",
        "| Topic | Type | Published by | Holds |",
        "|---|---|---|---|",
        *topic_rows(),
        "",
        "## Services",
        "",
        "| Service | Type | Offered by | Does |",
        "|---|---|---|---|",
        *(
            f"| `{name.replace('~', node)}` | `{kind}` | {node} | {does} |"
            for name, (kind, node, does) in SERVICES.items()
        ),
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
    return lines


def command_lines(command: Any, name: str) -> list[str]:
    if inner := getattr(command, "commands", None):
        return [line for own in sorted(inner) for line in command_lines(inner[own], f"{name} {own}")]
    hints = {name: next(iter(get_args(hint)), hint) for name, hint in get_type_hints(command.callback).items()}
    rows = []
    for option in command.params:
        value = option.metavar or ""
        if isinstance(kind := hints[option.name], type) and issubclass(kind, Enum):
            value = "|".join(kind)
        words = value if not option.opts[0].startswith("-") else f"{', '.join(option.opts)} {value}".strip()
        default = "" if option.default in (None, False, "") else f"`{getattr(option.default, 'value', option.default)}`"
        rows.append(f"| `{words.replace('|', ' or ')}` | {default} | {option.help or ''} |")
    table = ["| Argument | Default | Meaning |", "|---|---|---|", *rows, ""] * bool(rows)
    return [f"## `{name}`", "", command.help, "", *table]


def api_page() -> list[str]:
    lines = ["Import the functions from `bci_limb_nodes`. [Python](python.md) shows their use.", ""]
    functions = [getattr(api, name) for name in ("read", "train", "load_model", "evaluate")]
    for function in (*functions, Model.save, Model.decode, Model.stream, DecisionStream.push):
        names = (str(each.replace(annotation=each.empty)) for each in inspect.signature(function).parameters.values())
        call = f"{function.__qualname__}({', '.join(name for name in names if name != 'self')})"
        text = re.sub(r"^([a-z_, ]+):", r"- `\1`:", inspect.getdoc(function).replace("``", "`"), flags=re.MULTILINE)
        lines += [f"## `{function.__qualname__}`", "", f"`{call}`", "", text, ""]
    return lines


def keys_page() -> list[str]:
    lines = ["Units are radians, or metres for a slide, and seconds. [Profiles](profiles.md) explains them.", ""]
    for title, keys in (("Top level", PROFILE_KEYS), ("Under each joint", JOINT_KEYS)):
        rows = (f"| `{key}` | {meaning} | {default} |" for key, (meaning, default) in keys.items())
        lines += [f"## {title}", "", "| Key | Meaning | Default |", "|---|---|---|", *rows, ""]
    return lines


def pages() -> dict[str, str]:
    bodies = {
        "reference.md": ("Topics, services and parameters", ros_page()),
        "commands.md": ("Commands", command_lines(typer.main.get_command(build_app()), "bci-limb")),
        "api.md": ("Python API", api_page()),
        "profile-keys.md": ("Profile keys", keys_page()),
    }
    notice = "<!-- `make docs` writes this page from the declarations. -->"
    return {
        name: "\n".join([f"# {title}", "", notice, "", *body]).rstrip() + "\n" for name, (title, body) in bodies.items()
    }


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
