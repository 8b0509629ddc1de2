"""The figures that tell how a limb would have behaved."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci_limb_nodes.decoding.annotations import UNLABELLED
from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.decoding.scoring import Score, Scorer
from bci_limb_nodes.evaluation.trace import Trace
from bci_limb_nodes.signals.blocks import Flags, Indices, is_resting


@dataclass(frozen=True, eq=False)
class Metrics:
    score: Score
    #: Counts of decisions: a row for each true class, and a column for each likeliest one.
    confusion: Indices
    rest_s: float
    #: The movements that began during that rest.
    n_false_starts: int
    #: For each movement cue, the time until that movement began. None if it did not begin during the cue.
    delays_s: tuple[float | None, ...]
    #: The share of scored decisions in which rest was forced, by a gap, an artefact or bad electrodes.
    held: float

    @property
    def is_rest_only(self) -> bool:
        """Without a cue of movement there is no accuracy: a limb that never moves would score 100%."""
        return not self.delays_s

    @property
    def false_starts_per_minute(self) -> float | None:
        return 60 * self.n_false_starts / self.rest_s if self.rest_s else None

    @property
    def answered_s(self) -> list[float]:
        return [delay_s for delay_s in self.delays_s if delay_s is not None]

    @property
    def cue_to_movement_s(self) -> float | None:
        return float(np.median(self.answered_s)) if self.answered_s else None


def measure(traces: Sequence[Trace], layout: Layout, scorer: Scorer) -> Metrics:
    """Pool the traces, of which at least one decision must be labelled."""
    first_cues = np.cumsum([0] + [len(trace.annotations.cues) for trace in traces[:-1]])
    columns = np.hstack(
        [
            (each.targets, each.cues + first, each.probabilities.argmax(axis=1), each.commands, each.held)
            for each, first in zip(traces, first_cues, strict=True)
        ]
    )
    targets, cues, labels, commands, held = columns[:, columns[0] != UNLABELLED]
    targets, cues, labels, commands = scorer.judged(targets, cues, labels, commands, layout.resting)
    confusion = np.zeros((len(layout.classes),) * 2, int)
    np.add.at(confusion, (targets, labels), 1)
    starts_at_rest = np.concatenate([_starts_at_rest(trace, layout) for trace in traces])
    return Metrics(
        score=scorer.score(targets, cues, labels, commands, layout.resting),
        confusion=confusion,
        rest_s=len(starts_at_rest) * layout.hop_s,
        n_false_starts=int(starts_at_rest.sum()),
        delays_s=tuple(delay_s for trace in traces for delay_s in _delays_s(trace, layout.classes)),
        held=float(held.mean()),
    )


def _starts_at_rest(trace: Trace, layout: Layout) -> Flags:
    """Over the whole of each rest, or a movement that began in its first second would go uncounted."""
    targets, _ = trace.annotations.label(trace.times_s, layout.classes, settle_s=0.0)
    return trace.starts[(targets != UNLABELLED) & layout.resting[targets]]


def _delays_s(trace: Trace, classes: tuple[str, ...]) -> list[float | None]:
    """A movement that was under way before its cue is no answer to it."""
    starts_s, started = trace.times_s[trace.starts], trace.commands[trace.starts]
    delays_s: list[float | None] = []
    for number in np.unique(trace.cues[trace.cues != UNLABELLED]):
        cue = trace.annotations.cues[number]
        if not is_resting(cue.label):
            answers_s = starts_s[
                (started == classes.index(cue.label)) & (starts_s > cue.onset_s) & (starts_s <= cue.end_s)
            ]
            delays_s.append(float(answers_s[0] - cue.onset_s) if answers_s.size else None)
    return delays_s
