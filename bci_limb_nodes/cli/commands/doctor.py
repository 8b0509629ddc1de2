"""``bci-limb doctor``: check the ROS install, Gazebo, the serial ports and one device."""

import os
from itertools import chain
from typing import Annotated

import typer

from bci_limb_nodes.errors import InputError


def doctor(
    driver: Annotated[
        str | None,
        typer.Option(metavar="SPEC", help="Also open this device, such as arduino:/dev/ttyACM0, and shake hands."),
    ] = None,
    profile: Annotated[str, typer.Option(metavar="NAME", help="The profile that the device should suit.")] = "arm",
) -> None:
    """Check the ROS install, Gazebo, the serial ports and your access to them.

    Opens no device but the one named with --driver. Exits with 1 if it finds a problem.
    """
    from bci_limb_nodes.hardware.checkup import Verdict, check_device, check_gazebo, check_ports, check_ros
    from bci_limb_nodes.robots.profile import load_profile

    if driver is not None and driver.partition(":")[0] == "ros2_control":
        raise InputError("ros2_control is no device. Check it with 'ros2 control list_controllers'.")
    limb, healthy = load_profile(profile), True
    device = () if driver is None else check_device(driver, limb)
    for finding in chain(check_ros(os.environ), check_gazebo(os.environ), check_ports(), device):
        typer.echo(f"{finding.verdict.value:<9}{finding.text}")
        if finding.remedy:
            typer.echo(f"{'':<9}{finding.remedy}")
        healthy &= finding.verdict is not Verdict.PROBLEM
    if not healthy:
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    app.command()(doctor)
