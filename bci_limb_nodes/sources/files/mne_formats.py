"""Whatever MNE can open. Which suffixes those are is for MNE to say."""

import re
from dataclasses import replace
from pathlib import Path

import mne
from mne.io._read_raw import split_name_ext

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.sources.files.brainvision import read_brainvision
from bci_limb_nodes.sources.files.contents import Contents
from bci_limb_nodes.sources.files.fif import read_fif
from bci_limb_nodes.sources.files.mne_epochs import contents_of_epochs
from bci_limb_nodes.sources.files.mne_raw import contents_of, quietly
from bci_limb_nodes.sources.files.problems import cause_of
from bci_limb_nodes.sources.files.spelling import in_lower_case
from bci_limb_nodes.sources.files.text.reader import read_text
from bci_limb_nodes.sources.files.text.table import NoRowsError
from bci_limb_nodes.sources.options import ReadOptions

#: The files that hold only part of a recording, and the suffix of the one that MNE must be given.
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}
_NIRX = (".hdr", ".wl1", ".wl2")


def read_other(path: Path, options: ReadOptions) -> Contents:
    """A file that MNE does not know, or cannot read, may be a table: ``.dat`` and ``.asc`` are names for anything."""
    suffix = split_name_ext(path)[1] or path.suffix.lower()
    with quietly():
        if path.is_dir() or suffix in _NIRX:
            folder = path if path.is_dir() else path.parent
            if light := next(folder.glob("*.[wW][lL]1"), None):
                return _read_nirx(folder, in_lower_case(light).parent)
        if not split_name_ext(path)[1] and suffix not in (*_HEADERS, *_NIRX):
            if path.is_dir():
                raise InputError(f"{path}: is a folder that holds neither a bag nor NIRx data. Name one file in it.")
            return read_text(path, options)
        file = in_lower_case(path)
        if suffix in _HEADERS and (header := file.with_suffix(_HEADERS[suffix])).is_file():
            file, suffix = header, header.suffix
        if path.is_file() and suffix == ".vhdr":
            return read_brainvision(path, file)
        if path.is_file() and suffix in (".fif", ".fif.gz", ".set"):
            return _read_raw_or_epochs(path, file)
        try:
            # A FieldTrip file has no header of MNE's.
            raw = mne.io.read_raw(file, **({"info": None} if suffix == ".mat" else {}))
        except Exception as error:  # noqa: BLE001 - each of MNE's readers fails in its own way.
            refusal = _refusal(path, suffix, error)
        else:
            return contents_of(path, raw)
    if path.is_dir():
        raise refusal
    try:
        return read_text(path, options)
    except NoRowsError:
        raise refusal from None


def _refusal(path: Path, suffix: str, error: Exception) -> InputError:
    if needed := re.search(r"pip install ([\w-]+)|No module named '(\w+)", str(error)):
        return InputError(f"{path}: MNE needs another library to read it. Run: pip install {needed[1] or needed[2]}")
    if path.is_dir():
        return InputError(f"{path}: is a folder that MNE cannot read ({cause_of(error)}). Name one file in it.")
    if suffix in (".eeg", ".vmrk", ".fdt"):
        return InputError(f"{path}: has no {_HEADERS[suffix]} of the same name beside it. Give that file.")
    return InputError(
        f"{path}: is no table, and MNE cannot read it as a {suffix} recording ({cause_of(error)}). See what "
        "mne.io.read_raw needs for this format, which may be another library, or export it as EDF."
    )


def _read_raw_or_epochs(path: Path, file: Path) -> Contents:
    is_fif = file.suffix != ".set"
    try:
        return read_fif(path, file) if is_fif else contents_of(path, mne.io.read_raw_eeglab(file))
    except (ValueError, TypeError) as error:
        if not str(error).startswith(("No raw data", "The number of trials", "Could not find measurement data")):
            raise
    if is_fif and (held := mne.what(file)) not in ("epochs", "unknown"):
        raise InputError(f"{path}: is a FIF file of another kind ({held}). Give the raw recording, or its epochs.")
    return contents_of_epochs(path, mne.read_epochs(file, proj=False) if is_fif else mne.read_epochs_eeglab(file))


def _read_nirx(path: Path, folder: Path) -> Contents:
    try:
        # The header is in the code page of the computer that wrote it, and Latin-1 accepts any byte.
        raw = mne.io.read_raw_nirx(folder, encoding="latin-1")
    except RuntimeError as error:
        raise InputError(
            f"{path}: cannot be read as NIRx data ({error}). "
            "Give a folder with all the files of one recording, or export it as SNIRF."
        ) from error
    contents = contents_of(path, raw)
    # A NIRx trigger is an instant with a whole number, of which MNE makes one second of "1.0".
    cues = [replace(each, duration_s=0.0, label=each.label.removesuffix(".0")) for each in contents.cues]
    return replace(contents, cues=cues)
