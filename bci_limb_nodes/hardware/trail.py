"""Where to aim a position servo so that it stays where it is."""

from collections import deque

#: A servo is no further behind than the goals of this long ago.
_SPAN_S = 0.4


class Trail:
    """The goals that one joint was given lately.

    A loaded servo stands below its goal, so making its position the goal would let it sink at every stop.
    """

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._goals: deque[tuple[float, float]] = deque()
        self._sag = 0.0

    def note(self, goal: float, position: float, now_s: float) -> None:
        if not self._goals or goal != self._goals[-1][1]:
            self._goals.append((now_s, goal))
        while len(self._goals) > 1 and now_s - self._goals[1][0] > _SPAN_S:
            self._goals.popleft()
        if now_s - self._goals[-1][0] > _SPAN_S and abs(goal - position) <= self._tolerance / 2:
            self._sag = goal - position

    def hold(self, position: float) -> float:
        """The goal that keeps the joint here. One that is forced away by more than its tolerance gives way."""
        goals = [goal for _, goal in self._goals]
        if not goals or abs(goals[-1] - position) > self._tolerance:
            return position + self._sag
        return min(max(position + self._sag, min(goals)), max(goals))
