"""What the commands that start a graph share."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.graph import GraphSettings, describe_graph

Profile = Annotated[
    str, typer.Option("--profile", metavar="NAME", help="A profile's name, or the path of a YAML file.")
]
Record = Annotated[Path | None, typer.Option("--record", metavar="BAG", help="Record every topic to a new bag.")]
Speed = Annotated[
    float, typer.Option("--speed", metavar="X", min=0.01, max=1000, help="Play a file or simulation X times as fast.")
]
Duration = Annotated[
    float, typer.Option("--duration", metavar="S", min=0, max=1e9, help="End after S seconds of signal. 0: do not.")
]
Headless = Annotated[bool, typer.Option("--headless", help="Serve no browser page, and open no Gazebo window.")]
Leds = Annotated[bool, typer.Option("--leds", help="SSVEP targets are the LEDs of 'bci-limb flicker', not the page's.")]


def require_ros() -> None:
    if find_spec("rclpy") is None or find_spec("bci_limb") is None:
        raise InputError(
            "This command needs ROS 2, which this installation lacks. Install ROS 2 Jazzy, source its setup.bash, and "
            "install bci_limb again. inspect, train, decode and evaluate work without it."
        )


def run_settings(settings: GraphSettings) -> bool:
    """Gives whether the run was interrupted."""
    require_ros()
    from bci_limb_nodes.hardware.drivers.gazebo.address import with_window
    from bci_limb_nodes.ros.runtime.runner import run_graph

    if settings.console:
        settings = replace(settings, driver=with_window(settings.driver))
    return run_graph(describe_graph(settings), typer.echo)
