"""BrainVision, FIF and NIRx, which MNE reads as they are."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.sources.files.contents import Contents, without_skips
from bci_limb_nodes.sources.files.cues import event_cues
from bci_limb_nodes.sources.files.mne_raw import annotations_of, group_of, quietly, triggers_of
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.options import ReadOptions


def read_with_mne(path: Path, options: ReadOptions) -> Contents:
    is_nirx = path.is_dir() or path.suffix.lower() in (".hdr", ".wl1", ".wl2")
    with quietly():
        raw = _open_nirx(path if path.is_dir() else path.parent) if is_nirx else _open(path)
    return contents_of(path, raw, is_nirx)


def contents_of(path: Path, raw: Any, is_nirx: bool = False) -> Contents:
    with quietly():
        kinds = raw.get_channel_types()
        if {"hbo", "hbr", "fnirs_od"} & set(kinds):
            warn(path, "holds processed NIRS, which is not decoded. Export the raw light intensities.")
        # MNE has brought every voltage to volts. Only BrainVision may hold motion in other units than SI.
        units = [
            "V" if kind != "misc" else getattr(raw, "_orig_units", {}).get(name, "SI")
            for name, kind in zip(raw.ch_names, kinds, strict=True)
        ]
        annotations = annotations_of(raw.annotations, raw.first_time)
        if is_nirx:
            # A NIRx trigger is an instant with a whole number, of which MNE makes one second of "1.0".
            annotations = [replace(each, duration_s=0.0, label=each.label.removesuffix(".0")) for each in annotations]
        group = without_skips(group_of(path, raw, units), annotations)
        return Contents([group], event_cues(annotations, triggers_of(raw, group)))


def _open_nirx(folder: Path) -> Any:
    try:
        # The header is in the code page of the computer that wrote it, and Latin-1 accepts any byte.
        return mne.io.read_raw_nirx(folder, encoding="latin-1")
    except RuntimeError as error:
        raise InputError(
            f"{folder}: cannot be read as NIRx data ({error}). "
            "Give a folder with all the files of one recording, or export it as SNIRF."
        ) from error


def _open(path: Path) -> Any:
    suffix = path.suffix.lower()
    if suffix in (".eeg", ".vmrk") and not path.with_suffix(".vhdr").is_file():
        raise InputError(f"{path}: has no .vhdr of the same name beside it. Give the BrainVision .vhdr file.")
    if suffix in (".eeg", ".vmrk", ".vhdr"):
        return _open_brainvision(path if suffix == ".vhdr" else path.with_suffix(".vhdr"))
    return mne.io.read_raw_fif(path)


def _open_brainvision(header: Path) -> Any:
    # Left to itself, MNE fails on markers in a Windows code page, and does without them if their file is missing.
    overrides: dict[str, object] = {"marker_fname": False}
    if samples := _companion(header, "DataFile", ".eeg"):
        overrides["data_fname"] = str(samples.absolute())
    raw = mne.io.read_raw_brainvision(header, overrides=overrides)
    if markers := _companion(header, "MarkerFile", ".vmrk"):
        if markers.is_file():
            found = mne.read_annotations(markers, raw.info["sfreq"])
            return raw.set_annotations(mne.Annotations(found.onset, found.duration, found.description))
        warn(header, f"is read with no markers, as {markers.name} is missing. Put that file beside it.")
    return raw


def _companion(header: Path, key: str, suffix: str) -> Path | None:
    """The file that the header names or, if all three files were renamed, the one with the header's own name."""
    named = re.search(rf"^{key} *= *(\S.*)".encode(), header.read_bytes(), re.IGNORECASE | re.MULTILINE)
    if named is None:
        return None
    path, sibling = header.parent / os.fsdecode(named[1].strip()), header.with_suffix(suffix)
    return sibling if not path.is_file() and sibling.is_file() else path
