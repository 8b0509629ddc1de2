"""The recent decisions, which wait for the haemoglobin that tells of them."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from bci_limb_nodes.adaptation.rule import Observation
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.cortex import FRAME_S

#: The haemodynamic delay, and as much again and more for NIRS that arrives late.
_KEPT_S = 30.0


class History:
    """Sorts decisions into the frames of the haemoglobin. Those that were held are left out."""

    def __init__(self, pool: Callable[[Floats], Floats]) -> None:
        self.newest_s, self._pool = -math.inf, pool
        self._frames: dict[int, list[Observation]] = {}
        self._means: dict[int, Floats] = {}
        self._order: deque[int] = deque()

    def add(self, observation: Observation) -> None:
        if not math.isfinite(observation.time_s):
            return
        if observation.time_s <= self.newest_s:
            self._frames, self._means, self._order = {}, {}, deque()
        self.newest_s = observation.time_s
        if observation.held or not np.isfinite(observation.features).all():
            return
        if (number := math.ceil(observation.time_s / FRAME_S)) not in self._frames:
            self._order.append(number)
        self._frames.setdefault(number, []).append(observation)
        while self._order[0] < number - _KEPT_S / FRAME_S:
            self._means.pop(self._order[0], None)
            del self._frames[self._order.popleft()]

    def during(self, end_s: float) -> list[Observation]:
        """The decisions of the frame that ends then."""
        return self._frames.get(round(end_s / FRAME_S), [])

    def features_from(self, end_s: float, n_frames: int) -> Floats:
        """The mean features of that frame and the next ones, as far as they have decisions. All must be over."""
        first, rows = round(end_s / FRAME_S), []
        for number in range(first, first + n_frames):
            if number not in self._frames:
                break
            if number not in self._means:
                self._means[number] = self._pool(np.array([each.features for each in self._frames[number]], float))
            rows.append(self._means[number])
        return np.array(rows)
