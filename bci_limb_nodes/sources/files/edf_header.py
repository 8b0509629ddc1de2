"""The facts in an EDF, BDF or GDF file that MNE does not pass on, or cannot read a record at a time."""

import os
import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from bci_limb_nodes.sources.files.problems import warn

_FIXED_BYTES = 256
#: An onset, perhaps a duration, and texts.
_ANNOTATION_LIST = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)\x14(?:\0|$)")


@dataclass(frozen=True)
class EdfHeader:
    """``units`` has one entry for each signal, annotations included. It is empty for GDF 2, which has unit codes."""

    units: tuple[str, ...] = ()
    transducers: tuple[str, ...] = ()
    #: EDF+D only: when each record starts, in seconds from the first.
    record_starts_s: Sequence[float] = ()
    #: The onset, duration and text of each.
    annotations: Sequence[tuple[float, float, bytes]] = ()


def read_edf_header(path: Path) -> EdfHeader:
    """Read the header, and warn if it does not agree with the length of the file."""
    with path.open("rb") as file:
        fixed = file.read(_FIXED_BYTES)
        is_gdf = fixed.startswith(b"GDF")
        n_signals = int.from_bytes(fixed[252:256], "little") if is_gdf else int(_text(fixed[252:256]))
        if fixed.startswith(b"GDF 2"):
            return EdfHeader()
        # MNE would set aside memory for whatever number a damaged header states.
        if not 0 < n_signals < path.stat().st_size / _FIXED_BYTES:
            raise ValueError(f"its header claims {n_signals} signals")
        signals = file.read(_FIXED_BYTES * n_signals)

        def field(offset: int, width: int) -> list[str]:
            return [_text(signals[offset * n_signals + i * width :][:width]) for i in range(n_signals)]

        units = tuple(field(96, 8))
        if is_gdf:
            return EdfHeader(units)
        sizes = [int(count) * (3 if path.suffix.lower() == ".bdf" else 2) for count in field(216, 8)]
        first_byte = file.tell()
        n_records = (path.stat().st_size - first_byte) // sum(sizes)
        if n_records != int(_text(fixed[236:244])):
            warn(path, f"was cut short or never closed. Its {n_records} whole records are read.")
        channels = [
            (first_byte + sum(sizes[:i]), sizes[i])
            for i, label in enumerate(field(0, 16))
            if label.endswith("DF Annotations")
        ]
        parts = (
            b"\0".join(os.pread(file.fileno(), size, start + record * sum(sizes)) for start, size in channels)
            for record in range(n_records if channels else 0)
        )
        return EdfHeader(units, tuple(field(16, 80)), *_read_annotations(parts, has_pauses=fixed[193:197] == b"DF+D"))


def _read_annotations(
    parts: Iterator[bytes], has_pauses: bool
) -> tuple[Sequence[float], list[tuple[float, float, bytes]]]:
    """``parts`` has the annotation channels of each record. They begin with the time at which that record starts."""
    starts_s, annotations, origin_s = array("d"), [], 0.0
    for record, part in enumerate(parts):
        lists = _ANNOTATION_LIST.findall(part)
        if record == 0 and lists and not lists[0][2].partition(b"\x14")[0]:
            origin_s = float(lists[0][0])
        if has_pauses:
            starts_s.append(float(part.partition(b"\x14")[0]) - origin_s)
        annotations += [
            # MNE writes the channel that an annotation is about after @@.
            (float(onset) - origin_s, float(duration or 0), text.partition(b"@@")[0])
            for onset, duration, texts in lists
            for text in texts.split(b"\x14")
            if text
        ]
    return starts_s, annotations


def _text(field: bytes) -> str:
    return re.sub(b"\xc2\xb5|\xce\xbc", b"u", field.partition(b"\0")[0]).decode("latin-1").strip()
