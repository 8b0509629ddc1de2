"""Writes output files whole or not at all."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bci_limb_nodes.errors import InputError


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any long work, an output that cannot be written or that would replace an input."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Give the name of a file to write.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it, or choose another.")
    if not os.access(path if _is_stream(path) else path.resolve().parent, os.W_OK):
        raise InputError(f"{path}: you may not write there. Choose another place.")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path}: is also an input, and would be lost. Choose another name for the output.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft path to write to. It takes the place of ``path`` only once the block has ended well."""
    check_output(path)
    if _is_stream(path):
        yield path
        return
    target = path.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex[:8]}-{target.name}")
    try:
        yield draft
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}. Choose another place.") from error
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A pipe or a device, such as /dev/stdout, must be written to and not replaced."""
    return path.exists() and not path.is_file()


def as_text(name: str) -> str:
    """A name that a spreadsheet will not take for a formula. Plain numbers, such as a class -1, stay as they are."""
    try:
        float(name)
    except ValueError:
        return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name
    return name
