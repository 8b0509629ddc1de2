"""``bci-limb arm``, ``stop``, ``reset`` and ``jog``: work the limb by hand."""

import select
import sys
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Annotated

import typer

from bci_limb_nodes.cli.running import Profile, require_ros
from bci_limb_nodes.errors import InputError

if TYPE_CHECKING:
    from bci_limb_nodes.hardware.jog import Jogger, Limb
    from bci_limb_nodes.robots import profile as profiles

Namespace = Annotated[str, typer.Option(metavar="NS", help="The namespace of the limb's hardware node.")]


def arm(namespace: Namespace = "/") -> None:
    """Let the running limb move, from where it is now."""
    _ask("arm", namespace)


def stop(namespace: Namespace = "/") -> None:
    """Stop the running limb until it is reset. It takes a second to connect: fit a stop button too."""
    _ask("stop", namespace)


def reset(namespace: Namespace = "/") -> None:
    """Clear a stop, and leave the running limb disarmed."""
    _ask("reset", namespace)


def jog(
    joint: Annotated[str, typer.Argument(metavar="JOINT", help="The joint to move.")],
    to: Annotated[
        list[float] | None,
        typer.Option(metavar="POSITION", help="In radians or metres. May repeat. Without it, positions are typed."),
    ] = None,
    profile: Profile = "arm",
    driver: Annotated[
        str | None,
        typer.Option(metavar="SPEC", help="Open this device. Without it, a running hardware node is used."),
    ] = None,
    namespace: Namespace = "/",
) -> None:
    """Arm the limb and move one joint slowly, to find its calibration."""
    from bci_limb_nodes.hardware.jog import Jogger, check_position
    from bci_limb_nodes.robots.profile import load_profile

    loaded = load_profile(profile)
    joints = {each.name: each for each in loaded.joints}
    if joint not in joints:
        raise InputError(f"{loaded.path}: has no joint called {joint!r}. Choose from: {', '.join(joints)}.")
    targets = [check_position(joints[joint], position) for position in to or ()]
    for caution in loaded.cautions:
        typer.echo(f"Warning: {caution}", err=True)
    with ExitStack() as stack:
        jogger = Jogger(_open_limb(stack, loaded, joint, driver, namespace), joints[joint])
        typer.echo(jogger.report())
        for target in targets:
            jogger.go_to(target)
            typer.echo(jogger.report())
        if not targets:
            _converse(jogger)


def _ask(service: str, namespace: str) -> None:
    require_ros()
    from bci_limb_nodes.ros.parts.remote import reach

    with reach(namespace) as remote:
        typer.echo(f"The limb is {remote.call(service)}.")


def _open_limb(stack: ExitStack, profile: "profiles.Profile", joint: str, driver: str | None, namespace: str) -> "Limb":
    if driver is None:
        require_ros()
        from bci_limb_nodes.ros.parts.remote import RemoteLimb, reach

        return RemoteLimb(stack.enter_context(reach(namespace)), joint)
    if driver.partition(":")[0] == "ros2_control" or namespace != "/":
        raise InputError("To jog through ros2_control or in a namespace, start a hardware node and leave out --driver.")
    from bci_limb_nodes.hardware.driver import open_driver
    from bci_limb_nodes.hardware.jog import WiredLimb

    return WiredLimb(profile, stack.enter_context(closing(open_driver(driver, profile))))


def _converse(jogger: "Jogger") -> None:
    typer.echo("Type a position, or + or - to nudge, then Enter. q ends.", err=True)
    # Unbuffered, or select would not see lines that were read ahead.
    with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keyboard:
        while True:
            jogger.hold(until=lambda: bool(select.select([keyboard], [], [], 0)[0]))
            line = keyboard.readline(100).decode(errors="replace")
            if not line or line.strip().lower() == "q":
                return
            try:
                target = jogger.request(line)
            except InputError as error:
                typer.echo(error, err=True)
                continue
            jogger.go_to(target)
            typer.echo(jogger.report())


def register(app: typer.Typer) -> None:
    for command in (arm, stop, reset, jog):
        app.command()(command)
