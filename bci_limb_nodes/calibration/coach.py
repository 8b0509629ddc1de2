"""Feedback during a calibration. Each cue is judged by weights that were fitted before it began."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from bci_limb_nodes.calibration.protocol import Protocol
from bci_limb_nodes.decoding.annotations import Annotations
from bci_limb_nodes.decoding.catalogue import decoder_class
from bci_limb_nodes.decoding.decoder import Examples, Layout, Weights
from bci_limb_nodes.decoding.features import FeatureStream
from bci_limb_nodes.decoding.policy import Smoother
from bci_limb_nodes.decoding.scoring import Score, score
from bci_limb_nodes.signals.blocks import Block, Cue, Floats, StreamInfo, is_resting

#: No calibration ends before each movement has been judged this often.
_LEAST_JUDGED = 4
#: These are shares of the way from chance to perfect. Above the first little is left to gain, and under the second
#: a limb is out of reach.
_ALL_THERE_IS, _OUT_OF_REACH = 0.9, 0.25
_MOST_ROWS = 3000


class Coach:
    def __init__(self, protocol: Protocol, info: StreamInfo) -> None:
        kind = decoder_class(protocol.decoder)
        layout = Layout(tuple(kind.choose_channels(info.channels)), kind.choose_rate(info.rate_hz), protocol.classes)
        self._decoder = kind(layout, protocol.settings)
        self._stream, self._smoother = FeatureStream(self._decoder), Smoother(layout, kind.smoothing_s)
        self._cues: list[Cue] = []
        #: The time, the features and the class that was heard, or -1.
        self._rows: deque[tuple[float, Floats, int]] = deque(maxlen=_MOST_ROWS)
        self._weights: Weights | None = None
        self._n_rows = self._n_fitted = 0
        self._heard = ""
        self._score: Score | None = None
        #: Why more cues would not help, once that is so.
        self.reason_to_end = ""

    def push(self, block: Block, cues: Sequence[Cue]) -> None:
        self._cues += cues
        for row in self._stream.push(block):
            heard = -1
            if self._weights is not None and not row.hold:
                heard = int(self._smoother(self._decoder.predict(self._weights, row.features[None])[0]).argmax())
            self._heard, self._n_rows = self._decoder.layout.classes[heard] if heard >= 0 else "", self._n_rows + 1
            if not row.hold and self._n_rows % self._decoder.row_step == 0:
                self._rows.append((row.time_s, row.features, heard))
        n_done = sum(not is_resting(cue.label) and cue.end_s < block.newest_s for cue in self._cues)
        if self._rows and n_done >= self._n_fitted + len(self._decoder.layout.classes) - 1:
            self._n_fitted = n_done
            self._refit()

    def lines(self) -> tuple[str, ...]:
        heard = [f"The decoder hears: {self._heard.replace('_', ' ')}."] * bool(self._heard)
        if (so_far := self._score) is None:
            return tuple(heard)
        return *heard, f"Right so far: {so_far.balanced_accuracy:.0%}. Chance: {so_far.chance:.0%}."

    def _refit(self) -> None:
        layout = self._decoder.layout
        times_s, features, heard = map(np.array, zip(*self._rows, strict=True))
        targets, cues = Annotations(tuple(self._cues)).label(times_s, layout.classes, self._decoder.settle_s)
        cued = targets >= 0
        if len(np.unique(targets[cued])) < len(layout.classes):
            return
        self._weights = self._decoder.fit(Examples(features[cued], targets[cued], cues[cued], 0 * cues[cued]))
        judged = cued & (heard >= 0)
        n_judged = min(len(np.unique(cues[judged & (targets == target)])) for target in range(len(layout.classes)))
        if not n_judged:
            return
        self._score = so_far = score(targets[judged], cues[judged], heard[judged], heard[judged], layout.resting)
        skill, best = ((each - so_far.chance) / (1 - so_far.chance) for each in (so_far.balanced_accuracy, so_far.high))
        if n_judged >= _LEAST_JUDGED and skill >= _ALL_THERE_IS:
            self.reason_to_end = "Ended early: the decoder is nearly always right already."
        elif n_judged >= _LEAST_JUDGED and best < _OUT_OF_REACH:
            self.reason_to_end = "Ended early: this signal stays near chance, so another may suit the person better."
