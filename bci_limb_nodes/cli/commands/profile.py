"""``bci-limb profile new`` and ``check``: from a lab's own URDF to a profile that works."""

from pathlib import Path
from typing import Annotated

import typer

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.files import replacing


def new(
    description: Annotated[str, typer.Argument(metavar="URDF", help="A URDF or xacro file: a path, or package://...")],
    xacro_args: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME:=VALUE]...", help="Arguments for xacro.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The new profile. Without it, the URDF's name, here."),
    ] = None,
) -> None:
    """Write a commented profile for a URDF, in which left and right move the first joint."""
    from bci_limb_nodes.robots.profile import load_profile
    from bci_limb_nodes.robots.template import draft_profile

    if malformed := [word for word in xacro_args or () if ":=" not in word[1:]]:
        raise InputError(f"{malformed[0]!r} is not an argument for xacro. Write it like side:=left.")
    arguments = {name: value for name, _, value in (word.partition(":=") for word in xacro_args or ())}
    path = output or Path(f"{Path(description).name.removesuffix('.xacro').removesuffix('.urdf')}.yaml")
    if path.exists():
        raise InputError(f"{path}: is there already. Remove it, or choose another name with --output.")
    text, notes = draft_profile(description, arguments, path.parent)
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")
    profile = load_profile(path.absolute())
    for note in (*notes, *profile.cautions):
        typer.echo(f"Warning: {note}", err=True)
    typer.echo(f"Wrote {path}, with {', '.join(joint.name for joint in profile.joints)}. Next:")
    typer.echo(f"  bci-limb profile check {path}\n  bci-limb demo --profile {path}")


def check(
    profile: Annotated[str, typer.Argument(metavar="PROFILE", help="A limb's profile: its name, or its path.")],
) -> None:
    """Print a profile's joints, their limits and where each comes from, and everything doubtful.

    Exits with 1 if the profile cannot be used. Doubts alone leave it at 0.
    """
    from bci_limb_nodes.console.mesh_review import mesh_doubts
    from bci_limb_nodes.robots.profile import load_profile
    from bci_limb_nodes.robots.review import describe, doubts

    if profile.lower().endswith((".urdf", ".xacro")):
        raise InputError(f"{profile}: is a description, not a profile. Make one with 'bci-limb profile new {profile}'.")
    loaded = load_profile(profile)
    typer.echo("\n".join(describe(loaded)))
    found = [*doubts(loaded), *mesh_doubts(loaded)]
    typer.echo("\n  ".join(["doubtful", *found]) if found else "Nothing is doubtful.")


def register(app: typer.Typer) -> None:
    group = typer.Typer(
        help="Make and check the profile of a lab's own limb.", no_args_is_help=True, rich_markup_mode=None
    )
    for command in (new, check):
        group.command()(command)
    app.add_typer(group, name="profile")
