"""Tells the user what is wrong with a file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bci_limb_nodes.errors import InputError, InputWarning


def warn(path: Path, message: str) -> None:
    """Say that a file could be used only in part."""
    warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)


def cause_of(error: Exception) -> str:
    """What a library said, on one short line."""
    return " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turn whatever a format's library raises into an ``InputError``. On a damaged file, that can be anything."""
    try:
        yield
    except (InputError, InputWarning):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.strerror and error.filename:
            raise InputError(f"{path}: cannot read {error.filename}: {error.strerror}. Check that file.") from error
        raise InputError(
            f"{path}: is damaged, or is not in the format that its name says ({cause_of(error)}). "
            "Copy or export it again."
        ) from error
