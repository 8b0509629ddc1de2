"""Opens a recording of any supported format."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.sources.files.bids import with_sidecars
from bci_limb_nodes.sources.files.contents import Contents, as_recording
from bci_limb_nodes.sources.files.problems import blaming
from bci_limb_nodes.sources.files.renaming import with_channel_names
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.recording import Recording

__all__ = ["as_opened", "open_recording"]

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
#: What follows the eight bytes that give the length of its header.
_MODEL_START = b'{"__metadata__":{"bci_limb"'
_NO_OPTIONS = ReadOptions()


def open_recording(path: Path | str, options: ReadOptions = _NO_OPTIONS) -> Recording:
    """Open a file, a folder of one recording, or a bag. Its samples are then read a few seconds at a time."""
    from bci_limb_nodes.sources.bag import is_bag, read_bag

    path = Path(path)
    if not path.exists():
        raise InputError(f"{path}: does not exist. Check the path.")
    if not path.is_file() and not path.is_dir():
        raise InputError(f"{path}: is a pipe or a device. Save the recording to a file first.")
    if is_bag(path):
        return with_channel_names(path, read_bag(path), options.channel_names)
    read = _reader(path)
    with blaming(path):
        _refuse_model(path)
        contents = read(path, options)
    return as_recording(path, with_sidecars(path, contents), options)


def as_opened(given: Any, options: ReadOptions = _NO_OPTIONS, name: str = "recording") -> Recording:
    """From a path, MNE's ``Raw`` or ``Epochs``, or a recording. ``name`` stands for it in messages, if need be."""
    if isinstance(given, Recording):
        return given
    if isinstance(given, str | PathLike):
        return open_recording(Path(given).expanduser(), options)
    from mne import BaseEpochs
    from mne.io import BaseRaw

    from bci_limb_nodes.sources.files.mne_epochs import contents_of_epochs
    from bci_limb_nodes.sources.files.mne_raw import contents_of

    if isinstance(given, BaseEpochs):
        return as_recording(Path(name), contents_of_epochs(Path(name), given), options)
    if not isinstance(given, BaseRaw):
        raise InputError(f"{name}: is a {type(given).__name__}. Give a path, an mne.io.Raw, or a result of read.")
    return as_recording(Path(name), contents_of(Path(name), given), options)


def _refuse_model(path: Path) -> None:
    if path.is_file():
        with path.open("rb") as file:
            if file.read(8 + len(_MODEL_START))[8:] == _MODEL_START:
                raise InputError(f"{path}: is a model, not a recording. Give a model with --model.")


def _reader(path: Path) -> Callable[[Path, ReadOptions], Contents]:
    """The reader for a path. Each is imported only when needed, as their libraries are slow to load."""
    name = path.name.lower() if path.is_file() else ""
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{path}: is empty. Record or export it again.")
    if name.endswith((".edf", ".bdf", ".gdf")):
        from bci_limb_nodes.sources.files.edf import read_edf

        return read_edf
    if name.endswith(".snirf"):
        from bci_limb_nodes.sources.files.snirf import read_snirf

        return read_snirf
    if name.endswith(".xdf"):
        from bci_limb_nodes.sources.files.xdf import read_xdf

        return read_xdf
    if name.endswith(".acq"):
        from bci_limb_nodes.sources.files.biopac import read_biopac

        return read_biopac
    if name.endswith(_TEXT_SUFFIXES):
        from bci_limb_nodes.sources.files.text.reader import read_text

        return read_text
    from bci_limb_nodes.sources.files.mne_formats import read_other

    return read_other
