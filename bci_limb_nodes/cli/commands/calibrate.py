"""``bci-limb calibrate``: cue a person, record them, and train their model."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.cli.models import FalseStarts, Teacher
from bci_limb_nodes.cli.options import Board, ChannelNames, Rate, read_options
from bci_limb_nodes.cli.running import Leds, Speed, run_settings
from bci_limb_nodes.graph import CalibrationSettings, GraphSettings

_INTERRUPTED = 130


def calibrate(
    sources: Annotated[
        list[str] | None,
        typer.Option(
            "--source",
            metavar="SPEC",
            help="brainflow:BOARD, lsl:NAME or sim. May repeat. With none, another process publishes.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="MODEL", help="The model file. Default: beside the bag.")
    ] = None,
    record: Annotated[
        Path | None, typer.Option(metavar="BAG", help="The bag to create. Default: calibration_DATE_TIME.")
    ] = None,
    protocol: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="standard, muscles, flicker, aasted, larow, noel, or the path of a YAML file."
        ),
    ] = "",
    profile: Annotated[
        str, typer.Option(metavar="NAME", help="A profile's name or path. Default: the protocol's, or arm.")
    ] = "",
    classes: Annotated[
        str, typer.Option(metavar="grasp,release", help="The movements to cue, in place of the protocol's.")
    ] = "",
    rounds: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=200, help="How often each is cued in a set.")
    ] = None,
    decoder: Annotated[
        str, typer.Option(metavar="NAME", help="See 'bci-limb decoders'. Default: the protocol's.")
    ] = "",
    teacher: Annotated[Teacher, typer.Option(help="Learn from the cues, or from the muscles.")] = Teacher.CUES,
    save: Annotated[str, typer.Option(metavar="NAME", help="Store the model in the library, without asking.")] = "",
    yes: Annotated[bool, typer.Option("--yes", help="Start once the signals are checked, and ask nothing.")] = False,
    headless: Annotated[bool, typer.Option("--headless", help="Give the cues in this terminal, with no page.")] = False,
    false_starts: FalseStarts = None,
    leds: Leds = False,
    speed: Speed = 1.0,
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Check the signals, cue movements, record them, and train a model. No limb moves."""
    calibration = CalibrationSettings(
        protocol=protocol,
        classes=tuple(filter(None, map(str.strip, classes.split(",")))),
        rounds=rounds or 0,
        decoder=decoder,
        teacher=str(teacher),
        output=str(output or ""),
        save=save,
        false_starts=false_starts or 0.0,
        unattended=yes or (headless and not (sys.stdin and sys.stdin.isatty())),
    )
    settings = GraphSettings(
        sources=tuple(sources or ()),
        profile=profile,
        record=str(record or ""),
        speed=speed,
        options=read_options(rate, board, channel_names),
        console=not headless,
        leds=leds,
        calibration=calibration,
    )
    if run_settings(settings):
        raise typer.Exit(_INTERRUPTED)


def register(app: typer.Typer) -> None:
    app.command()(calibrate)
