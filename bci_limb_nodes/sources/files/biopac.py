"""Biopac AcqKnowledge files."""

import logging
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import bioread
import numpy as np

from bci_limb_nodes.signals.blocks import Cue, Floats
from bci_limb_nodes.sources.files.channels import named_channel
from bci_limb_nodes.sources.files.contents import Contents, Group, spans_between
from bci_limb_nodes.sources.options import ReadOptions

_SEGMENT = re.compile(r"Segment \d+$")


def read_biopac(path: Path, options: ReadOptions) -> Contents:
    # Its log would only repeat, with a traceback, the errors that it raises.
    logging.getLogger("bioread").setLevel(logging.CRITICAL)
    # The bioread for NumPy 1.26 may ask for a journal of negative length, which only a buffered file refuses.
    with path.open("rb", buffering=0) as file:
        _check_length(bioread.read_headers(file), path.stat().st_size)
        file.seek(0)
        acq = bioread.read(file)
    by_rate = defaultdict(list)
    for channel in acq.channels:
        by_rate[float(channel.samples_per_second)].append(channel)
    events = acq.event_markers or ()
    # The first segment starts with the samples. Some files count from elsewhere, in 32 bits that wrap round.
    origin = events[0].sample_index if events and events[0].type_code == "apnd" else 0
    cues = [
        Cue((event.sample_index - origin) % 2**32 / acq.samples_per_second, 0.0, _label(event))
        for event in events
        if event.type_code != "apnd" and not _SEGMENT.match(event.text)
    ]
    return Contents([_group(members, rate_hz) for rate_hz, members in by_rate.items()], cues)


def _label(event: Any) -> str:
    return str(event.text.strip() or (event.type if event.type_code else "marker"))


def _check_length(headers: Any, n_bytes: int) -> None:
    """Stop bioread from setting aside memory for the samples that a damaged header claims."""
    if headers is None or not headers.channels:
        raise ValueError("it has no AcqKnowledge header")
    stated = sum(channel.point_count * channel.sample_size for channel in headers.channels)
    if stated > n_bytes * (1000 if headers.is_compressed else 1):
        raise ValueError(f"its header claims {stated} bytes of samples, and the file has {n_bytes}")


def _group(members: list[Any], rate_hz: float) -> Group:
    def read(rows: list[int], start: int, stop: int) -> Floats:
        return np.array([_scaled(members[row], start, stop) for row in rows])

    # An amplifier can measure anything, so only a name such as EEG or EMG makes a channel one.
    channels = [named_channel(each.name, row, each.units, default="misc") for row, each in enumerate(members)]
    return Group(channels, rate_hz, spans_between(min(len(each.raw_data) for each in members)), read)


def _scaled(channel: Any, start: int, stop: int) -> Floats:
    values: Floats = channel.raw_data[start:stop].astype(np.float64)
    return values * float(channel.raw_scale_factor) + float(channel.raw_offset)
