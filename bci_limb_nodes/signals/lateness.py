"""Tells how late something is, between two clocks that need not agree."""

import math

#: Far more than any two crystals drift apart, in seconds a second.
_DRIFT = 0.002
#: If everything has been late for this long, one of the clocks was set.
_PATIENCE_S = 2.0
_ON_TIME_S = 0.1
#: A stamp that is older than this from the start comes from another clock. No link holds samples back for so long.
FOREIGN_S = 60.0
#: Only a delay below this may be put down to drift.
_FRESH_S = 0.25
#: After a silence this long, the device may have been connected anew.
_SILENT_S = 1.0


class Lateness:
    """Takes the least difference between the clocks that it has seen of late as being on time."""

    def __init__(self) -> None:
        self._least_s = math.inf
        self._last_s = 0.0
        self._late_since: tuple[float, float] | None = None

    def __call__(self, made_s: float, now_s: float) -> float:
        """The lateness of something that the other clock dates ``made_s``."""
        lag_s = now_s - made_s
        self._least_s = min(lag_s, self._least_s + _DRIFT * min(abs(now_s - self._last_s), 1.0))
        self._last_s = now_s
        if lag_s - self._least_s <= _ON_TIME_S:
            self._late_since = None
        elif self._late_since is None or abs(lag_s - self._late_since[1]) > _ON_TIME_S:
            self._late_since = now_s, lag_s
        elif now_s - self._late_since[0] > _PATIENCE_S:
            # A backlog grows or shrinks. Only a clock that was set is late by the same amount all the time.
            self._least_s = lag_s
        return lag_s - self._least_s


class DeviceDelay:
    """The age of a device's samples, whose times are on our clock but for drift. No delay passes by lasting."""

    def __init__(self) -> None:
        self._drift_s = self._last_s = 0.0

    def __call__(self, made_s: float, now_s: float) -> float:
        lag_s, elapsed_s, self._last_s = now_s - made_s, abs(now_s - self._last_s), now_s
        if elapsed_s > _SILENT_S:
            self._drift_s = max(self._drift_s, 0.0)
        self._drift_s = min(self._drift_s, max(lag_s, 0.0))
        age_s, most_s = lag_s - self._drift_s, _DRIFT * min(elapsed_s, _SILENT_S)
        if age_s < _FRESH_S:
            self._drift_s += min(max(age_s, -most_s), most_s)
        return max(age_s, 0.0)


class StampAge:
    """How old a message's stamp was when it was sent. Both times are the sender's, so skew between hosts cancels."""

    def __init__(self) -> None:
        self._same_clock, self._last_s = False, 0.0

    def __call__(self, stamp_s: float, sent_s: float) -> float | None:
        """None for the stamps of another clock, as of a played bag or a simulation, which say nothing about age."""
        follows_on, self._last_s = abs(stamp_s - self._last_s) < FOREIGN_S, stamp_s
        self._same_clock = -_FRESH_S < sent_s - stamp_s < FOREIGN_S or (self._same_clock and follows_on)
        return sent_s - stamp_s if self._same_clock else None
