"""What the channels of an LSL stream are, going by its description: the same live as in an XDF file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from bci_limb_nodes.signals.blocks import Kind
from bci_limb_nodes.sources.files.channels import Channel, named_channel
from bci_limb_nodes.sources.files.cues import TRIGGER_NAME

_KINDS: dict[str, Kind] = {"eeg": "eeg", "exg": "eeg", "emg": "emg", "eog": "eog", "nirs": "nirs", "fnirs": "nirs"}
_TRIGGER_TYPES = ("stim", "stimulus", "trigger", "triggers", "trg", "marker", "markers", "event", "events")
#: g.tec's Unicorn programs send these, in this order, with no labels.
_UNICORN = (
    *("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"),
    *(f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"),
    *("Battery", "Counter", "Validation"),
)
_UNICORN_NAME = re.compile(r"^UN-\d|unicorn", re.IGNORECASE)
#: ``S1-D2`` or ``S1_D2``, or ``1-2:0`` from NIRx.
_OPTODE_PAIR = re.compile(r"S(\d+)[-_]D(\d+)|^(\d+)-(\d+):")
_RAW_LIGHT = ("nirs_raw", "intensity", "fnirs_cw_amplitude")
_WAVELENGTH = re.compile(r"\d{3,4}\b")
#: MNE-LSL gives a unit as its power of ten.
_POWERS = {"0": "V", "-3": "mV", "-6": "uV", "-9": "nV"}


@dataclass(frozen=True)
class Rows:
    """What each row of a stream's samples holds."""

    channels: tuple[Channel, ...]
    #: The rows that hold the codes of events. They are not among the channels.
    triggers: tuple[int, ...]
    #: The row in which the device counts its samples.
    counter: int | None
    #: The row that is not 0 where the maker's software made a sample up.
    filler: int | None


@dataclass(frozen=True)
class Description:
    """A stream's header. ``entries`` has, for each channel, the texts of its description by tag."""

    name: str
    content: str
    rate_hz: float
    is_text: bool
    entries: Sequence[Mapping[str, str]]

    @property
    def names_a_signal(self) -> bool:
        """Whether its type is one that can be decoded."""
        return self.content.lower() in _KINDS

    @property
    def is_markers(self) -> bool:
        """Whether each sample is an event."""
        if self.is_text or self.rate_hz:
            return self.is_text
        return self.content.lower() in _TRIGGER_TYPES or (len(self.entries) == 1 and not self.names_a_signal)

    @property
    def holds_only_events(self) -> bool:
        """Whether it has markers or trigger codes, and no signal, whatever rate it states."""
        return self.is_markers or (self.content.lower() in _TRIGGER_TYPES and not self.rows().channels)

    @property
    def marker_row(self) -> int:
        """Where an event's label is. Emotiv's comes between two times."""
        return next((row for row, entry in enumerate(self.entries) if entry.get("label") == "MarkerValue"), 0)

    def rows(self) -> Rows:
        """Channels with no label are ``ch1``, ``ch2`` and so on."""
        entries = self.entries
        if _UNICORN_NAME.search(self.name) and len(entries) in (16, 17) and not any(e.get("label") for e in entries):
            entries = [{"label": label} for label in _UNICORN[: len(entries)]]
        channels, triggers, special = [], [], {}
        for row, entry in enumerate(entries):
            label = entry.get("label") or f"ch{row + 1}"
            content = (entry.get("type") or self.content).lower()
            if content in _TRIGGER_TYPES or TRIGGER_NAME.fullmatch(label):
                triggers.append(row)
            elif label.lower() in ("counter", "interpolate", "interpolated"):
                special[label.lower().removesuffix("d")] = row
                channels.append(Channel(label, "misc", row))
            else:
                channels.append(_channel(label, row, content, entry))
        return Rows(tuple(channels), tuple(triggers), special.get("counter"), special.get("interpolate"))


def _channel(label: str, row: int, content: str, entry: Mapping[str, str]) -> Channel:
    unit = entry.get("unit", "")
    channel = named_channel(label, row, _POWERS.get(unit, unit), _KINDS.get(content, "misc"))
    if content in _RAW_LIGHT or channel.kind == "nirs":
        return replace(channel, name=_light_name(label, entry), kind="nirs", scale=1.0)
    return channel


def _light_name(label: str, entry: Mapping[str, str]) -> str:
    """Such as ``S1_D2 760``, where the description says enough."""
    stated = f"S{entry.get('source', '').lstrip('S')}-D{entry.get('detector', '').lstrip('D')}"
    pair = next(filter(None, map(_OPTODE_PAIR.search, (stated, entry.get("custom_name", ""), label))), None)
    wavelength = _WAVELENGTH.match(entry.get("wavelength") or entry.get("wavelen", ""))
    if pair is None or wavelength is None:
        return label
    source, detector = filter(None, pair.groups())
    return f"S{source}_D{detector} {wavelength[0]}"
