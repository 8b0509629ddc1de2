"""Stall detection: tells a joint that is blocked from one that lags or carries a load."""

import math

#: How long a joint may fail to follow. With the time to notice, it stops pressing within 0.3 s.
STALL_S = 0.14
#: A joint that goes less than this share of the way that its setpoint goes is not following.
_FOLLOWING = 0.25


class StallDetector:
    """Compares movements and not positions, since a load keeps a servo off its setpoint too."""

    def __init__(self, slack: float) -> None:
        self._slack = slack
        self.reset()

    def reset(self) -> None:
        self._anchor: tuple[float, float] | None = None
        self._since_s = self._short_s = math.inf
        #: The setpoint, the position and the time when the joint last moved.
        self._moved: tuple[float, float, float] | None = None
        #: How far its load kept it from the setpoint when both last stood still.
        self._sag = 0.0

    def direction(self, setpoint: float, position: float, now_s: float) -> int:
        """The way in which the joint is blocked, 1 or -1, or else 0."""
        return self._stopped_short(setpoint, position, now_s) or self._not_following(setpoint, position, now_s)

    def _stopped_short(self, setpoint: float, position: float, now_s: float) -> int:
        """For an obstacle at the very end of a movement. A free joint stops after its setpoint, however loaded."""
        offset, jitter = setpoint - position, self._slack / 10
        if self._moved is None:
            self._sag = offset
        if self._moved is None or abs(position - self._moved[1]) > jitter:
            self._moved = setpoint, position, now_s
        further = setpoint - self._moved[0]
        if abs(further) <= jitter and now_s - self._moved[2] >= STALL_S:
            self._sag = offset
        way = int(math.copysign(1, further))
        short = abs(further) > jitter and min(way * offset, way * (offset - self._sag)) > 2 * self._slack
        self._short_s = min(self._short_s, now_s) if short else math.inf
        return way if now_s - self._short_s >= STALL_S else 0

    def _not_following(self, setpoint: float, position: float, now_s: float) -> int:
        self._anchor = self._anchor or (setpoint, position)
        asked, went = setpoint - self._anchor[0], position - self._anchor[1]
        # A joint that was ahead of its setpoint waits for it, and presses on nothing.
        pressing = abs(asked) > self._slack and (setpoint - position) * asked > 0
        if pressing and went / asked < _FOLLOWING:
            self._since_s = min(self._since_s, now_s)
            return int(math.copysign(1, asked)) if now_s - self._since_s >= STALL_S else 0
        self._since_s = math.inf
        if max(abs(asked), abs(went)) > self._slack:
            self._anchor = setpoint, position
        return 0
