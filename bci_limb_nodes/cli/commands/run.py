"""``bci-limb run``: run the ROS 2 graph."""

from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.cli.models import Adapt, AdaptOption, AdaptRule, AdaptRuleOption, Mirror, ModelPaths
from bci_limb_nodes.cli.options import Board, ChannelNames, Rate, read_options
from bci_limb_nodes.cli.running import Duration, Headless, Leds, Profile, Record, Speed, run_settings
from bci_limb_nodes.graph import GraphSettings


def run(
    models: ModelPaths,
    sources: Annotated[
        list[str] | None,
        typer.Option(
            "--source",
            metavar="SPEC",
            help="file:PATH, brainflow:BOARD, lsl:NAME or sim. May repeat. With none, another process publishes.",
        ),
    ] = None,
    profile: Profile = "arm",
    driver: Annotated[
        str,
        typer.Option(
            metavar="SPEC", help="sim, gazebo[:WORLD], arduino:PORT, maestro:PORT, dynamixel:PORT or ros2_control."
        ),
    ] = "sim",
    arm: Annotated[bool, typer.Option("--arm", help="Arm the limb at the start. Without it nothing moves.")] = False,
    mirror: Mirror = False,
    adapt: AdaptOption = Adapt.OFF,
    adapt_rule: AdaptRuleOption = AdaptRule.DELAYED,
    selector: Annotated[
        Path | None, typer.Option(metavar="MODEL", help="A model of nods, which select the joint that --model drives.")
    ] = None,
    record: Record = None,
    speed: Speed = 1.0,
    duration: Duration = 0.0,
    headless: Headless = False,
    leds: Leds = False,
    rate: Rate = None,
    board: Board = None,
    channel_names: ChannelNames = None,
) -> None:
    """Run the ROS 2 graph, until the file ends or Ctrl-C."""
    settings = GraphSettings(
        sources=tuple(sources or ()),
        model=str(models[0]),
        fused_models=tuple(map(str, models[1:])),
        leds=leds,
        mirror=mirror,
        adapt=adapt.rule(adapt_rule),
        selector=str(selector or ""),
        profile=profile,
        driver=driver,
        arm=arm,
        record=str(record or ""),
        speed=speed,
        duration_s=duration,
        options=read_options(rate, board, channel_names),
        console=not headless,
    )
    run_settings(settings)


def register(app: typer.Typer) -> None:
    app.command()(run)
