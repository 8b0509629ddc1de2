"""Gestures are scored once for each cue, since a gesture is a moment and has no share of the time."""

import numpy as np

from bci_limb_nodes.decoding.policy import NO_MOVEMENT
from bci_limb_nodes.decoding.scoring import Rows, Score, Scorer, describe_score
from bci_limb_nodes.signals.blocks import Flags, Indices

#: A gesture that is missed may be a stop, so far more is asked of them than of movements.
_ENOUGH, _MOST_STRAY = 0.85, 0.05


class GestureScorer(Scorer):
    note = " A gesture is a moment, so each cue counts once."

    def judged(self, targets: Indices, cues: Indices, labels: Indices, commands: Indices, resting: Flags) -> Rows:
        """A cue is judged by its first wrong gesture, or else its first right one, or else its first row."""
        order = np.lexsort((np.where(commands == NO_MOVEMENT, 2, commands == targets), cues))
        rows = order[np.unique(cues[order], return_index=True)[1]]
        commands = commands[rows]
        return targets[rows], cues[rows], np.where(commands == NO_MOVEMENT, resting.argmax(), commands), commands

    def is_good(self, score: Score) -> bool:
        return (score.right or 0.0) >= _ENOUGH and score.restless is not None and score.restless <= _MOST_STRAY

    def describe(self, score: Score) -> list[str]:
        right, wrong = score.right or 0.0, score.wrong or 0.0
        lines = [
            describe_score(score)[0],
            f"Asked for a gesture, it gives that one in {right:.0%} of the cues, and a wrong one in {wrong:.0%}.",
        ]
        if score.restless is None:
            return [*lines, "Verdict: None, since without cues of rest nothing shows how often it fires by mistake."]
        return [
            *lines,
            f"Asked to rest, it gives a gesture in {score.restless:.1%} of the cues.",
            "Verdict: Good enough to use. Try it in simulation first, and keep a stop button in reach."
            if self.is_good(score)
            else "Verdict: Not good enough to use: it would often miss or mistake a gesture. Make each one brisk and "
            "distinct, and record more rounds.",
        ]
