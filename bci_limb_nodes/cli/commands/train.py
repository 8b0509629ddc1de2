"""``bci-limb train``: fit a model to recordings."""

from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.cli.models import Rest, RestOption, Settings, Teacher, TeacherOption
from bci_limb_nodes.cli.options import Board, ChannelNames, Labels, Rate, parse_labels, read_options
from bci_limb_nodes.cli.recordings import Recordings, check_result, open_recordings


def train(
    paths: Recordings,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")],
    labels: Labels = None,
    rest: RestOption = Rest.CUES,
    decoder: Annotated[str, typer.Option(metavar="NAME", help="See 'bci-limb decoders'.")] = "riemann",
    teacher: TeacherOption = Teacher.CUES,
    assignments: Settings = None,
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Fit a model, and say how good it is on held-out runs or cues."""
    from rich.console import Console

    from bci_limb_nodes import api
    from bci_limb_nodes.decoding.settings import parse_settings
    from bci_limb_nodes.training.fit import describe

    check_result(output, paths)
    classes, settings = parse_labels(labels), parse_settings(assignments or ())
    recordings = open_recordings(paths, read_options(rate, board, channel_names))
    with Console(stderr=True).status("Training"):
        model = api.train(
            recordings, classes, decoder=decoder, teacher=teacher.value, settings=settings, rest=rest.value
        )
    model.save(output)
    typer.echo("\n".join([f"Wrote {output}.", *describe(model)]))


def register(app: typer.Typer) -> None:
    app.command()(train)
