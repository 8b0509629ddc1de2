"""``bci-limb realign``: recover a model whose armband sits turned."""

from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.cli.models import ModelPath
from bci_limb_nodes.cli.options import Board, ChannelNames, Rate, read_options
from bci_limb_nodes.cli.recordings import check_result, open_recordings


def realign(
    path: Annotated[Path, typer.Argument(metavar="REC", help="A few seconds in which one gesture is held.")],
    model_path: ModelPath,
    gesture: Annotated[str, typer.Option(metavar="CLASS", help="The gesture that was held.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")],
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Find by how many electrodes an EMG armband is turned, and write a model for it as it sits now."""
    from bci_limb_nodes.api import load_model
    from bci_limb_nodes.models.armband import realigned

    check_result(output, [path, model_path])
    (recording,) = open_recordings([path], read_options(rate, board, channel_names))
    model, turn = realigned(load_model(model_path), recording, gesture)
    model.save(output)
    typer.echo(f"The band is turned by {turn:+d} electrodes. Wrote {output}.")


def register(app: typer.Typer) -> None:
    app.command()(realign)
