"""``bci-limb decoders``: list the decoders."""

import json
from typing import Annotated

import typer

from bci_limb_nodes.errors import InputError


def decoders(name: Annotated[str, typer.Argument(help="A decoder whose settings to list.")] = "") -> None:
    """List the decoders that --decoder takes, or the settings of one with their defaults."""
    from bci_limb_nodes.decoding.catalogue import decoder_class, decoder_names

    for each in [name] if name else decoder_names():
        try:
            summary = (decoder_class(each).__doc__ or "").strip().partition("\n")[0]
        except InputError as error:
            if name:
                raise
            summary = str(error)
        typer.echo(f"{each:<19}{summary}")
    for setting, default in decoder_class(name).DEFAULTS.items() if name else ():
        typer.echo(f"  {setting}={json.dumps(default, separators=(',', ':'))}")


def register(app: typer.Typer) -> None:
    app.command()(decoders)
