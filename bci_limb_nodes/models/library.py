"""The model library: a folder of named model files, in which nothing is ever overwritten or deleted."""

import json
import os
import re
from datetime import datetime
from itertools import count
from pathlib import Path

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.files import replacing
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.models.model import Model

FORMAT_VERSION = 1
PLACE_VARIABLE = "BCI_LIMB_LIBRARY"
_SUFFIX = ".model"
_MARKER = "library.json"
_NAME = re.compile(r"\w[\w .+()-]{0,49}")


class Library:
    """With no ``folder``, it is ``$BCI_LIMB_LIBRARY``, or else ``bci_limb/library`` in the user's data folder."""

    def __init__(self, folder: Path | str | None = None) -> None:
        data = Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share")
        self.folder = Path(folder or os.environ.get(PLACE_VARIABLE) or data / "bci_limb" / "library").expanduser()
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder}: is not a folder. Give --library or {PLACE_VARIABLE} a folder.")
        self._check_version()

    def names(self) -> list[str]:
        return sorted(path.stem for path in self.folder.glob(f"[!.]*{_SUFFIX}"))

    def path(self, name: str) -> Path:
        """The file of a stored model, which ``--model`` takes."""
        if name not in (names := self.names()):
            raise InputError(f"{self.folder}: has no model called {name!r}. It holds {', '.join(names) or 'none'}.")
        return self.folder / (name + _SUFFIX)

    def load(self, name: str) -> Model:
        return load_model(self.path(name))

    def add(self, model: Model, name: str | None = None) -> str:
        """Store a model, and give the name that it got: the time by default, and with a number if that is taken."""
        name = datetime.now().strftime("%Y-%m-%d_%H%M%S") if name is None else name
        check_name(name)
        path = _reserve(self.folder, name)
        try:
            if not (self.folder / _MARKER).exists():
                with replacing(self.folder / _MARKER) as draft:
                    draft.write_text(json.dumps({"format_version": FORMAT_VERSION}) + "\n")
            save_model(model, path)
        except BaseException:
            path.unlink()
            raise
        return path.stem

    def remove(self, name: str) -> Path:
        """Move a model out of the library, and give the file from which it can be added again."""
        return self.path(name).replace(_reserve(self.folder / "removed", name))

    def _check_version(self) -> None:
        marker = self.folder / _MARKER
        if not marker.is_file():
            return
        try:
            version = int(json.loads(marker.read_bytes())["format_version"])
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
            raise InputError(f"{marker}: is damaged. Delete this one file: the models do not depend on it.") from error
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.folder}: has format version {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade bci_limb."
            )


def check_name(name: str) -> None:
    """Refuse a name that ``Library.add`` would refuse, before any long work."""
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a model. Use up to 50 letters, digits, spaces and . _ + - ( ), "
            "beginning with a letter or a digit."
        )


def _reserve(folder: Path, name: str) -> Path:
    """A new, empty file. Creating it is atomic, so two programs never get the same one."""
    numbers, path = count(2), folder / (name + _SUFFIX)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        while True:
            try:
                path.touch(exist_ok=False)
            except FileExistsError:
                path = folder / f"{name}-{next(numbers)}{_SUFFIX}"
            else:
                return path
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written: {error.strerror}. Choose another place with {PLACE_VARIABLE}."
        ) from error
