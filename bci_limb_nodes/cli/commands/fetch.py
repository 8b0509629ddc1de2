"""``bci-limb fetch``: download runs of the PhysioNet motor imagery set."""

import shutil
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.files import replacing

_FIST_RUNS = (3, 4, 7, 8, 11, 12)


def fetch(
    person: Annotated[int, typer.Option(metavar="N", min=1, max=109, help="Which of the 109 people.")] = 1,
    runs: Annotated[
        list[int] | None,
        typer.Option("--run", metavar="N", min=1, max=14, help="May repeat. Default: the six of left and right fist."),
    ] = None,
    folder: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where they go.")] = Path(),
    mirror: Annotated[str, typer.Option(metavar="URL", help="Another server, ending in /files/eegmmidb/1.0.0/.")] = "",
) -> None:
    """Download runs of the PhysioNet EEG Motor Movement/Imagery set through MNE, which checks each one."""
    from mne.datasets import eegbci

    folder.mkdir(parents=True, exist_ok=True)
    for run in runs or _FIST_RUNS:
        if (path := folder / f"S{person:03}R{run:02}.edf").exists():
            typer.echo(f"Kept {path}.")
            continue
        with tempfile.TemporaryDirectory() as cache:
            try:
                server = {"base_url": mirror} if mirror else {}
                (fetched,) = eegbci.load_data(person, run, path=cache, update_path=False, verbose="error", **server)
            except (OSError, ValueError) as error:
                cause = " ".join(str(error).split())[:300]
                raise InputError(f"{path.name}: cannot be fetched: {cause} Check the network, or --mirror.") from error
            with replacing(path) as draft:
                shutil.copyfile(fetched, draft)
        typer.echo(f"Wrote {path}.")
    typer.echo("The data are by Schalk et al. (2004), under the Open Data Commons Attribution License 1.0.")


def register(app: typer.Typer) -> None:
    app.command()(fetch)
