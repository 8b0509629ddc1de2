"""BrainVision, whose header, markers and samples are three files."""

import os
import re
from inspect import signature
from pathlib import Path

import mne

from bci_limb_nodes.sources.files.contents import Contents
from bci_limb_nodes.sources.files.mne_raw import contents_of
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.files.spelling import in_lower_case, lasting_folder
from bci_limb_nodes.sources.files.units import is_unstated

_UNIT = re.compile(r"^Ch(\d+)=[^,\n]*,[^,\n]*,[^,\n]*,([^,\r\n]+)", re.MULTILINE)


def read_brainvision(path: Path, header: Path) -> Contents:
    """``path`` is the file that the user named."""
    raw = _read_without_markers(header, _companion(header, "DataFile", ".eeg"))
    if markers := _companion(header, "MarkerFile", ".vmrk"):
        if markers.is_file():
            found = mne.read_annotations(in_lower_case(markers), raw.info["sfreq"])
            raw.set_annotations(mne.Annotations(found.onset, found.duration, found.description))
        else:
            warn(path, f"is read with no markers, as {markers.name} is missing. Put that file beside it.")
    stated = {int(number) - 1: unit for number, unit in _UNIT.findall(header.read_text("utf-8", "replace"))}
    odd_units = {
        channel["ch_name"]: stated[row]
        for row, channel in enumerate(raw.info["chs"])
        if channel["range"] == 1 and stated.get(row, "V") != "V" and not is_unstated(stated[row])
    }
    return contents_of(path, raw, odd_units)


def _read_without_markers(header: Path, samples: Path | None) -> mne.io.BaseRaw:
    """Left to itself, MNE fails on markers in a Windows code page, and does without them if their file is missing."""
    if "overrides" in signature(mne.io.read_raw_brainvision).parameters:
        named = {"data_fname": str(samples.absolute())} if samples else {}
        return mne.io.read_raw_brainvision(header, overrides={"marker_fname": False, **named})
    # The releases for NumPy 1.26 read whatever the header names, so they get a copy that names other files.
    folder = lasting_folder()
    if samples:
        (folder / "samples.eeg").symlink_to(samples.resolve(strict=True))
    (folder / "none.vmrk").write_text("Brain Vision Data Exchange Marker File, Version 1.0\n", encoding="ascii")
    text = re.sub(rb"(?im)^MarkerFile *=.*\n", b"", header.read_bytes())
    (copy := folder / "header.vhdr").write_bytes(
        re.sub(rb"(?im)^DataFile *=.*", b"DataFile=samples.eeg\nMarkerFile=none.vmrk", text)
    )
    return mne.io.read_raw_brainvision(copy)


def _companion(header: Path, key: str, suffix: str) -> Path | None:
    """The file that the header names or, if all three files were renamed, the one with the header's own name."""
    named = re.search(rf"^{key} *= *(\S.*)".encode(), header.read_bytes(), re.IGNORECASE | re.MULTILINE)
    if named is None:
        return None
    path, sibling = header.parent / os.fsdecode(named[1].strip()), header.with_suffix(suffix)
    respelt = (each for each in header.parent.iterdir() if each.name.lower() == path.name.lower())
    return next(filter(Path.is_file, (path, *respelt, sibling)), path)
