"""``bci-limb train``: fit a model to recordings."""

from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.cli.models import FalseStarts, Rest, RestOption, Settings, Teacher, TeacherOption
from bci_limb_nodes.cli.options import Board, ChannelNames, Labels, Rate, parse_labels, read_options
from bci_limb_nodes.cli.recordings import Recordings, check_result, open_recordings


def train(
    paths: Recordings,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")],
    labels: Labels = None,
    rest: RestOption = Rest.CUES,
    decoder: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="See 'bci-limb decoders'. Default: imagery, or emg for EMG alone."),
    ] = None,
    teacher: TeacherOption = Teacher.CUES,
    assignments: Settings = None,
    idle: Annotated[
        list[Path] | None,
        typer.Option(metavar="REC", help="Rest, closed eyes or talking, to set the gate by. May repeat."),
    ] = None,
    false_starts: FalseStarts = None,
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Fit a model, and say how good it is on held-out runs or cues."""
    from rich.console import Console

    from bci_limb_nodes import api
    from bci_limb_nodes.decoding.settings import parse_settings
    from bci_limb_nodes.training.fit import describe

    check_result(output, [*paths, *(idle or ())])
    classes, settings = parse_labels(labels), parse_settings(assignments or ())
    recordings = open_recordings([*paths, *(idle or ())], read_options(rate, board, channel_names))
    with Console(stderr=True).status("Training"):
        model = api.train(
            recordings[: len(paths)],
            classes,
            decoder=decoder,
            teacher=teacher.value,
            settings=settings,
            idle=recordings[len(paths) :],
            false_starts=false_starts,
            rest=rest.value,
        )
    model.save(output)
    typer.echo("\n".join([f"Wrote {output}.", *describe(model)]))


def register(app: typer.Typer) -> None:
    app.command()(train)
