"""Finds a gyroscope's axis that has stuck. The others go on, and yet a stop gesture about that one goes unseen."""

from collections.abc import Sequence

import numpy as np

from bci_limb_nodes.signals.blocks import Block

#: No live axis keeps exactly the same value for this long.
_STUCK_S = 0.4


class StuckAxes:
    """Watches the gyroscope's axes among ``channels``. One that gives no number counts as stuck too."""

    def __init__(self, channels: Sequence[str]) -> None:
        self._last = {name: np.float32(np.nan) for name in channels if name.startswith("gyro")}
        self._still_s = dict.fromkeys(self._last, 0.0)

    def push(self, block: Block) -> str:
        """The reason to hold the decisions of this block, or ``""``."""
        for name, samples in zip(block.info.channels, block.samples, strict=True):
            if name not in self._last:
                continue
            known = np.flatnonzero(np.isfinite(samples))
            values = np.append(self._last[name], samples[known])
            changes = known[values[1:] != values[:-1]]
            self._last[name] = values[-1]
            if len(changes):
                self._still_s[name] = (len(samples) - 1 - changes[-1]) / block.info.rate_hz
            else:
                self._still_s[name] += len(samples) / block.info.rate_hz
        stuck = [name for name, still_s in self._still_s.items() if still_s >= _STUCK_S]
        return f"stuck {', '.join(stuck)}" if stuck else ""
