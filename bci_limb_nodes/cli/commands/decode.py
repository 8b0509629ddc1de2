"""``bci-limb decode``: write a model's decisions on a recording."""

from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.cli.models import Mirror, ModelPath
from bci_limb_nodes.cli.options import Board, ChannelNames, Rate, read_options
from bci_limb_nodes.files import check_output


def decode(
    path: Annotated[Path, typer.Argument(metavar="REC", help="A file or a bag. It needs no cues.")],
    model_path: ModelPath,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT.csv", help="The table to write.")],
    mirror: Mirror = False,
    profile: Annotated[str, typer.Option(metavar="NAME", help="The limb, for its dwell_s.")] = "",
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Write the decisions that the live graph would make on a recording."""
    from bci_limb_nodes.api import load_model
    from bci_limb_nodes.cli.progress import open_with_progress, with_progress
    from bci_limb_nodes.models.replay import replayed_decisions
    from bci_limb_nodes.models.table import write_table
    from bci_limb_nodes.robots.profile import load_profile

    check_output(output, [path, model_path])
    model = load_model(model_path, mirror=mirror)
    dwell_s = load_profile(profile).dwell_s if profile else 0.0
    recording = open_with_progress(path, read_options(rate, board, channel_names))
    with with_progress(recording, f"Decoding {path.name}") as watched:
        notes = write_table(replayed_decisions(model, watched, dwell_s), model, output)
    for note in notes:
        typer.echo(f"Warning: {recording.name}: {note}", err=True)


def register(app: typer.Typer) -> None:
    app.command()(decode)
