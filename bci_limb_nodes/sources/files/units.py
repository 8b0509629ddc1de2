"""Units, as programs spell them."""

import re

_MICROVOLTS = {
    **dict.fromkeys(("v", "volt"), 1e6),
    # EDF has eight letters for a unit.
    **dict.fromkeys(("mv", "mvolt", "milliv", "millivol", "millivolt"), 1e3),
    **dict.fromkeys(("uv", "microvolt"), 1.0),
    **dict.fromkeys(("nv", "nanov", "nanovolt"), 1e-3),
}
_UNSTATED = ("", "n/a", "na", "-", "?", "a.u.", "au", "none", "unknown")
#: A micro sign that has been through the wrong code page, or that is written out.
_ODD_MICROVOLTS = re.compile(r"([^ -~].{0,3}|[\W_]{1,3}|u|mu|mc|mi[ck]ro)[ _-]?v(o(l(ts?)?)?)?", re.IGNORECASE)
_OTHER_QUANTITY = re.compile(
    r"%|[mu]?s|hz|bpm|m?g|[mc]?m(/s.{0,2})?|m?dps|(m?deg|\N{DEGREE SIGN}|rad)(rees?)?(/s(ec)?| ?[cf])?"
    r"|[cfn]|n[ .]?m?m|[um]t|[km]?(ohms?|\N{GREEK SMALL LETTER OMEGA})|mmhg|cmh2o|k?pa|mbar|m?l(/min|/s)?"
    r"|db|bels?|[um]?v(\^?2|\N{SUPERSCRIPT TWO}).*"
)


def _folded(unit: str) -> str:
    return unit.strip().casefold().replace("\N{GREEK SMALL LETTER MU}", "u")


def microvolts_per(unit: str) -> float | None:
    """The size of a unit of voltage, or None for any other unit."""
    return _MICROVOLTS.get(re.sub("[ _-]", "", _folded(unit)).removesuffix("s")) if unit[:1].isalpha() else None


def is_unstated(unit: str) -> bool:
    return _folded(unit) in _UNSTATED


def may_be_voltage(unit: str) -> bool:
    """Whether a unit is a voltage, however it is spelt, or says nothing."""
    return bool(microvolts_per(unit) or is_unstated(unit) or _ODD_MICROVOLTS.fullmatch(unit.strip()))


def is_other_quantity(unit: str) -> bool:
    """Whether a unit is known to be that of a time, a force, a resistance or the like."""
    return bool(_OTHER_QUANTITY.fullmatch(_folded(unit)))
