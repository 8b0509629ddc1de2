"""SNIRF, the HDF5 format for NIRS.

MNE's reader misplaces the events of a file whose clock is in milliseconds or does not start at 0, closes up
gaps, and refuses the compact channel list of newer files.
"""

import re
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue, Floats
from bci_limb_nodes.signals.limits import check_limits
from bci_limb_nodes.sources.files.channels import Channel, placed_on_head
from bci_limb_nodes.sources.files.code_page import decoded
from bci_limb_nodes.sources.files.contents import Contents, Group, spans_between, without_skips
from bci_limb_nodes.sources.files.cues import marker
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.files.text.losses import EvenClockLosses
from bci_limb_nodes.sources.options import ReadOptions

RAW_LIGHT = 1
_MOST_WANDER_S = 0.05
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "unknown": 1.0}
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6}


def read_snirf(path: Path, options: ReadOptions) -> Contents:
    # The file stays open for as long as its samples can be read.
    file = h5py.File(path, "r")
    runs = [(nirs, data) for nirs in _numbered(file, "nirs") for data in _numbered(nirs, "data")]
    if not runs:
        return Contents([])
    if len(runs) > 1:
        warn(path, f"holds {len(runs)} recordings, of which the first is read. Save the others to files of their own.")
    nirs, data = runs[0]
    series = data["dataTimeSeries"]
    n_times, n_channels = series.shape
    channels = _channels(path, nirs, data)
    if len(channels) != n_channels:
        raise ValueError(f"it describes {len(channels)} channels and holds {n_channels}")
    if any(channel.kind != "nirs" for channel in channels):
        warn(path, "holds processed or time-resolved NIRS, which is not decoded. Export the raw light intensities.")
    unit_s = _SECONDS[_text(nirs, "metaDataTags/TimeUnit") or "s"]
    times_s = np.ravel(data["time"]).astype(np.float64) * unit_s
    rate_hz, gaps = _timing(path, times_s, n_times)
    check_limits(str(path), 1, rate_hz)

    def read(rows: list[int], start: int, stop: int) -> Floats:
        return np.asarray(series[start:stop], np.float64).T[rows]

    group = Group(placed_on_head(channels), rate_hz, spans_between(n_times, gaps), read)
    annotations = _stimuli(path, nirs, unit_s, float(times_s[0]), group.end_s if group.spans else 0.0)
    return Contents([without_skips(group, annotations)], annotations)


def _stimuli(path: Path, nirs: Any, unit_s: float, start_s: float, length_s: float) -> list[Cue]:
    """The format gives stimuli in seconds, whatever its TimeUnit. Some programs use that unit all the same."""
    rows = [
        (float(row[0]), float(row[1]), decoded(path, _text(stim, "name")))
        for stim in _numbered(nirs, "stim")
        for row in np.atleast_2d(stim.get("data", ()))
        if len(row) > 1
    ]

    def count_inside(scale_s: float) -> int:
        return sum(0 <= onset * scale_s - start_s <= length_s for onset, _, _ in rows)

    scale_s = unit_s if count_inside(1.0) <= len(rows) / 2 < count_inside(unit_s) else 1.0
    if scale_s != 1:
        warn(
            path,
            "its stimuli are read in its TimeUnit, as in seconds they miss the signal. An _events.tsv overrides them.",
        )
    return [marker(onset * scale_s - start_s, duration * scale_s, name) for onset, duration, name in rows]


def _timing(path: Path, times_s: Floats, n_times: int) -> tuple[float, list[tuple[int, int]]]:
    """The rate and the gaps. Two times stand for the start and the period."""
    steps_s = times_s[1:] if len(times_s) == 2 != n_times else np.diff(times_s)
    if len(times_s) not in (2, n_times) or not len(steps_s) or not _rise(steps_s):
        raise InputError(f"{path}: has not one rising time for each sample. Export it again.")
    losses = EvenClockLosses(1 / float(np.median(steps_s)))
    if len(times_s) == n_times:
        losses.add_times(times_s)
    gaps = losses.gaps()
    steps_s = np.delete(steps_s, [position - 1 for position, _ in gaps])
    return float(f"{len(steps_s) / steps_s.sum():.12g}"), gaps


def _rise(steps_s: Floats) -> bool:
    """Times that were stamped by the packet may step back a little."""
    return bool(np.mean(steps_s > 0) > 0.8 and (steps_s > -_MOST_WANDER_S).all())


def _channels(path: Path, nirs: Any, data: Any) -> list[Channel]:
    probe = nirs["probe"]
    wavelengths = np.ravel(probe["wavelengths"])
    metres = _METRES.get(_text(nirs, "metaDataTags/LengthUnit"))
    sources, detectors = (np.atleast_2d(probe.get(name, ())) for name in ("sourcePos3D", "detectorPos3D"))
    lists = [data["measurementLists"]] if "measurementLists" in data else _numbered(data, "measurementList")
    channels: list[Channel] = []
    for each in lists:
        columns = (np.ravel(each[name]).astype(int) for name in ("sourceIndex", "detectorIndex", "dataType"))
        for i, (source, detector, data_type) in enumerate(zip(*columns, strict=True)):
            pair, row = f"S{source}_D{detector}", len(channels)
            if data_type != RAW_LIGHT:
                held = decoded(path, _text(each, "dataTypeLabel", i))
                channels.append(Channel(f"{pair} {held}".strip(), "misc", row))
                continue
            optodes: tuple[float, ...] = ()
            if metres and sources.shape[1] == detectors.shape[1] == 3:
                places = np.concatenate([sources[source - 1], detectors[detector - 1]]) * metres
                optodes = tuple(places.tolist()) if np.isfinite(places).all() else ()
            wavelength = wavelengths[int(np.ravel(each["wavelengthIndex"])[i]) - 1]
            channels.append(Channel(f"{pair} {int(wavelength)}", "nirs", row, optodes=optodes))
    return channels


def _numbered(parent: Any, stem: str) -> list[Any]:
    """The groups ``stem``, ``stem1``, ``stem2`` and so on, in that order."""
    names = [name for name in parent if re.fullmatch(rf"{stem}\d*", name)]
    return [parent[name] for name in sorted(names, key=lambda name: (len(name), name))]


def _text(parent: Any, name: str, position: int = 0) -> str:
    """Programs store a string as a scalar or as a list of one."""
    values = np.ravel(parent[name][()]) if name in parent else ()
    value = values[position] if position < len(values) else ""
    return (value.decode(errors="surrogateescape") if isinstance(value, bytes) else str(value)).strip()
