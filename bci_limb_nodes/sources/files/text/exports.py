"""What sets each maker's export apart from a plain table. One reader follows these descriptions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bci_limb_nodes.signals.blocks import Kind
from bci_limb_nodes.sources.files.cues import TRIGGER_NAME

#: Such as ``250``, ``2,5``, ``2,000`` or ``2.0e+003``, perhaps in kilohertz.
_RATE = r"(?P<rate>\d+(?:[.,' ]000(?= ?Hz))?(?:[.,]\d+)?(?:e[-+]?\d+)?) *(?P<kilo>k?)"
#: Between two cells, whatever the separator and the quotes.
_NEXT = r"[\",;\t ]+"


@dataclass(frozen=True)
class Export:
    """Each text is a pattern, in which case does not count. The defaults describe a plain table."""

    #: Found in the first lines of such a file.
    sign: str = ""
    #: Found in the line of headings, where other lines above or below it could be taken for rows.
    headings: str = ""
    #: Found in the first line that is no longer part of the table.
    end: str = ""

    # These are looked for in the lines above the first row.
    rate: str = rf"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|fs|sfreq|srate)\b[^\d\n]{{0,9}}{_RATE}"
    #: The headings, with spaces between them, if there is no line of them.
    names: str = ""
    #: A line for each channel, with its ``name``, ``rate`` and ``unit``.
    channel: str = ""

    # These match a whole heading, without its unit.
    #: The columns of signals, with the channel's ``name``. By default, all that are nothing else.
    signal: str = ""
    clock: str = (
        r"(unix|lsl|epoch|elapsed|date)?[ _]?(time[ _]?(stamp)?s?|t)([ _]?(s|secs?|seconds|ms|us|ns))?|seconds?|elapsed"
    )
    counter: str = (
        r"(sample|package|packet|frame|row)s?[ _]?(index|num(ber)?|count(er)?|id|no)?|counter|index|idx|unnamed: 0"
    )
    label: str = (
        r"(class[ _]?)?labels?|class(es)?|direction|cue|target|condition|state|task|action|gesture|trial_type|movement"
        r"|activity|command|category|eye[ _]?(detection|state)"
    )
    marker: str = TRIGGER_NAME.pattern + "|annotations?"
    #: A list of the events in each row, a list of their times and one of their lengths, each joined by colons.
    event_lists: tuple[str, ...] = ()
    trial: str = r"(trial|epoch)[ _]?(id|index|num(ber)?|no)?"
    ignored: str = (
        r"(subject|participant|session|run|block)[ _]?(id|index|num(ber)?|no)?|id|unnamed: \d+"
        r"|sub[ _]?frame|sampl(e|ing)[ _]?rate"
    )

    #: The kind of a voltage whose name does not tell.
    kind: Kind = "eeg"
    #: Whether each channel goes by the clock to its left, so that the slower columns end early.
    has_own_clocks: bool = False
    #: Whether an accelerometer may give raw counts in place of g.
    may_count: bool = False
    #: The markers that the program sets by itself. They do not end a cue of the user's.
    incidental: str = ""


PLAIN = Export()
_EXPORTS = {
    "EmotivPRO and TestBench": Export(
        sign=r"\b(eeg\.counter|cq\.af3)\b|title:.*sampling( rate)?:",
        rate=r"title:.*sampling(?: rate)?:\s*(?:[^,\n]*?eeg_)?(?P<rate>\d+)",
        names=r"title:.*labels:([^,;\t\n\"]+)",
        signal=r"(EEG\.|MOT\.(?=Acc))?(?P<name>(fp|af|f|ft|fc|t|c|tp|cp|p|po|o|i)(z|\d\d?)|(?<=MOT\.)Acc[XYZ])",
        clock="timestamp",
        counter=r"(eeg\.)?counter",
        marker=r"markervalueint|(eeg\.)?marker(_?hardware)?",
        may_count=True,
    ),
    "Delsys EMGworks and Trigno Discover": Export(
        sign=r"^\W*Label:.*Sampling frequency:|\bX ?\[s\]|Time Series \(s\)",
        headings=r"\bX ?\[s\]|Time Series \(s\)",
        channel=rf"Label:\s*(?P<name>.*?)\s*Sampling frequency:\s*{_RATE}(.*?(?<!Domain) Unit: *(?P<unit>[^\s\",;]*))?",
        clock=rf"X( ?\[s\]\.\d+)?|.*Time Series|{PLAIN.clock}",
        kind="emg",
        has_own_clocks=True,
    ),
    "Mind Monitor": Export(
        sign=r"\bRAW_TP9\b",
        headings=r"\bRAW_TP9\b",
        signal=r"(RAW_|(?=(Accelerometer|Gyro)_))(?P<name>.+)",
        marker=f"elements|{PLAIN.marker}",
        incidental="/muse/.*",
    ),
    "OpenViBE": Export(
        sign=r"^\W*Time:\s*\d[\d.,e+]*\s*Hz",
        rate=rf"Time:\s*{_RATE}Hz",
        clock="Time:.*",
        event_lists=("Event Id", "Event Date", "Event Duration"),
    ),
    "Vicon Nexus": Export(
        sign=rf"^\W*Frame{_NEXT}Sub\sFrame",
        headings=rf"^\W*Frame{_NEXT}Sub\sFrame",
        end=r"^\W*(Trajectories|Model Outputs|Joints|Segments|Events|Devices)\W*$",
        rate=r"^\W*Devices\W*\n\W*(?P<rate>\d+(\.\d+)?)",
        # A frame is that of the cameras, and has several samples.
        counter="",
        ignored=f"frame|{PLAIN.ignored}",
        kind="emg",
    ),
}


def recognise(lines: Sequence[str]) -> Export:
    """The description that fits the first lines of a file."""
    text = "".join(line for line in lines if not line[:1].isdigit())
    return next((export for export in _EXPORTS.values() if find(export.sign, text)), PLAIN)


def find(pattern: str, text: str) -> re.Match[str] | None:
    """An empty pattern is found nowhere."""
    return re.search(pattern, text, re.IGNORECASE | re.MULTILINE) if pattern else None
