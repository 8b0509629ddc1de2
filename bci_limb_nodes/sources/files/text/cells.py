"""Reads single values as people and spreadsheets write them."""

import math
import re
import unicodedata
from datetime import UTC, datetime
from pathlib import Path

from bci_limb_nodes.sources.files.code_page import decoded
from bci_limb_nodes.sources.files.cues import code_label

_MISSING = frozenset({"", "nan", "n/a", "na", "null", "#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?"})
_UNPRINTABLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\ufeff]")
#: Full-width letters and digits, the minus sign and the no-break space.
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: ord("-"), 0xA0: ord(" ")}
_DRESSED_NUMBER = re.compile(r"[-+(]?(\d{1,3}([.,'\s]\d{3})+|\d+)([.,]\d+)?[-)]?")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")


def parse_number(cell: str, decimal_comma: bool = False) -> float | None:
    """The number in a cell, NaN for a missing value, or None for anything else."""
    text = cell.strip() if cell.isascii() else cell.translate(_PLAIN_FORMS).strip()
    if "_" in text or (decimal_comma and "." in text):
        return None
    try:
        return float(text.replace(",", ".") if decimal_comma else text)
    except ValueError:
        return math.nan if text.lower() in _MISSING else None


def is_word(cell: str, decimal_comma: bool) -> bool:
    """Whether a cell is no number, and is not meant as one either, as ``1,234.5`` and ``(12)`` are."""
    return parse_number(cell, decimal_comma) is None and not _DRESSED_NUMBER.fullmatch(cell.strip())


def parse_time_s(cell: str) -> float:
    """A time of day or an ISO date and time in seconds, or NaN."""
    if parts := _TIME_OF_DAY.fullmatch(cell.strip()):
        return int(parts[1]) * 3600 + int(parts[2]) * 60 + float(parts[3].replace(",", "."))
    try:
        moment = datetime.fromisoformat(cell.strip())
    except ValueError:
        return math.nan
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def clean_text(path: Path, cell: str) -> str:
    """A name without control characters, and with its accents in one form."""
    return unicodedata.normalize("NFC", _UNPRINTABLE.sub(" ", decoded(path, cell)).translate(_PLAIN_FORMS).strip())


def clean_label(path: Path, cell: str) -> str:
    """The label in a cell, or nothing for a missing value. ``1``, ``1.0`` and ``1,0`` are one label."""
    text = clean_text(path, cell)
    number = parse_number(text, decimal_comma="," in text)
    if number is None:
        return text
    return "" if math.isnan(number) else code_label(number)
