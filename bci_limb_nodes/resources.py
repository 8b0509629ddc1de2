"""Finds the files that come with the package."""

from functools import cache
from pathlib import Path


@cache
def share_dir() -> Path:
    """The folder that holds ``config/``, ``urdf/`` and ``msg/``, in a wheel, a checkout or a colcon install."""
    package = Path(__file__).resolve().parent
    candidates = (package / "share", package.parent, *(prefix / "share" / "bci_limb" for prefix in package.parents))
    for folder in candidates:
        if (folder / "package.xml").is_file():
            return folder
    raise FileNotFoundError(f"The files that come with {package} are missing. Install bci-limb again")


def version() -> str:
    return (share_dir() / "package.xml").read_text().partition("<version>")[2].partition("</version>")[0]
