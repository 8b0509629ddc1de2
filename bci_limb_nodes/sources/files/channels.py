"""What a channel is, going by its name and its unit."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import STREAMED_KINDS, Kind, StreamInfo
from bci_limb_nodes.signals.quality import ELECTRODE_KINDS
from bci_limb_nodes.sources.files.units import is_other_quantity, microvolts_per

LEFT_OUT = "-"

_UNITS: dict[Kind, str] = {"eeg": "uV", "emg": "uV", "eog": "uV", "nirs": "a.u.", "motion": "SI", "misc": ""}
_STANDARD_GRAVITY = 9.80665
_MOTION = re.compile(
    r"(?<![a-z])(acc(?:el(?:erometer|eration)?)?|gyro?(?:scope)?)[ ._-]*(?:\d+[ ._-]+)?([xyz])(?![a-z])", re.IGNORECASE
)
#: Words for what a program says about an electrode, or has worked out from it.
_DERIVED = (
    r"quality|impedance|resistance|battery|timestamp|lead.?off|railed|saturat|(?<![a-z])"
    r"([ce]q|qual|sqi?|hsi|imp|k?ohms?|valid|status|rssi|snr|time|pow(er)?|psd|attention|meditation"
    r"|(low|high|mid)?(delta|theta|alpha|beta|gamma)[lh]?)(?![a-z])"
    r"|^(headband|poor.?signal|signal.?strength|blink.?strength|fw[bc])|contact$"
)
#: The first pattern that a name matches decides.
_KIND_PATTERNS: tuple[tuple[Kind, str], ...] = (
    ("nirs", r"^(S\d+_D\d+( \d+)?|lit_nm)$"),
    ("misc", _DERIVED),
    ("emg", r"emg"),
    ("eog", r"eog|^(horizontal|vertical|[lr]oc)$"),
    ("misc", r"e[ck]g|\baux|^(s[ap]o2|resp|temp|ppg|pleth|pulse|eda|gsr|misc|pol |batt|mag|gyro|acc)"),
    ("misc", r"^(counter|interpolated|raw_?cq|marker|sync|(or_)?time|validation)"),
    ("eeg", r"^eeg|^(fp|af|f|ft|fc|t|c|tp|cp|p|po|o|i)(z|\d\d?)\.*$"),
)


@dataclass(frozen=True)
class Channel:
    """One row of a file's samples. Its values times ``scale`` are in the unit of its kind."""

    name: str
    kind: Kind
    row: int
    scale: float = 1.0
    optodes: tuple[float, ...] = ()
    #: As the file spells it.
    unit: str = ""
    #: Whether the user has marked it as bad.
    is_bad: bool = False


def kind_of(name: str, default: Kind) -> Kind:
    """What a name such as ``EMG1``, ``hEOG`` or ``Gyro X`` says that its channel is."""
    if _MOTION.search(name):
        return "motion"
    return next((kind for kind, pattern in _KIND_PATTERNS if re.search(pattern, name, re.IGNORECASE)), default)


def named_channel(name: str, row: int, unit: str = "", default: Kind = "eeg") -> Channel:
    """A channel whose kind follows from its name. With no unit, values are taken as uV, g or degrees a second."""
    if motion := _MOTION.search(name):
        sensor = "accel" if motion[1].lower().startswith("acc") else "gyro"
        return Channel(f"{sensor}_{motion[2].lower()}", "motion", row, _to_si(sensor, unit.lower()))
    kind = kind_of(name, default)
    if kind == "eeg" and is_other_quantity(unit):
        kind = "misc"
    return Channel(name, kind, row, 1.0 if kind == "nirs" else microvolts_per(unit) or 1.0, unit=unit)


def _to_si(sensor: str, unit: str) -> float:
    if unit.startswith(("si", "m/s", "rad")):
        return 1.0
    if unit.startswith("mm/s"):
        return 0.001
    if sensor == "gyro":
        return math.radians(0.001 if unit in ("mdps", "mdeg/s") else 1.0)
    return _STANDARD_GRAVITY / 1000 if unit == "mg" else _STANDARD_GRAVITY


def placed_on_head(channels: Sequence[Channel]) -> list[Channel]:
    """Forget the optodes of a flat drawing of the probe, which says nothing about where it sits."""
    is_flat = not any(each.optodes[2] or each.optodes[5] for each in channels if each.optodes)
    return [replace(each, optodes=()) if is_flat else each for each in channels]


def renamed(path: Path, channels: Sequence[Channel], names: Sequence[str]) -> list[Channel]:
    """Apply ``--channel-names``, which covers either the electrodes or every channel."""
    if not names:
        return list(channels)
    chosen = [i for i, each in enumerate(channels) if each.kind in ELECTRODE_KINDS or len(names) == len(channels)]
    if len(names) != len(chosen):
        held = [channels[i].name for i in chosen] or [channel.name for channel in channels]
        raise InputError(
            f"{path}: --channel-names gives {len(names)} names for {len(held)} channels ({', '.join(held)}). "
            f"Give one name for each, or {LEFT_OUT} to leave one out."
        )
    if twice := [name for name, count in Counter(names).items() if count > 1 and name != LEFT_OUT]:
        raise InputError(f"{path}: --channel-names gives {twice[0]} twice. Give each channel its own name.")
    result = list(channels)
    for i, name in zip(chosen, names, strict=True):
        old, new = channels[i], named_channel(name, channels[i].row, default=channels[i].kind)
        became_motion = new.kind == "motion" != old.kind
        result[i] = new if became_motion else replace(old, name=new.name, kind=new.kind)
    return result


def by_kind(
    channels: Sequence[Channel], rate_hz: float, start_s: float = 0.0
) -> Iterator[tuple[StreamInfo, list[Channel]]]:
    """Sort channels that were sampled together into one stream for each kind."""
    kinds: tuple[Kind, ...] = (*STREAMED_KINDS, "misc")
    for kind in kinds:
        if members := [each for each in channels if each.kind == kind and each.name != LEFT_OUT]:
            optodes = tuple(each.optodes for each in members) if all(each.optodes for each in members) else ()
            yield StreamInfo(kind, _distinct_names(members), rate_hz, _UNITS[kind], start_s, optodes), members


def _distinct_names(channels: Sequence[Channel]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    names = []
    for channel in channels:
        seen[channel.name] += 1
        names.append(channel.name if seen[channel.name] == 1 else f"{channel.name} #{seen[channel.name]}")
    return tuple(names)
