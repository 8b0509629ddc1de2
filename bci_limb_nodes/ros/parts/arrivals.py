"""Tells what is wrong with the way in which a signal's blocks arrive."""

import math
import time
from collections import deque

from bci_limb_nodes.ros.runtime.base import WARN, Status
from bci_limb_nodes.signals.blocks import Block, Kind

_SILENT_S = 1.0
#: A headset may take this long to connect, and is not yet worth a line in the log.
_PATIENCE_S = 5.0
#: A bag that loops steps back once. This many steps back within ``_RECENT_S`` are a fault of the publisher.
_N_STEPS_BACK, _RECENT_S = 3, 3.0


class Arrivals:
    def __init__(self, kind: Kind) -> None:
        self._kind = kind
        self._heard_s, self._end_index = time.monotonic(), 0
        self._steps_back_s = deque([-math.inf], maxlen=_N_STEPS_BACK)

    def note(self, block: Block) -> None:
        self._heard_s = time.monotonic()
        if block.first_index < self._end_index:
            self._steps_back_s.append(self._heard_s)
        self._end_index = block.end_index

    def trouble(self) -> Status | None:
        """The entry ``signal`` of ``/diagnostics``, unless all is well."""
        now_s = time.monotonic()
        if now_s - self._heard_s > _SILENT_S:
            overdue = now_s - self._heard_s > _PATIENCE_S
            advice = ". Check --source, or the node that should publish it" * (overdue and not self._end_index)
            return Status("signal", WARN, self.silence + advice, logged=overdue)
        if now_s - self._steps_back_s[0] < _RECENT_S:
            message = (
                f"the blocks of {self._kind} do not follow on from each other. "
                "Check that first_index counts the samples, and that only one node publishes them"
            )
            return Status("signal", WARN, message, logged=True)
        return None

    @property
    def silence(self) -> str:
        return f"no {self._kind} is arriving"
