"""Takes the channels, annotations and triggers out of a file that MNE has opened."""

import re
import warnings
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci_limb_nodes.errors import InputWarning
from bci_limb_nodes.signals.blocks import Cue, Floats
from bci_limb_nodes.signals.limits import check_limits
from bci_limb_nodes.signals.quality import ELECTRODE_KINDS
from bci_limb_nodes.sources.files.channels import Channel, kind_of, named_channel, placed_on_head
from bci_limb_nodes.sources.files.contents import Contents, Group, spans_between, without_skips
from bci_limb_nodes.sources.files.cues import TRIGGER_NAME, marker
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.files.triggers import Trigger, channel_trigger, with_triggers
from bci_limb_nodes.sources.files.units import is_other_quantity, may_be_voltage, microvolts_per

Read = Callable[[list[int], int, int], Floats]
#: Neuromag's channels that sum up its single lines, which have numbers.
_SUMS, _LINE = ("STI101", "STI 014"), re.compile(r"STI ?\d{3}")


@contextmanager
def quietly() -> Iterator[None]:
    """Keep MNE's log and warnings from the user, and pass ours on."""
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("critical"):
        warnings.simplefilter("always")
        yield
    for each in caught:
        if each.category is InputWarning:
            warnings.warn(each.message, stacklevel=1)


def contents_of(path: Path, raw: Any, odd_units: Mapping[str, str] | None = None, read: Read | None = None) -> Contents:
    """``odd_units`` has, by channel, the units that MNE did not understand. ``read`` stands in for its own reading."""
    with quietly():
        kinds, odd_units = raw.get_channel_types(), odd_units or {}
        if {"hbo", "hbr", "fnirs_od"} & set(kinds):
            warn(path, "holds processed NIRS, which is not decoded. Export the raw light intensities.")
        # MNE has brought every voltage to volts. Only BrainVision may hold motion in other units than SI.
        units = [
            "V" if kind != "misc" else odd_units.get(name) or getattr(raw, "_orig_units", {}).get(name, "SI")
            for name, kind in zip(raw.ch_names, kinds, strict=True)
        ]
        kinds = ["eeg" if name in odd_units else kind for name, kind in zip(raw.ch_names, kinds, strict=True)]
        annotations = annotations_of(raw.annotations, raw.first_time)
        group = without_skips(group_of(path, raw, units, kinds, read), annotations)
        return Contents([group], with_triggers(annotations, triggers_of(path, raw, group)))


def group_of(path: Path, raw: Any, units: Sequence[str], kinds: Sequence[str], read: Read | None = None) -> Group:
    """``units`` has the unit in which MNE gives each channel, and ``kinds`` its type."""
    rate_hz = float(raw.info["sfreq"])
    check_limits(str(path), 1, rate_hz)
    triggers = _trigger_rows(raw)
    channels = [
        replace(_channel(description, row, kinds[row], units[row]), is_bad=description["ch_name"] in raw.info["bads"])
        for row, description in enumerate(raw.info["chs"])
        if row not in triggers
    ]

    def get_data(rows: list[int], start: int, stop: int) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(raw.get_data(rows, start, stop, verbose="critical"))

    n_times = int(raw.n_times) if read else _readable_length(path, raw)
    return Group(placed_on_head(channels), rate_hz, spans_between(n_times), read or get_data)


def _channel(description: dict[str, Any], row: int, kind: Any, unit: str) -> Channel:
    name = description["ch_name"]
    if kind == "fnirs_cw_amplitude":
        optodes = description["loc"][3:9]
        return Channel(name, "nirs", row, optodes=tuple(optodes.tolist()) if np.isfinite(optodes).all() else ())
    channel = named_channel(name, row, unit, default=kind if kind in ELECTRODE_KINDS else "misc")
    if channel.kind == "motion":
        # Emotiv writes the raw counts of its gyroscope, and calls them a voltage.
        return Channel(name, "misc", row) if microvolts_per(unit) else channel
    is_named_electrode = kind_of(name, "misc") in ELECTRODE_KINDS and not is_other_quantity(unit)
    if kind not in ELECTRODE_KINDS or not (may_be_voltage(unit) or is_named_electrode):
        return replace(channel, kind="misc")
    # Most formats call every channel EEG, so only another kind outranks the name.
    return channel if kind == "eeg" else replace(channel, kind=kind)


def _readable_length(path: Path, raw: Any) -> int:
    """The number of samples that are really there, which is less than stated in a file that was cut short."""

    def is_missing(position: int) -> bool:
        try:
            raw.get_data([0], position, position + 1)
        except (ValueError, RuntimeError, OSError, IndexError, AssertionError):
            return True
        return False

    stated = int(raw.n_times)
    if not stated or not is_missing(stated - 1):
        return stated
    n_times = bisect_left(range(stated), True, key=is_missing)
    warn(path, f"was cut short. Its first {n_times} samples are read.")
    return n_times


def annotations_of(annotations: Any, first_time_s: float = 0.0) -> list[Cue]:
    return [
        marker(float(onset_s - first_time_s), float(duration_s), _mended(str(label)).strip())
        for onset_s, duration_s, label in zip(
            annotations.onset, annotations.duration, annotations.description, strict=True
        )
    ]


def _mended(label: str) -> str:
    try:
        return label.encode("latin-1").decode()
    except UnicodeError:
        return label


def _trigger_rows(raw: Any) -> list[int]:
    kinds = raw.get_channel_types()
    return [row for row, name in enumerate(raw.ch_names) if kinds[row] == "stim" or TRIGGER_NAME.fullmatch(name)]


def triggers_of(path: Path, raw: Any, group: Group, mask: int = -1) -> list[Trigger]:
    """Every trigger channel, but for the single lines of one that sums them up."""
    triggers: list[Trigger] = []
    for row in sorted(_trigger_rows(raw), key=lambda row: raw.ch_names[row] not in _SUMS):
        name = raw.ch_names[row]
        if _LINE.fullmatch(name) and any(each.cues for each in triggers if each.name in _SUMS):
            continue
        # A trigger that the file calls a voltage has been scaled down to volts.
        gain = 1.0
        if (kind := raw.get_channel_types()[row]) != "stim":
            gain = raw._raw_extras[0].get("units", [1e-6 if kind in ELECTRODE_KINDS else 1.0] * (row + 1))[row]
        pieces = ((index, values / gain) for index, values in group.pieces([row]))
        triggers.append(channel_trigger(path, name, pieces, group.rate_hz, mask=mask))
    return triggers
