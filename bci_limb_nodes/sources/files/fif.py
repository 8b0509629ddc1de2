"""FIF. MNE holds an entry for each second of a file, so it is shown the file with all the samples as one entry."""

import os
import struct
import tempfile
from array import array
from bisect import bisect_left, bisect_right
from pathlib import Path
from typing import BinaryIO

import mne
import numpy as np
from mne.io.constants import FIFF

from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.sources.files.contents import Contents
from bci_limb_nodes.sources.files.mne_raw import contents_of

#: Each tag starts with its kind, its type, its size and where the next is.
_TAG = struct.Struct(">iiii")
_TYPES = {
    FIFF.FIFFT_SHORT: ">i2",
    FIFF.FIFFT_DAU_PACK16: ">i2",
    FIFF.FIFFT_INT: ">i4",
    FIFF.FIFFT_FLOAT: ">f4",
    FIFF.FIFFT_DOUBLE: ">f8",
}


class _Buffers:
    """Where the samples are in a file. ``ends`` counts their bytes up to the end of each buffer."""

    def __init__(self) -> None:
        self.places, self.ends = array("q"), array("q", [0])
        self.type = 0

    def read(self, path: Path, start: int, stop: int) -> bytes:
        parts = []
        with path.open("rb") as file:
            for i in range(bisect_right(self.ends, start) - 1, bisect_left(self.ends, stop)):
                first, last = max(start, self.ends[i]), min(stop, self.ends[i + 1])
                parts.append(os.pread(file.fileno(), last - first, self.places[i] + first - self.ends[i]))
        return b"".join(parts)


def read_fif(path: Path, file: Path) -> Contents:
    """``path`` is the file that the user named. One that is compressed, split or damaged is left to MNE alone."""
    with tempfile.NamedTemporaryFile(suffix="_raw.fif") as outline, file.open("rb") as source:
        buffers = _write_outline(source, outline.file, file.stat().st_size)  # type: ignore[arg-type]
        if buffers is None:
            return contents_of(path, mne.io.read_raw_fif(file))
        outline.flush()
        raw = mne.io.read_raw_fif(outline.name)
    gains = np.array([[channel["range"] * channel["cal"]] for channel in raw.info["chs"]])
    stored = np.dtype(_TYPES[buffers.type])
    stride = len(gains) * stored.itemsize
    if any(end % stride for end in buffers.ends):
        raise ValueError("its samples do not fit its channels")

    def read(rows: list[int], start: int, stop: int) -> Floats:
        values = np.frombuffer(buffers.read(file, start * stride, stop * stride), stored).reshape(-1, len(gains))
        with np.errstate(all="ignore"):
            return np.asarray(values.T[rows] * gains[rows])

    return contents_of(path, raw, read=read)


def _write_outline(source: BinaryIO, outline: BinaryIO, n_bytes: int) -> _Buffers | None:
    """Copy the tags, with one empty buffer as long as all the real ones. It is a hole, and takes no room on disk."""
    buffers, previous, first_place = _Buffers(), 0, 0
    while len(head := source.read(_TAG.size)) == _TAG.size:
        kind, value_type, size, following = _TAG.unpack(head)
        is_plain = following <= 0 and 0 <= size <= n_bytes - source.tell() and n_bytes < 2**31
        if not is_plain or kind in (FIFF.FIFF_DATA_SKIP, FIFF.FIFF_REF_FILE_NAME, FIFF.FIFF_REF_FILE_NUM):
            return None
        if kind != FIFF.FIFF_DATA_BUFFER:
            body = source.read(size)
            # The directory of the tags would point to their old places.
            outline.write(head + (struct.pack(">i", -1) if kind == FIFF.FIFF_DIR_POINTER else body))
        elif value_type not in _TYPES or (buffers.places and (previous, value_type) != (kind, buffers.type)):
            return None
        else:
            if not buffers.places:
                buffers.type, first_place = value_type, outline.tell()
                outline.write(head)
            buffers.places.append(source.tell())
            buffers.ends.append(buffers.ends[-1] + size)
            source.seek(size, os.SEEK_CUR)
            outline.seek(size, os.SEEK_CUR)
        previous = kind
        if following < 0 and buffers.places:
            outline.seek(first_place)
            outline.write(_TAG.pack(FIFF.FIFF_DATA_BUFFER, buffers.type, buffers.ends[-1], 0))
            return buffers
    return None
