"""Latency, loss, what every node reports, and what is simulated."""

from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.console import diagnostics
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.graph import is_simulated
from bci_limb_nodes.hardware.driver import is_simulator
from bci_limb_nodes.sources.bag import is_bag

#: The entries and nodes that have panels of their own.
_SHOWN_ELSEWHERE = {"safety", "calibration", "adaptation"}


class HealthFeed(diagnostics.DiagnosticsFeed):
    def frame(self, now_s: float) -> Any:
        if not (entries := self.diagnostics.entries()):
            return None
        live = [entry for entry in entries if not entry.silent(now_s)]
        silent = sorted({entry.node for entry in entries if entry.silent(now_s)})
        faults = [each for each in live if each.level != "ok" and not {each.name, each.node} & _SHOWN_ELSEWHERE]
        return {
            "tags": _tags(entries),
            "figures": _figures(live),
            "faults": [{"level": "error", "who": node, "text": "has gone silent"} for node in silent]
            + [{"level": each.level, "who": f"{each.node} {each.name}", "text": each.message} for each in faults],
        }


def _tags(entries: list[diagnostics.Entry]) -> list[str]:
    sources = [entry.name.removeprefix("source ") for entry in entries if entry.name.startswith("source ")]
    tags = {
        "Simulated signals": any(is_simulated(spec) or _is_simulated_bag(spec) for spec in sources),
        "Replay": any(spec.startswith("file:") for spec in sources),
        "Simulated limb": any(is_simulator(entry.values.get("driver", "")) for entry in entries),
        "Recording": any(entry.name == "bag" and entry.level == "ok" for entry in entries),
    }
    return [tag for tag, applies in tags.items() if applies]


@cache
def _is_simulated_bag(spec: str) -> bool:
    with suppress(InputError, OSError, RuntimeError):
        path = Path(spec.removeprefix("file:")).expanduser()
        return spec.startswith("file:") and is_bag(path) and Bag(path).notes().get("simulated") == "true"
    return False


def _figures(entries: list[diagnostics.Entry]) -> dict[str, str]:
    figures = {}
    for entry in entries:
        if "latency_ms" in entry.values:
            figures["Latency"] = f"{float(entry.values['latency_ms']):.0f} ms"
        if {"samples", "lost_samples"} <= entry.values.keys():
            n_lost = int(entry.values["lost_samples"])
            share = n_lost / max(n_lost + int(entry.values["samples"]), 1)
            figures[f"{entry.name.upper()} lost"] = f"{n_lost} ({share:.1%})" if n_lost else "0"
    return figures
