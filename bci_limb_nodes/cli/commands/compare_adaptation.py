"""``bci-limb compare-adaptation``: what self-training and NIRS each add."""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from bci_limb_nodes.cli.models import ModelPath
from bci_limb_nodes.cli.options import Board, ChannelNames, Labels, Rate, parse_labels, read_options
from bci_limb_nodes.cli.recordings import Recordings, open_recordings


def compare_adaptation(
    paths: Recordings,
    model_path: ModelPath,
    labels: Labels = None,
    json_output: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Score a model frozen, self-trained and taught by NIRS, on cued recordings that have NIRS too."""
    from bci_limb_nodes.api import load_model
    from bci_limb_nodes.evaluation import adaptation

    model, recordings = load_model(model_path), open_recordings(paths, read_options(rate, board, channel_names))
    scores = adaptation.compare_adaptation(model, recordings, parse_labels(labels))
    if json_output:
        typer.echo(json.dumps({name: asdict(score) for name, score in scores.items()}))
    else:
        typer.echo("\n".join(adaptation.describe_adaptation(scores)))


def register(app: typer.Typer) -> None:
    app.command()(compare_adaptation)
