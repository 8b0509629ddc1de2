"""Turns all that a file says of events into the cues to learn from, whatever its format."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.files.cues import SAME_EVENT_S, is_bad_mark, is_event, with_lengths
from bci_limb_nodes.sources.files.event_names import without_serials
from bci_limb_nodes.sources.files.graz import as_trials
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.stretches import clear_of


class Timeline(NamedTuple):
    """As in a ``Recording``. All are in order of time, and have a length."""

    cues: tuple[Cue, ...]
    bad_marks: tuple[Cue, ...]
    spoilt: tuple[Cue, ...]


def timeline_of(path: Path, found: Sequence[Cue], end_s: float) -> Timeline:
    ordered = sorted((cue for cue in found if math.isfinite(cue.end_s)), key=lambda cue: cue.onset_s)
    if garbled := next((cue.label for cue in ordered if "\N{REPLACEMENT CHARACTER}" in cue.label), None):
        warn(
            path,
            f"the event {garbled[:80]!r} is not UTF-8 and has lost letters, so that several may now have one name. "
            "Write the events as UTF-8, or list them in an _events.tsv.",
        )
    ordered = as_trials(path, _once(without_serials(path, ordered)))
    marks = [replace(cue, duration_s=max(cue.duration_s, SAME_EVENT_S)) for cue in ordered if is_bad_mark(cue)]
    cues = _within(path, with_lengths([cue for cue in ordered if is_event(cue)]), end_s)
    kept, spoilt = clear_of(cues, marks)
    if spoilt:
        warn(path, f"{len(spoilt)} of its {len(cues)} events are under marks of bad signal, and are left out or cut.")
    return Timeline(kept, tuple(marks), spoilt)


def _once(cues: Sequence[Cue]) -> list[Cue]:
    """An event that was recorded twice counts once, with the longer of its lengths."""
    kept: list[Cue] = []
    latest: dict[str, int] = {}
    for cue in cues:
        twin = kept[latest[cue.label]] if cue.label in latest else None
        if twin and cue.onset_s - twin.onset_s <= SAME_EVENT_S and not 0 < twin.duration_s < SAME_EVENT_S:
            kept[latest[cue.label]] = replace(twin, duration_s=max(twin.duration_s, cue.duration_s))
        else:
            latest[cue.label] = len(kept)
            kept.append(cue)
    return kept


def _within(path: Path, cues: Sequence[Cue], end_s: float) -> list[Cue]:
    inside = [cue for cue in cues if cue.end_s > 0 and cue.onset_s <= end_s + SAME_EVENT_S]
    if len(inside) < len(cues):
        warn(
            path,
            f"{len(cues) - len(inside)} of its {len(cues)} events lie outside the {end_s:.1f} s of signal, and are "
            "left out. If that is not expected, their times are on another clock or are not in seconds.",
        )
    return [cue if cue.onset_s >= 0 else Cue(0.0, cue.end_s, cue.label) for cue in inside]
