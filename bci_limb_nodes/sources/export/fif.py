"""Writes FIF, which keeps every value as it is."""

import math
from itertools import count
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.quality import ELECTRODE_KINDS
from bci_limb_nodes.sources.export.filled import Filled
from bci_limb_nodes.sources.files.cues import SKIP


class _SpooledRaw(mne.io.BaseRaw):
    """Lets MNE fetch the samples piece by piece as it writes them."""

    def _read_segment_file(self, data: Floats, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any) -> None:
        data[:] = self._raw_extras[fi]["read"](start, stop)[idx] * cals


def write_fif(signals: Filled, path: Path) -> None:
    names, kinds = zip(*signals.channels, strict=True)
    with mne.use_log_level("error"), np.errstate(invalid="ignore"):
        info = mne.create_info(names, signals.rate_hz, [kind if kind in ELECTRODE_KINDS else "misc" for kind in kinds])
        for channel, kind in zip(info["chs"], kinds, strict=True):
            channel["cal"] = 1e-6 if kind in ELECTRODE_KINDS else 1.0
        info["bads"] = list(signals.bad)
        raw = _SpooledRaw(info, last_samps=[signals.n_times - 1], raw_extras=[{"read": signals.read}])
        cues = signals.annotations
        raw.set_annotations(
            mne.Annotations(
                [cue.onset_s for cue in cues], [cue.duration_s for cue in cues], [cue.label for cue in cues]
            )
        )
        raw.save(path, buffer_size_sec=_buffer_length(signals) / signals.rate_hz)


def _buffer_length(signals: Filled) -> int:
    """About a second. MNE would leave out a gap of whole buffers at the start, and so shift all the cues."""
    ends = [round(cue.end_s * signals.rate_hz) for cue in signals.annotations if (cue.onset_s, cue.label) == (0, SKIP)]
    return next(length for length in count(math.ceil(signals.rate_hz)) if all(end % length for end in ends))
