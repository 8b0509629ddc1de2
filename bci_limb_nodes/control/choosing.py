"""Choosing among options with whatever signal the person has. A weak signal makes it slower, and not wrong.

Evidence is added up until it passes a bound that the error rate sets: Page's (1954) form of Wald's sequential test.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

#: No single decision counts for more than these log odds.
_MOST_LEAD = 4.0
#: Evidence against an option is kept down to this, so that it can still be chosen soon.
_FLOOR = -1.5


@dataclass(frozen=True)
class Signal:
    """What a model gives to choose with, from its held-out figures."""

    movements: tuple[str, ...]
    #: The time after which its errors are new ones.
    correlation_s: float
    #: From an intention to a start.
    delay_s: float
    #: The place of the movement that serves as a switch.
    clearest: int = 0
    #: Whether its decoder re-centres, so that a movement which is held becomes the usual.
    fades: bool = False

    @property
    def lag_s(self) -> float:
        """From showing something until the evidence is about it."""
        return 0.3 + 0.6 * self.delay_s

    @property
    def slot_s(self) -> float:
        return min(max(1.0 + 1.5 * self.delay_s, 1.5), 4.0)


class Chooser:
    """One class for each option if there are enough; else one to move on and one to confirm; else scanning.

    A ``paced`` choice is always scanned, and takes at least two rounds: no steady signal can make it.
    """

    def __init__(
        self, options: Sequence[str], signal: Signal, error_rates: Sequence[float], paced: bool = False
    ) -> None:
        self.options, self._signal, self._paced = tuple(options), signal, paced
        n_movements = len(signal.movements)
        self.mode = "direct" if len(options) <= n_movements else "step" if n_movements > 1 else "scan"
        self.mode = "scan" if paced else self.mode
        self._bounds = [math.log(len(options) / rate) for rate in error_rates]
        self._lead = math.log(1 / max(error_rates, default=1.0))
        self._place = 0
        self._restart()

    def _restart(self) -> None:
        self._sums = [0.0] * (2 if self.mode == "step" else len(self.options))
        self._time_s, self._rested, self._slot, self._in_slot = 0.0, False, 0, 0.0

    @property
    def offered(self) -> int | None:
        """The option that is highlighted. With one class for each, none is."""
        if self.mode == "scan":
            return int(self._time_s / self._signal.slot_s) % len(self.options)
        return self._place if self.mode == "step" else None

    @property
    def ready(self) -> bool:
        """Whether evidence counts. What the person meant for the last choice must end first."""
        return self._rested or self.mode == "scan"

    def class_for(self, option: str) -> str:
        """What to do at present in order to choose it, or ``""`` for rest."""
        place, movements = self.options.index(option), self._signal.movements
        if self.mode == "scan" or len(self.options) == 1:
            return movements[self._signal.clearest] if self.offered in (None, place) and self.ready else ""
        return movements[place if self.mode == "direct" else place == self._place] if self.ready else ""

    def progress(self) -> list[float]:
        """How near each option is to being chosen, from 0 to 1."""
        sums = (
            self._sums
            if self.mode != "step"
            else [self._sums[1] * (n == self._place) for n in range(len(self.options))]
        )
        return [min(max(own / bound, 0.0), 1.0) for own, bound in zip(sums, self._bounds, strict=True)]

    def step(self, leads: Sequence[float], elapsed_s: float) -> str | None:
        """Take each movement's log odds against rest. Gives the option, once one is chosen."""
        self._time_s += elapsed_s
        excess = max(max(leads) - _MOST_LEAD, 0.0)
        leads = [max(lead - excess, -_MOST_LEAD) for lead in leads]
        self._rested |= max(leads) < 0
        if self._time_s < self._signal.lag_s or not self.ready or not self.options:
            return None
        share = elapsed_s / self._signal.correlation_s
        switch = max(leads[self._signal.clearest], _any(leads))
        if self.mode == "scan":
            self._scan(share * switch)
        else:
            gains = [switch] if len(self._sums) == 1 else leads
            self._sums = [max(own + share * gain, _FLOOR) for own, gain in zip(self._sums, gains, strict=False)]
            # What leads the others by far is not held back by their leading rest too.
            excess = max(max(self._sums) - 2 * max(self._bounds), 0.0)
            self._sums = [max(own - excess, _FLOOR) for own in self._sums]
        return self._chosen()

    def _scan(self, gain: float) -> None:
        slot = int((self._time_s - self._signal.lag_s) / self._signal.slot_s)
        if slot != self._slot:
            self._slot, self._in_slot = slot, 0.0
        if self._paced:
            gain = min(gain, 0.6 * self._bounds[0] - self._in_slot)
        place, self._in_slot = slot % len(self.options), self._in_slot + gain
        self._sums[place] = max(self._sums[place] + gain, _FLOOR)

    def _chosen(self) -> str | None:
        best = self._sums.index(max(self._sums))
        rival = max((own for place, own in enumerate(self._sums) if place != best), default=-math.inf)
        bound = self._bounds[best] if self.mode != "step" else self._bounds[self._place] if best else self._lead
        # One slot's worth of lead is what a steady signal has over the slot that comes next.
        if self._sums[best] < bound or self._sums[best] - rival < (0.9 * bound if self._paced else self._lead):
            return None
        if self.mode == "step" and best == 0:
            self._place = (self._place + 1) % len(self.options)
            self._restart()
            return None
        return self.options[self._place if self.mode == "step" else best]


def _any(leads: Sequence[float]) -> float:
    """The log odds of any movement against rest."""
    return math.log(sum(map(math.exp, leads)) / len(leads))
