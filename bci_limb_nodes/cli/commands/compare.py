"""``bci-limb compare``: rank the decoders on a user's own runs."""

import json
from typing import Annotated

import typer

from bci_limb_nodes.cli.models import Rest, RestOption, Teacher, TeacherOption
from bci_limb_nodes.cli.options import Board, ChannelNames, Labels, Rate, parse_labels, read_options
from bci_limb_nodes.cli.recordings import Recordings, open_recordings
from bci_limb_nodes.errors import InputError


def compare(
    paths: Recordings,
    labels: Labels = None,
    rest: RestOption = Rest.CUES,
    decoders: Annotated[
        list[str] | None,
        typer.Option("--decoder", metavar="NAME", help="May repeat. By default, all that decode movement from EEG."),
    ] = None,
    teacher: TeacherOption = Teacher.CUES,
    json_output: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Train each decoder, and rank them by their scores on held-out runs or cues."""
    from rich.console import Console
    from rich.text import Text

    from bci_limb_nodes.decoding.catalogue import decoder_names
    from bci_limb_nodes.evaluation import comparison
    from bci_limb_nodes.models.model import Model
    from bci_limb_nodes.sources.stretches import with_rest
    from bci_limb_nodes.training.fit import train

    names, given = list(dict.fromkeys(decoders or comparison.contenders())), parse_labels(labels)
    if unknown := [name for name in names if name not in decoder_names()]:
        raise InputError(f"There is no decoder called {unknown[0]!r}. Choose from: {', '.join(decoder_names())}.")
    opened = open_recordings(paths, read_options(rate, board, channel_names))
    recordings, classes = with_rest(opened, given, rest.value)

    def fit(name: str) -> Model:
        with Console(stderr=True).status(Text(f"Training {name} ({names.index(name) + 1} of {len(names)})")):
            return train(recordings, classes, name, teacher.value)

    entries = comparison.compare(names, fit)
    typer.echo(json.dumps(comparison.as_json(entries)) if json_output else "\n".join(comparison.as_lines(entries)))


def register(app: typer.Typer) -> None:
    app.command()(compare)
