"""Text that is not UTF-8, in a file that does not say what it is."""

import re
from pathlib import Path

from bci_limb_nodes.sources.files.problems import warn

_NOT_UTF8 = re.compile("[\udc80-\udcff]")


def decoded(path: Path, text: bytes | str) -> str:
    """A ``str`` holds the bytes that are not UTF-8 as Python's ``surrogateescape`` leaves them."""
    if isinstance(text, bytes):
        text = text.decode(errors="surrogateescape")
    if _NOT_UTF8.search(text):
        text = _NOT_UTF8.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
        warn(path, f"is not UTF-8, so {text.strip()!r} was read as Windows-1252. If that is wrong, save it as UTF-8.")
    return text
