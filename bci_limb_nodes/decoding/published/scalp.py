"""Chooses and pairs electrodes by where their 10-10 names put them. Other names keep the recording's order."""

import math
import re
from collections.abc import Sequence

import numpy as np

from bci_limb_nodes.signals.channels import canonical

_ROWS = {"FP": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "C": 0, "T": 0, "CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4}
_NAME = re.compile(rf"({'|'.join(_ROWS)})(Z|[1-9]|10)")
#: C3 and C4 lie this many steps from the midline.
_HAND_COLUMN = 2


def grid_place(name: str) -> tuple[int, int] | None:
    """Steps of the 10-10 grid from Cz: to the right, and to the front. None for a name that is not on it."""
    if not (match := _NAME.fullmatch(canonical(name))):
        return None
    number = 0 if match[2] == "Z" else int(match[2])
    return (-1) ** number * ((number + 1) // 2), _ROWS[match[1]]


def nearest_to_hands(names: Sequence[str], most: int) -> list[str]:
    """At most so many channels, in their order: the nearest to C3 and C4, then a spread of unknown names."""
    chosen = sorted((name for name in left_to_right(names) if grid_place(name)), key=_remoteness)[:most]
    unknown = [name for name in names if not grid_place(name)]
    places = np.linspace(0, len(unknown) - 1, min(most - len(chosen), len(unknown)))
    chosen += [unknown[round(place)] for place in places]
    return [name for name in names if name in chosen]


def left_to_right(names: Sequence[str]) -> list[str]:
    return sorted(names, key=lambda name: grid_place(name) or (0, 0))


def neighbour_pairs(names: Sequence[str]) -> list[tuple[int, ...]]:
    """The places of the channels, two by two, or alone where a side of the head has one left over.

    A pair never spans the midline: the spectra of C3 + C4 and C3 - C4 stay the same if the two are swapped, so
    they could not tell left from right. The mirror images of the names give the same pairs, as mirror control needs.
    """
    points = [grid_place(name) or (0, 0) for name in names]
    sides = [np.sign(point[0]) if grid_place(name) else None for name, point in zip(names, points, strict=True)]
    waiting = sorted(range(len(names)), key=lambda place: _remoteness(names[place]))
    pairs: list[tuple[int, ...]] = []
    while waiting:
        first = waiting.pop(0)
        steps = {other: math.dist(points[first], points[other]) for other in waiting if sides[other] == sides[first]}
        if steps:
            second = min(steps, key=steps.__getitem__)
            waiting.remove(second)
            pairs.append((first, second))
        else:
            pairs.append((first,))
    return pairs


def _remoteness(name: str) -> tuple[float, ...]:
    """Sorts by the distance from the nearer hand area. Only mirror images tie."""
    if (place := grid_place(name)) is None:
        return (math.inf,)
    right, front = place
    return math.hypot(abs(right) - _HAND_COLUMN, front), abs(right), -front
