"""Puts the commands together, and turns bad input into a plain message."""

import os
import pkgutil
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from bci_limb_nodes.cli import commands
from bci_limb_nodes.errors import InputError, InputWarning, addressing
from bci_limb_nodes.resources import version


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Move a prosthetic arm or an exoskeleton with brain signals. Research software, not a medical device.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_start)
    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"bci-limb {version()}")
        raise typer.Exit


def _start(
    context: typer.Context,
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    context.with_resource(addressing(python=False))


def main() -> None:
    # The matrices are small, so threads in the maths libraries only cost time.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    warnings.simplefilter("default", InputWarning)
    try:
        build_app()(prog_name="bci-limb")
    except KeyboardInterrupt:
        sys.exit(130)
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}.")
