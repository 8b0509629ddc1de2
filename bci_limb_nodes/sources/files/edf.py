"""EDF, BDF and GDF, whose channels may each have their own rate and unit."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.edf.edf import RawBDF, RawEDF

from bci_limb_nodes.signals.blocks import Cue, Kind
from bci_limb_nodes.sources.files.code_page import decoded
from bci_limb_nodes.sources.files.contents import Contents, Group, Span, spans_between, without_skips
from bci_limb_nodes.sources.files.edf_header import EdfHeader, read_edf_header
from bci_limb_nodes.sources.files.mne_raw import annotations_of, group_of, quietly, triggers_of
from bci_limb_nodes.sources.files.triggers import with_triggers
from bci_limb_nodes.sources.options import ReadOptions

#: BioSemi keeps the state of the amplifier in the bits above the trigger code.
_BDF_TRIGGER_BITS = 0xFFFF
_TRANSDUCER_KINDS: dict[str, Kind] = {"EMG": "emg", "EOG": "eog"}


def _without_annotations(reader: Any) -> Any:
    """Keep MNE from gathering the annotation channel, which it would hold whole. It asks for that with no rows."""

    def read_segment(raw: Any, data: Any, *others: Any) -> Any:
        return reader._read_segment_file(raw, data, *others) if len(data) else [np.zeros(0, np.int16)]

    return type(reader.__name__, (reader,), {"_read_segment_file": read_segment})


_READERS = {".edf": _without_annotations(RawEDF), ".bdf": _without_annotations(RawBDF)}


def read_edf(path: Path, options: ReadOptions) -> Contents:
    header = read_edf_header(path)
    with quietly():
        open_raw = _opener(path)
        whole = open_raw()
        annotations = _annotations(path, whole, header)
        lengths = whole._raw_extras[0]["n_samps"][whole._raw_extras[0]["sel"]]
        groups, triggers = [], []
        # MNE would resample slow channels to the fastest rate, so the channels of each rate are opened on their own.
        for length in sorted(set(lengths) - {0}, key=lambda length: (-np.sum(lengths == length), -length)):
            others = [name for name, other in zip(whole.ch_names, lengths, strict=True) if other != length]
            raw = open_raw(exclude=others) if others else whole
            groups.append(group := without_skips(_group(path, raw, header, int(length)), annotations))
            triggers += triggers_of(path, raw, group, _BDF_TRIGGER_BITS if path.suffix.lower() == ".bdf" else -1)
        return Contents(groups, with_triggers(annotations, triggers))


def _annotations(path: Path, raw: Any, header: EdfHeader) -> list[Cue]:
    if header.annotations:
        onsets_s, durations_s, texts = zip(*header.annotations, strict=True)
        labels = {text: decoded(path, text) for text in dict.fromkeys(texts)}
        found = mne.Annotations(onsets_s, durations_s, [labels[text] for text in texts])
        # MNE cuts annotations to the length of the samples, which in a file with pauses is not their time.
        return annotations_of(found if header.record_starts_s else raw.set_annotations(found).annotations)
    return annotations_of(raw.annotations)


def _group(path: Path, raw: Any, header: EdfHeader, record_length: int) -> Group:
    signals = raw._raw_extras[0]["sel"]
    # MNE converts only some spellings of a unit to volts, and takes the others to be volts already.
    units = [
        "V" if gain != 1 else header.units[signal] if header.units else ""
        for gain, signal in zip(raw._raw_extras[0]["units"], signals, strict=True)
    ]
    group = group_of(path, raw, units, raw.get_channel_types())
    if header.transducers:
        kinds = [_TRANSDUCER_KINDS.get(header.transducers[signals[each.row]], each.kind) for each in group.channels]
        channels = [replace(each, kind=kind) for each, kind in zip(group.channels, kinds, strict=True)]
        group = replace(group, channels=channels)
    if header.record_starts_s:
        group = replace(group, spans=_record_spans(header.record_starts_s, record_length, group.rate_hz))
    return group


def _opener(path: Path) -> Callable[..., Any]:
    if path.suffix.lower() == ".gdf":
        return partial(mne.io.read_raw_gdf, path)
    return partial(_READERS[path.suffix.lower()], path, exclude_after_unique=True)


def _record_spans(starts_s: Sequence[float], length: int, rate_hz: float) -> list[Span]:
    delays = np.round(np.array(starts_s) * rate_hz) - np.arange(len(starts_s)) * length
    # A record that is merely stamped late is made up for by those after it.
    lost = np.diff(np.minimum.accumulate(delays[::-1])[::-1].clip(min=0))
    gaps = [((int(i) + 1) * length, int(lost[i])) for i in np.flatnonzero(lost > 0)]
    return spans_between(len(starts_s) * length, gaps)
