"""The argument of commands that take several recordings."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.files import check_output
from bci_limb_nodes.sources.options import ReadOptions

if TYPE_CHECKING:
    from bci_limb_nodes.sources.recording import Recording

Recordings = Annotated[list[Path], typer.Argument(metavar="REC...", help="Files or bags, one for each run.")]
_RECORDING_SUFFIXES = (
    *(".edf", ".bdf", ".gdf", ".vhdr", ".vmrk", ".eeg", ".fif", ".fif.gz", ".xdf", ".snirf", ".acq"),
    *(".set", ".fdt", ".cnt", ".cdt", ".nedf"),
    *(".csv", ".tsv", ".txt", ".mcap", ".db3", ".bag"),
)


def check_result(output: Path, inputs: Iterable[Path]) -> None:
    """Check where a model or a report goes. In ``train -o *.edf``, the shell makes the first run the output."""
    check_output(output, inputs)
    if output.is_file() and output.name.lower().endswith(_RECORDING_SUFFIXES):
        raise InputError(f"{output}: is named like a recording, and would be lost. Choose another name for the output.")


def open_recordings(paths: Sequence[Path], options: ReadOptions) -> list["Recording"]:
    from bci_limb_nodes.cli.progress import open_with_progress

    recordings = [open_with_progress(path, options) for path in paths]
    for place, path in enumerate(paths):
        if any(path.samefile(earlier) for earlier in paths[:place]):
            raise InputError(f"{path}: is given twice, which would flatter the score. Name each recording once.")
    return recordings
