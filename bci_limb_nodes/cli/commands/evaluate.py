"""``bci-limb evaluate``: score a model on recordings."""

import json
from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.cli.models import (
    Adapt,
    AdaptOption,
    AdaptRule,
    AdaptRuleOption,
    Mirror,
    ModelPath,
    Rest,
    RestOption,
)
from bci_limb_nodes.cli.options import Board, ChannelNames, Labels, Rate, parse_labels, read_options
from bci_limb_nodes.cli.recordings import Recordings, check_result, open_recordings


def evaluate(
    paths: Recordings,
    model_path: ModelPath,
    labels: Labels = None,
    rest: RestOption = Rest.CUES,
    adapt: AdaptOption = Adapt.OFF,
    adapt_rule: AdaptRuleOption = AdaptRule.DELAYED,
    mirror: Mirror = False,
    profile: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The limb, for its dwell_s and an EMG-taught model's joint error."),
    ] = None,
    json_output: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    report: Annotated[Path | None, typer.Option(metavar="OUT.html", help="Also write a page with charts.")] = None,
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Score a model against the cues of recordings that it has not seen."""
    from rich.console import Console

    from bci_limb_nodes import api
    from bci_limb_nodes.files import replacing

    if report is not None:
        check_result(report, [*paths, model_path])
    classes, model = parse_labels(labels), api.load_model(model_path, mirror=mirror)
    recordings = open_recordings(paths, read_options(rate, board, channel_names))
    rule = adapt.rule(adapt_rule) or None
    with Console(stderr=True).status("Decoding"):
        result = api.evaluate(model, recordings, classes, profile=profile, adapt_rule=rule, rest=rest.value)
    typer.echo(json.dumps(result.to_dict()) if json_output else repr(result))
    if report is not None:
        title = ", ".join(
            [model_path.name]
            + ["mirrored"] * mirror
            + ["self-trained" if adapt is Adapt.SELF else "adapted by NIRS"] * bool(rule)
        )
        with replacing(report) as draft:
            draft.write_text(result.to_html(title), encoding="utf-8", errors="replace")
        typer.echo(f"Wrote {report}.", err=json_output)


def register(app: typer.Typer) -> None:
    app.command()(evaluate)
