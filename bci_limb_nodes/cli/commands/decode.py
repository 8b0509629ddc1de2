"""``bci-limb decode``: write a model's decisions on a recording."""

from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.cli.models import Adapt, AdaptOption, AdaptRule, AdaptRuleOption, Mirror, ModelPaths
from bci_limb_nodes.cli.options import Board, ChannelNames, Rate, read_options
from bci_limb_nodes.files import check_output


def decode(
    path: Annotated[Path, typer.Argument(metavar="REC", help="A file or a bag. It needs no cues.")],
    model_paths: ModelPaths,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT.csv", help="The table to write.")],
    mirror: Mirror = False,
    adapt: AdaptOption = Adapt.OFF,
    adapt_rule: AdaptRuleOption = AdaptRule.DELAYED,
    profile: Annotated[str, typer.Option(metavar="NAME", help="The limb, for its dwell_s and fusion.")] = "",
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Write the decisions that the live graph would make on a recording."""
    from bci_limb_nodes.adaptation.offline import adapting
    from bci_limb_nodes.api import load_model
    from bci_limb_nodes.cli.progress import open_with_progress, with_progress
    from bci_limb_nodes.models.fusion import open_pipeline
    from bci_limb_nodes.models.replay import replayed_decisions
    from bci_limb_nodes.models.table import write_table
    from bci_limb_nodes.robots.fusion import FusionSettings
    from bci_limb_nodes.robots.profile import load_profile

    check_output(output, [path, *model_paths])
    models = [load_model(model_paths[0], mirror=mirror), *map(load_model, model_paths[1:])]
    limb = load_profile(profile) if profile else None
    pipeline = open_pipeline(models, limb.fusion, limb.dwell_s) if limb else open_pipeline(models, FusionSettings())
    recording = open_with_progress(path, read_options(rate, board, channel_names))
    with with_progress(recording, f"Decoding {path.name}") as watched:
        adapted = adapting(pipeline, watched, rule) if (rule := adapt.rule(adapt_rule)) else None
        notes = write_table(replayed_decisions(pipeline, watched, adapted), models[0], output)
    for note in notes:
        typer.echo(f"Warning: {recording.name}: {note}", err=True)


def register(app: typer.Typer) -> None:
    app.command()(decode)
