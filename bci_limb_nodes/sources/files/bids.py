"""Applies the BIDS ``_events.tsv`` and ``_channels.tsv`` that go with a recording of any format."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path

from bci_limb_nodes.signals.blocks import Cue, Kind
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.signals.quality import ELECTRODE_KINDS
from bci_limb_nodes.sources.files.channels import Channel, named_channel
from bci_limb_nodes.sources.files.contents import Contents
from bci_limb_nodes.sources.files.cues import is_bad_mark, marker
from bci_limb_nodes.sources.files.event_names import refined
from bci_limb_nodes.sources.files.problems import blaming, warn
from bci_limb_nodes.sources.files.text.cells import clean_label, clean_text
from bci_limb_nodes.sources.files.text.rows import read_rows
from bci_limb_nodes.sources.files.text.table import Dialect, NoRowsError, find_table, read_lines
from bci_limb_nodes.sources.files.triggers import channel_trigger, with_triggers
from bci_limb_nodes.sources.files.units import microvolts_per

_LABEL_COLUMNS = ("trial_type", "value")
_KINDS: dict[str, Kind] = {"eeg": "eeg", "emg": "emg", "eog": "eog", "heog": "eog", "veog": "eog"}
#: The types that leave a channel as the recording has it.
_NO_TYPE = re.compile(r"|n/a|nirs.*|accel|gyro|ecog|seeg")
#: A file for a whole data set lies so many folders above ``sub-1/ses-1/eeg``.
_DEPTH = 3
_MOST_LINES = 10_000


def with_sidecars(recording: Path, contents: Contents) -> Contents:
    if path := _sidecar(recording, "channels"):
        with blaming(path):
            described = _read_channels(path)
        with blaming(recording):
            contents = _with_channels(path, contents, described)
    if path := _sidecar(recording, "events"):
        try:
            with blaming(path):
                cues = _read_events(path)
        except NoRowsError:
            warn(path, "lists no events, so those in the recording are used.")
        else:
            kept = [cue for cue in contents.cues if is_bad_mark(cue) or all(map(is_bad_mark, cues))]
            contents = replace(contents, cues=cues + kept)
    return contents


def _sidecar(recording: Path, suffix: str) -> Path | None:
    """``run1_events.tsv`` for ``run1.edf`` or ``run1_eeg.edf``, or else the nearest that BIDS lets it inherit."""
    stem = Path(recording.name.lower().removesuffix(".gz")).stem
    base = re.sub(r"_(i?eeg|emg|nirs|raw)$", "", stem)
    folders = recording.absolute().parents[: _DEPTH + 1]
    depth = next((i for i, each in enumerate(folders) if (each / "dataset_description.json").is_file()), 0)
    for folder in folders[: depth + 1]:
        found = {path.name.lower(): path for path in folder.glob("*.[tT][sS][vV]") if path.is_file()}
        inherited = [
            name
            for name in sorted(found, key=len, reverse=True)
            if base.startswith("sub-") and set(name.split("_")) - set(base.split("_")) == {f"{suffix}.tsv"}
        ]
        for name in (f"{stem}_{suffix}.tsv", f"{base}_{suffix}.tsv", *inherited):
            if name in found:
                return found[name]
    return None


def _read_events(path: Path) -> list[Cue]:
    table = find_table(path)
    names = [name.lower().replace(" ", "_") for name in table.names]
    labels = [names.index(name) for name in _LABEL_COLUMNS if name in names]
    if "onset" not in names or not labels:
        warn(path, "is not used, as it lacks the columns onset and trial_type (or value). Name them in its first line.")
        return []
    times = [names.index(name) for name in ("onset", "duration") if name in names]
    cues, values = [], []
    for rows in read_rows(table, times, labels):
        for (onset_s, *duration_s), texts in zip(rows.numbers.tolist(), rows.texts, strict=True):
            label, value, *_ = *filter(None, (clean_label(path, text) for text in texts)), "", ""
            cues.append(marker(onset_s, next(filter(math.isfinite, duration_s), 0.0), label))
            values.append(value)
    named = zip(cues, refined([cue.label for cue in cues], values), strict=True)
    usable = [replace(cue, label=label) for cue, label in named if label and math.isfinite(cue.end_s)]
    if len(usable) < len(cues):
        warn(path, f"{len(cues) - len(usable)} events have no onset or no name, and are left out.")
    return usable


def _read_channels(path: Path) -> dict[str, dict[str, str]]:
    """The cells of each row by their heading, under the channel's name."""
    lines = list(islice(read_lines(path), _MOST_LINES))
    for separator in "\t;, ":
        rows: Iterator[list[str]] = ([clean_text(path, cell) for cell in row] for row in Dialect(separator).rows(lines))
        for row in rows:
            headings = [cell.lower() for cell in row]
            if "name" in headings and {"type", "units", "status"}.intersection(headings):
                entries = (dict(zip(headings, cells, strict=False)) for cells in rows)
                return {named_channel(each["name"], 0).name: each for each in entries if each.get("name")}
    warn(path, "is not used, as it lacks the columns name and type (or units, or status). Name them in its first line.")
    return {}


def _with_channels(path: Path, contents: Contents, described: Mapping[str, Mapping[str, str]]) -> Contents:
    respelt = {canonical(name): entry for name, entry in described.items()}
    groups, triggers, n_found = [], [], 0
    for group in contents.groups:
        channels = []
        for channel in group.channels:
            entry = described.get(channel.name) or respelt.get(canonical(channel.name), {})
            n_found += bool(entry)
            channels.append(_described(channel, entry))
            if entry.get("type", "").lower() == "trig":
                pieces = ((index, values * channel.scale) for index, values in group.pieces([channel.row]))
                triggers.append(channel_trigger(path, channel.name, pieces, group.rate_hz, group.start_s))
        groups.append(replace(group, channels=channels))
    if described and groups and not n_found:
        warn(path, "is not used, as it names none of the recording's channels. See them with 'bci-limb inspect'.")
    return replace(contents, groups=groups, cues=with_triggers(contents.cues, triggers))


def _described(channel: Channel, entry: Mapping[str, str]) -> Channel:
    """The recording's own unit comes first, since converters often write here the one that they held it in."""
    stated, unit = entry.get("type", "").lower(), entry.get("units", "")
    if not _NO_TYPE.fullmatch(stated) and channel.kind not in ("motion", "nirs"):
        channel = replace(channel, kind=_KINDS.get(stated, "misc"))
    if channel.kind in ELECTRODE_KINDS and not microvolts_per(channel.unit) and (scale := microvolts_per(unit)):
        channel = replace(channel, scale=scale, unit=unit)
    return replace(channel, is_bad=channel.is_bad or entry.get("status", "").lower() == "bad")
