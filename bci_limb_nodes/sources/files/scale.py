"""Checks the size of the electrodes' signals against their unit, whatever the format."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.quality import ELECTRODE_KINDS, FLAT_UV
from bci_limb_nodes.sources.files.channels import LEFT_OUT, Channel
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.files.units import is_unstated, microvolts_per

_N_TIMES = 512
#: Less than this is the rounding error of a constant, even in volts.
_ROUNDING_UV = 1e-9
#: No amplifier takes in half a volt, and no EEG varies by as much as microvolts that are called millivolts do.
_MOST_UV, _MOST_EEG_UV = 5e5, 5e3
#: Less than this is below the noise of any amplifier.
_LEAST_UV = 0.1
_MOST_NAMED = 4
_STATE_UNIT = "state the unit: as in C3 (mV) in a table, or in a _channels.tsv."


def with_likely_scales(
    path: Path, channels: Sequence[Channel], read: Callable[[list[int], int, int], Floats], start: int, stop: int
) -> list[Channel]:
    """Rescale the kinds whose values can only be volts, and warn of any other doubt about a unit.

    ``start`` and ``stop`` are positions in the file, between which a few pieces are looked at.
    """
    electrodes = [each for each in channels if each.kind in ELECTRODE_KINDS and each.name != LEFT_OUT]
    if not electrodes:
        return list(channels)
    if odd := [each for each in electrodes if not microvolts_per(each.unit) and not is_unstated(each.unit)]:
        warn(
            path,
            f"the unit {odd[0].unit!r} of {_named(odd)} is taken for microvolts. If that is wrong, give the units in "
            "a _channels.tsv.",
        )
    firsts = sorted({start, max(start, (start + stop - _N_TIMES) // 2), max(start, stop - _N_TIMES)})
    rows = [each.row for each in electrodes]
    with np.errstate(all="ignore"):
        spreads = np.transpose([_spreads(read(rows, first, min(first + _N_TIMES, stop))) for first in firsts])
        spreads_uv = spreads * [[each.scale] for each in electrodes]
    in_volts = set()
    for kind in ELECTRODE_KINDS:
        members = [each for each in electrodes if each.kind == kind]
        own_uv = spreads_uv[[each.kind == kind for each in electrodes]]
        if not (moving_uv := own_uv[own_uv > _ROUNDING_UV]).size:
            continue
        usual_uv = float(np.median(moving_uv))
        if usual_uv <= FLAT_UV:
            in_volts |= {each.row for each in members if each.scale == min(other.scale for other in members)}
        elif usual_uv < _LEAST_UV and not any(microvolts_per(each.unit) for each in members):
            warn(
                path,
                f"{_named(members)} have no unit and are read as microvolts, but vary by only {usual_uv:.2g}. If they "
                f"are millivolts or volts, {_STATE_UNIT}",
            )
        elif usual_uv > (_MOST_EEG_UV if kind == "eeg" and all(each.scale > 1 for each in members) else _MOST_UV):
            warn(
                path,
                f"{_named(members)} vary by {usual_uv / 1e6:.2g} V, far more than {kind.upper()} does, so they were "
                "probably saved in the wrong unit. They are read as stated, and a model of them would fit no "
                "headset. Save them again in the right unit.",
            )
    if in_volts:
        warn(
            path,
            f"the values of {_named([each for each in electrodes if each.row in in_volts])} are far too small for "
            f"microvolts, and are read as volts. If that is wrong, {_STATE_UNIT}",
        )
    return [replace(each, scale=each.scale * 1e6) if each.row in in_volts else each for each in channels]


def _spreads(values: Floats) -> Floats:
    """The standard deviation of the finite values in each row."""
    return np.asarray(np.ma.masked_invalid(values).std(axis=1).filled(0.0))


def _named(channels: Sequence[Channel]) -> str:
    more = f" and {len(channels) - _MOST_NAMED} more" if len(channels) > _MOST_NAMED else ""
    return ", ".join(each.name for each in channels[:_MOST_NAMED]) + more
