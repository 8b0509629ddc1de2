"""A command to the limb, and the times on which its sender and the supervisor agree."""

from collections.abc import Sequence
from dataclasses import dataclass

#: How long one command keeps a joint moving: one and a half decisions.
LIFE_S = 0.12
#: A command that is older than this on arrival is stale.
MAX_AGE_S = 0.5
#: What is armed at the start waits this long for its first command, since the headset has yet to connect.
START_S = 30.0


@dataclass(frozen=True)
class Command:
    """Joint targets as they arrived. Nothing in them has been checked."""

    names: Sequence[str]
    positions: Sequence[float]
    #: The time in which to get there. 0 is as fast as the limits allow.
    duration_s: float = 0.0
    age_s: float = 0.0
    #: The sender did not know where the limb is, so the targets could be anywhere.
    blind: bool = False
    #: The rest of its trajectory. These are not headed for, but a fault in one condemns the whole.
    other_points: Sequence[Sequence[float]] = ()


class StampTranslator:
    """Puts sample stamps on this host's clock, so that the age of a command can be told from its stamp.

    Stamps that have once agreed with the clock are kept, and show any later delay. Others come from a replayed bag,
    a simulation or a skewed host: they say nothing about age, and the present time stands in for them.
    """

    def __init__(self) -> None:
        self._same_clock = False
        self._newest_ns = 0

    def translate(self, stamp_ns: int, now_ns: int) -> int:
        if stamp_ns < self._newest_ns - MAX_AGE_S * 1e9:
            self._same_clock = False
        self._newest_ns = stamp_ns
        self._same_clock |= 0 <= now_ns - stamp_ns <= MAX_AGE_S * 1e9 / 2
        return min(stamp_ns, now_ns) if self._same_clock else now_ns
