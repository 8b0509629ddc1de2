"""Gives the steps of a plan their times, on the time line of the signals."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from bci_limb_nodes.calibration.protocol import Step
from bci_limb_nodes.signals.blocks import Cue

#: The time to get ready, at the start and after a pause.
READY_S = 3.0


@dataclass(frozen=True)
class Place:
    """A step, and how long it has been shown. That is negative while the person gets ready for it."""

    number: int
    elapsed_s: float


class CueScheduler:
    """Cues are given out ``lead_s`` before their onset, for a follower that runs faster than real time."""

    def __init__(self, steps: Sequence[Step], lead_s: float = 0.0) -> None:
        self.steps = steps
        self._lead_s = lead_s
        self._begins_s = [0.0, *accumulate(step.duration_s for step in steps)]
        #: The number and onset of each step that was given out and is not over.
        self._given: deque[tuple[int, float]] = deque()
        self._next = 0
        self._now_s = self._free_s = 0.0
        self._running = False

    @property
    def total_s(self) -> float:
        return self._begins_s[-1]

    @property
    def done_s(self) -> float:
        return self._begins_s[self.place.number] + max(self.place.elapsed_s, 0.0)

    @property
    def finished(self) -> bool:
        return self._next == len(self.steps) and not self._given

    @property
    def paused(self) -> bool:
        return not self._running and not self._given

    @property
    def place(self) -> Place:
        if self.finished:
            return Place(self._next - 1, self.steps[-1].duration_s)
        number, onset_s = self._given[0] if self._given else (self._next, self._free_s)
        return Place(number, -READY_S if self.paused else self._now_s - onset_s)

    def resume(self, now_s: float) -> None:
        if self.paused:
            self._now_s, self._free_s = now_s, now_s + max(READY_S, self._lead_s)
        self._running = True

    def pause(self) -> None:
        """Stop once the present step is over, so that no cue says more than the person did."""
        self._running = False

    def cut_short(self) -> None:
        """End with the steps that were given out."""
        self.steps, self._begins_s = self.steps[: self._next], self._begins_s[: self._next + 1]

    def repeat(self, now_s: float) -> None:
        """After a gap in the signal, go back to the step that it cut."""
        if self._given:
            self._next = self._given[0][0]
            self._given.clear()
        # At once, since the cue that was cut may still run, and must not label a wait.
        self._now_s = self._free_s = now_s

    def advance(self, now_s: float) -> list[Cue]:
        """The cues that are due."""
        self._now_s, cues = now_s, []
        while self._running and self._next < len(self.steps) and self._free_s <= now_s + self._lead_s:
            step = self.steps[self._next]
            if step.label:
                cues.append(Cue(self._free_s, step.duration_s, step.label))
            self._given.append((self._next, self._free_s))
            self._next += 1
            self._free_s += step.duration_s
        while self._given and self._given[0][1] + self.steps[self._given[0][0]].duration_s <= now_s:
            self._given.popleft()
        return cues
