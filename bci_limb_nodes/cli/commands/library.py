"""``bci-limb library``: keep models, and find the one that suits a new person."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.cli.options import Board, ChannelNames, Labels, Rate, parse_labels, read_options
from bci_limb_nodes.cli.recordings import check_result
from bci_limb_nodes.errors import InputError

Place = Annotated[
    Path | None,
    typer.Option(
        "--library", metavar="FOLDER", help="By default $BCI_LIMB_LIBRARY, or else ~/.local/share/bci_limb/library."
    ),
]
Name = Annotated[str, typer.Argument(metavar="NAME", help="See 'bci-limb library list'.")]


class Ranking(StrEnum):
    SCORE = "score"
    DISTANCE = "distance"


def add(
    path: Annotated[Path, typer.Argument(metavar="MODEL", help="A file from 'bci-limb train'.")],
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help="By default, that of the file.")] = None,
    place: Place = None,
) -> None:
    """Store a copy of a model. A name that is taken gets a number."""
    from bci_limb_nodes.models.file import load_model
    from bci_limb_nodes.models.library import Library

    library = Library(place)
    stored = library.add(load_model(path), path.stem if name is None else name)
    typer.echo(f"Stored as {stored}, in {library.path(stored)}.")


def list_models(place: Place = None) -> None:
    """List the stored models."""
    from bci_limb_nodes.models.library import Library

    library = Library(place)
    names = library.names()
    if not names:
        typer.echo(f"{library.folder} holds no model. Store one with 'bci-limb library add MODEL'.")
    for name in names:
        try:
            model = library.load(name)
            summary = (
                f"{model.decoder_name}, {len(model.layout.channels)} channels, {'/'.join(model.layout.classes)}: "
                f"{model.score.balanced_accuracy:.1%} (chance {model.score.chance:.1%})"
            )
        except InputError as error:
            summary = str(error)
        typer.echo(f"{name:<{max(map(len, names))}}  {summary}")


def show(name: Name, place: Place = None) -> None:
    """Describe a stored model, and give its file."""
    from bci_limb_nodes.models.library import Library
    from bci_limb_nodes.training.fit import describe

    library = Library(place)
    model = library.load(name)
    channels = ", ".join(model.layout.channels)
    typer.echo("\n".join([f"Name: {name}", f"File: {library.path(name)}", f"Channels: {channels}", *describe(model)]))


def remove(name: Name, place: Place = None) -> None:
    """Take a model out of the library. Its file is kept, in the folder 'removed'."""
    from bci_limb_nodes.models.library import Library

    typer.echo(f"Removed {name}. Its file is now {Library(place).remove(name)}.")


def match(
    path: Annotated[Path, typer.Argument(metavar="REC", help="A short cued run, or a minute of EEG with no cues.")],
    by: Annotated[
        Ranking | None, typer.Option(help="Accuracy on the cues, or Aasted's distance. Default: score, if it is cued.")
    ] = None,
    labels: Labels = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="MODEL", help="Write the model.")] = None,
    blend: Annotated[bool, typer.Option("--blend", help="Write a blend of the two nearest.")] = False,
    place: Place = None,
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Rank the stored models by how they do on a cued run, or by how like this EEG their own was."""
    from bci_limb_nodes.cli.progress import open_with_progress
    from bci_limb_nodes.models.file import save_model
    from bci_limb_nodes.models.library import Library
    from bci_limb_nodes.models.matching import blended, borrowed, rank, rank_by_score

    library = Library(place)
    if output is not None:
        check_result(output, [path, *map(library.path, library.names())])
    elif blend:
        raise InputError("--blend makes a new model. Name its file with -o.")
    run = open_with_progress(path, read_options(rate, board, channel_names))
    matches, unsuited = ([], {}) if by is Ranking.DISTANCE else rank_by_score(library, run, parse_labels(labels))
    scored = len(matches) > blend or by is Ranking.SCORE or labels is not None
    if not scored or by is Ranking.DISTANCE:
        scored, (matches, unsuited) = False, rank(library, run)
    for name, reason in unsuited.items():
        typer.echo(f"Warning: {name} is passed over: {reason}", err=True)
    if len(matches) < 1 + blend:
        raise InputError(
            f"{library.folder}: holds {'only one' if matches else 'no'} model that suits {path}. "
            "Store more with 'bci-limb library add MODEL'."
        )
    typer.echo(f"Nearest: {matches[0].name}\n{'Accuracy' if scored else 'Distance'}  Model")
    for each in matches:
        typer.echo(f"{1 - each.distance:8.1%}  {each.name}" if scored else f"{each.distance:8.3f}  {each.name}")
    if not scored:
        typer.echo("The distance picks no better than chance among other people. A cued run of their classes does.")
    if output is not None:
        save_model(blended(*matches[:2]) if blend else borrowed(matches[0]), output)
        typer.echo(f"Wrote {output}, from {' and '.join(each.name for each in matches[: 1 + blend])}.")
    typer.echo(
        "Its score and gate come from another session. Check it with 'bci-limb evaluate' before it drives a limb."
    )


def register(app: typer.Typer) -> None:
    group = typer.Typer(
        help="Keep models, and find the one that suits a new person.", no_args_is_help=True, rich_markup_mode=None
    )
    group.command("list")(list_models)
    for command in (add, show, remove, match):
        group.command()(command)
    app.add_typer(group, name="library")
