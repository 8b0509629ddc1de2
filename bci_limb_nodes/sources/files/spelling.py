"""Shows a library that knows suffixes only in lower case the files of a recording under such names."""

import atexit
import re
import shutil
import tempfile
from pathlib import Path

_SUFFIXES = re.compile(r"(_probeinfo)?(\.[a-z0-9]{1,5}){1,2}$", re.IGNORECASE)


def in_lower_case(path: Path) -> Path:
    """The path itself if all is well, or else its double in a temporary folder of links that lasts until the exit."""
    stem = path.name.partition(".")[0].lower()
    siblings = list(path.absolute().parent.iterdir())
    if all(_respelt(each.name) == each.name for each in siblings if each.name.lower().startswith(stem)):
        return path
    folder = lasting_folder()
    links = {_respelt(each.name): each for each in siblings} | {each.name: each for each in siblings}
    for name, target in (links | {_respelt(path.name): path.absolute()}).items():
        (folder / name).symlink_to(target)
    return folder / _respelt(path.name)


def lasting_folder() -> Path:
    """A temporary folder that lasts until the exit, since MNE reads samples only when they are asked for."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _respelt(name: str) -> str:
    return _SUFFIXES.sub(lambda found: found[0].lower().replace("probeinfo", "probeInfo"), name)
