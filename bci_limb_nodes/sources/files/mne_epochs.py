"""Reads a file that was cut into epochs as a row of cued trials."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.files.contents import Contents, spans_between
from bci_limb_nodes.sources.files.mne_raw import contents_of, quietly
from bci_limb_nodes.sources.files.problems import warn

#: A gap parts each epoch from the next, so that no filter or window runs across the cut.
_PAUSE_S = 1.0


def contents_of_epochs(path: Path, epochs: Any) -> Contents:
    """Each cue lasts from its event to the end of its epoch."""
    with quietly():
        epochs = epochs.copy().load_data()
        if not len(epochs):
            raise InputError(f"{path}: holds no epochs. Give the continuous recording.")
        raw = mne.io.RawArray(np.hstack(epochs.get_data(copy=False)), epochs.info)
        # The triggers would only repeat the events.
        raw.drop_channels(
            [name for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind == "stim"]
        )
    (group,) = contents_of(path, raw).groups
    length, n_epochs = len(epochs.times), len(epochs)
    pauses = [(number * length, round(_PAUSE_S * group.rate_hz)) for number in range(1, n_epochs)]
    group = replace(group, spans=spans_between(n_epochs * length, pauses))
    before_s = -epochs.tmin if epochs.tmin < 0 < epochs.tmax else 0.0
    names = {code: str(name) for name, code in epochs.event_id.items()}
    cues = [
        Cue(group.time_s(number * length) + before_s, length / group.rate_hz - before_s, names.get(code, str(code)))
        for number, code in enumerate(epochs.events[:, 2].tolist())
    ]
    warn(
        path,
        f"holds {n_epochs} epochs, which are read as trials with a gap of {_PAUSE_S:g} s between them. Epochs that "
        "overlap, or were filtered both ways, flatter the score. Give the continuous recording if you can.",
    )
    return Contents([group], cues)
