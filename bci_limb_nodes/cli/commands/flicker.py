"""``bci-limb flicker``: SSVEP targets as LEDs on an Arduino."""

import select
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.errors import InputError

_WARNING = (
    "Flicker can provoke seizures. Do not start it if you, a close relative or anyone who sees the LEDs has epilepsy, "
    "has had a seizure, or gets migraines from light."
)
_MOST_LEDS, _RANGE_HZ = 6, (5.0, 45.0)
_PATIENCE_S = 5.0


def flicker(
    port: Annotated[str, typer.Argument(metavar="PORT", help="An Arduino with our firmware, that drives no limb.")],
    frequencies_hz: Annotated[list[float], typer.Argument(metavar="HZ...", help="For the outputs 0, 1 and so on.")],
) -> None:
    """Flicker LEDs as SSVEP targets, once a warning is confirmed, until Enter or the board's stop button."""
    from bci_limb_nodes.hardware.driver import TICK_S
    from bci_limb_nodes.hardware.drivers.arduino import ArduinoDriver
    from bci_limb_nodes.robots.profile import Profile

    if len(frequencies_hz) > _MOST_LEDS or not all(_RANGE_HZ[0] <= hz <= _RANGE_HZ[1] for hz in frequencies_hz):
        raise InputError(f"Give up to {_MOST_LEDS} frequencies, each from {_RANGE_HZ[0]:g} to {_RANGE_HZ[1]:g} Hz.")
    typer.confirm(f"{_WARNING} Start?", abort=True)
    typer.echo("Enter ends the flicker.")
    with closing(ArduinoDriver(port.removeprefix("arduino:"), Profile(Path(), Path(), "", (), {}))) as board:
        lit_s = time.monotonic()
        while not select.select([sys.stdin], [], [], TICK_S)[0]:
            feedback = board.poll(now_s := time.monotonic())
            if feedback.stop_pressed:
                break
            if board.blink(frequencies_hz):
                lit_s = now_s
            elif now_s - lit_s > _PATIENCE_S:
                raise InputError(f"{port}: {feedback.hazard or 'lights no LED. Flash the firmware of this release'}.")
        board.blink(())


def register(app: typer.Typer) -> None:
    app.command()(flicker)
