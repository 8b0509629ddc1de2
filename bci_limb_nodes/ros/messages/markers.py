"""Lays out one decision for RViz: the command, and below it a bar for each class with a tick at the gate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from visualization_msgs.msg import MarkerArray

from bci_limb_nodes.robots.scene import Extent
from bci_limb_nodes.ros.messages.topics import Topic
from bci_limb_nodes.signals.blocks import REST

INTENT_MARKERS = Topic("intent_markers", MarkerArray, "The newest decision, for RViz", depth=1)

Colour = tuple[float, float, float]
MOVING, IDLE, HELD, PLAIN = (0.2, 0.8, 0.4), (0.55, 0.6, 0.65), (0.95, 0.65, 0.1), (0.95, 0.95, 0.95)


@dataclass(frozen=True)
class Shape:
    """A box, or a text if it has one, in the frame of the limb's root link."""

    centre_m: tuple[float, float, float]
    size_m: tuple[float, float, float]
    colour: Colour
    text: str = ""


def intent_shapes(
    extent: Extent, command: str, hold: str, classes: Sequence[str], probabilities: Sequence[float], threshold: float
) -> list[Shape]:
    """The shapes stand above the limb, and the bars run along x."""
    row_m, full_m = extent.size_m / 25, extent.size_m / 3
    left_m, y_m, _ = extent.centre_m
    heights_m = [extent.top_m + row_m * (3 + len(classes) - row) for row in range(len(classes))]
    thick_m = row_m * 0.6

    colour = HELD if hold else IDLE if command == REST else MOVING
    title_m = extent.top_m + row_m * (5 + len(classes))
    shapes = [Shape((left_m, y_m, title_m), (0.0, 0.0, row_m * 1.6), colour, f"held: {hold}" if hold else command)]
    for name, probability, z_m in zip(classes, probabilities, heights_m, strict=False):
        # RViz refuses a box with a side of 0.
        length_m = full_m * (min(probability, 1.0) if probability > 0.01 else 0.01)
        shapes += [
            Shape((left_m - full_m / 2, y_m, z_m), (0.0, 0.0, row_m * 0.8), PLAIN, name),
            Shape((left_m + length_m / 2, y_m, z_m), (length_m, thick_m, thick_m), colour if name == command else IDLE),
        ]
        if name != REST and 0 <= threshold <= 1:
            shapes.append(Shape((left_m + full_m * threshold, y_m, z_m), (row_m / 10, row_m, row_m), PLAIN))
    return shapes


def choice_shapes(extent: Extent, view: Mapping[str, Any]) -> list[Shape]:
    """Under shared control the bars are the evidence for each option, and the one that is offered is lit."""
    names, evidence = ([option[key] for option in view["options"]] for key in ("name", "evidence"))
    offered = "" if view["offered"] is None else names[view["offered"]]
    title, *bars = intent_shapes(extent, offered, "", names, evidence, 1.0)
    return [replace(title, text=f"{view['phase']} {view['action']}".strip()), *bars]
