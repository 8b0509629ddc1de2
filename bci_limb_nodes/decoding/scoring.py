"""How good a run of decisions is, measured against the cues, and the verdict on that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from bci_limb_nodes.decoding.policy import NO_MOVEMENT
from bci_limb_nodes.signals.blocks import Flags, Floats, Indices

Rows = tuple[Indices, Indices, Indices, Indices]
_N_RESAMPLES = 2000


@dataclass(frozen=True)
class Score:
    #: The mean, over the classes that were cued, of the share of time in which the likeliest class is that one.
    balanced_accuracy: float
    #: Its 95% interval, from resampling whole cues.
    low: float
    high: float
    #: What guessing gives.
    chance: float
    #: The shares of cued movement time in which the command is that movement, and another. None if none was cued.
    right: float | None
    wrong: float | None
    #: The share of cued rest time in which the command is a movement. None if no rest was cued.
    restless: float | None
    n_cues: int
    #: The shares of cued movements whose first start is that movement, and another; and the median time to the former.
    answered: float | None = None
    misanswered: float | None = None
    delay_s: float | None = None
    false_per_min: float | None = None
    #: The balanced accuracy with all movements taken as one.
    as_switch: float | None = None

    @property
    def above_chance(self) -> bool:
        return self.low > self.chance


def score(targets: Indices, cues: Indices, labels: Indices, commands: Indices, resting: Flags) -> Score:
    """Score labelled rows. ``cues`` numbers their cues, ``resting`` marks classes, and the rest are class numbers."""
    moving, moved = ~resting[targets], commands != NO_MOVEMENT
    accuracy, low, high = _balanced_accuracy(targets, cues, labels == targets, len(resting))
    return Score(
        balanced_accuracy=accuracy,
        low=low,
        high=high,
        chance=1 / len(resting),
        right=_share((commands == targets)[moving]),
        wrong=_share((moved & (commands != targets))[moving]),
        restless=_share(moved[~moving]),
        n_cues=len(np.unique(cues)),
    )


def _share(flags: Flags) -> float | None:
    return float(flags.mean()) if flags.size else None


def _balanced_accuracy(targets: Indices, cues: Indices, correct: Flags, n_classes: int) -> tuple[float, float, float]:
    tallies: list[tuple[Floats, Indices]] = []
    for target in np.unique(targets):
        rows = targets == target
        cue_of_row = np.unique(cues[rows], return_inverse=True)[1]
        tallies.append((np.bincount(cue_of_row, correct[rows]).astype(float), np.bincount(cue_of_row)))
    accuracy = float(np.mean([n_correct.sum() / n_rows.sum() for n_correct, n_rows in tallies]))
    # Each end doubts the estimate from its own side: the lower that it beats guessing, the upper that it is imperfect.
    low = np.quantile(_resampled(tallies, min(1 / n_classes, accuracy)), 0.025)
    high = np.quantile(_resampled(tallies, (1 + accuracy) / 2), 0.975)
    return accuracy, min(float(low), accuracy), max(float(high), accuracy)


def _resampled(tallies: Sequence[tuple[Floats, Indices]], prior: float) -> Floats:
    """A Bayesian bootstrap of each class's correct and total rows by cue.

    One more cue, of which the share ``prior`` is right, joins each class, or two lucky cues would look certain.
    """
    rng, recalls = np.random.default_rng(0), []
    for n_correct, n_rows in tallies:
        counts = rng.gamma(np.r_[np.ones(len(n_rows)), prior, 1 - prior], size=(_N_RESAMPLES, len(n_rows) + 2))
        usual = n_rows.mean()
        recalls.append(counts @ np.r_[n_correct, usual, 0] / (counts @ np.r_[n_rows, usual, usual]))
    return np.asarray(np.mean(recalls, axis=0))


#: The share of the way from chance to perfect that is enough to drive a limb. With two classes that is 75%.
_ENOUGH_SKILL = 0.5
_ENOUGH_RIGHT = 0.3
#: A little above the most that training lets through the gate.
_MOST_RESTLESS = 0.1
_ENOUGH_ANSWERED, _MOST_MISANSWERED, _MOST_FALSE_STARTS = 0.7, 0.1, 2.0
#: From this accuracy on, moving against resting is worth offering as a switch.
_ENOUGH_FOR_A_SWITCH = 0.68


class Verdict(Enum):
    GOOD = "Good enough to drive a limb. Try it in simulation first, and keep a stop button in reach."
    WEAK = (
        "Not good enough to drive a limb: better than chance, but it would often miss or mistake a movement. "
        "Use it in simulation, and record more runs."
    )
    RESTLESS = (
        "Not good enough to drive a limb: it would move too often when the person rests. "
        "Check the electrodes with 'bci-limb inspect', and train on runs of this session."
    )
    CHANCE = (
        "Not good enough to drive a limb: no better than chance, as far as these cues can show. "
        "Check the electrodes with 'bci-limb inspect', and record more runs."
    )
    UNTRIED = "None, since no movement was cued. Try it in simulation, or calibrate with cues."
    NO_REST = (
        "Not good enough to drive a limb: no class is called rest, so the gate cannot be set and stays shut. "
        "Name one with --labels, as in T0=rest, or take the time between the cues with --rest gaps."
    )


def verdict(score: Score) -> Verdict:
    if score.restless is None:
        return Verdict.NO_REST
    if score.right is None:
        return Verdict.UNTRIED
    if not score.above_chance:
        return Verdict.CHANCE
    if score.restless > _MOST_RESTLESS or (score.false_per_min or 0.0) > _MOST_FALSE_STARTS:
        return Verdict.RESTLESS
    if score.answered is not None:
        usable = score.answered >= _ENOUGH_ANSWERED and (score.misanswered or 0.0) <= _MOST_MISANSWERED
        return Verdict.GOOD if usable else Verdict.WEAK
    skill = (score.balanced_accuracy - score.chance) / (1 - score.chance)
    right, wrong = score.right or 0.0, score.wrong or 0.0
    return Verdict.GOOD if skill >= _ENOUGH_SKILL and right >= max(_ENOUGH_RIGHT, 3 * wrong) else Verdict.WEAK


def describe_score(score: Score) -> list[str]:
    lines = (
        []
        if score.chance >= 1
        else [
            f"Balanced accuracy: {score.balanced_accuracy:.1%} (95% interval {score.low:.1%} to {score.high:.1%}). "
            f"Chance: {score.chance:.1%}."
        ]
    )
    if score.right is not None:
        lines.append(
            f"Asked to move, the limb moves rightly {score.right:.0%} of the time and wrongly {score.wrong:.0%}."
        )
    if score.restless is not None:
        lines.append(f"Asked to rest, it moves {score.restless:.1%} of the time, counting movements that run on.")
    if score.answered is not None:
        late = "" if score.delay_s is None else f", after {score.delay_s:.1f} s at the median"
        lines.append(
            f"With {score.false_per_min:.1f} false starts a minute of rest, it answers {score.answered:.0%} of the "
            f"intentions{late}, and starts wrongly in {score.misanswered:.0%}."
        )
    return lines


class Scorer:
    """Scores movements by the share of the time in which they are right."""

    #: What a reader of the figures must know.
    note = ""

    def judged(self, targets: Indices, cues: Indices, labels: Indices, commands: Indices, resting: Flags) -> Rows:
        """The labelled rows that count."""
        return targets, cues, labels, commands

    def score(self, targets: Indices, cues: Indices, labels: Indices, commands: Indices, resting: Flags) -> Score:
        # Always naming one of the cued classes scores this much, however many more the model has.
        return replace(score(targets, cues, labels, commands, resting), chance=1 / len(np.unique(targets)))

    def is_good(self, score: Score) -> bool:
        return verdict(score) is Verdict.GOOD

    def describe(self, score: Score) -> list[str]:
        """The verdict comes last."""
        return [*describe_score(score), *self._advice(score), f"Verdict: {verdict(score).value}"]

    def _advice(self, score: Score) -> list[str]:
        if self.is_good(score) or score.answered is None:
            return []
        if (score.as_switch or 0.0) >= _ENOUGH_FOR_A_SWITCH and (score.misanswered or 0.0) > _MOST_MISANSWERED / 2:
            return [
                f"Moving is told from resting ({score.as_switch:.0%}) better than one movement from another. For a "
                "one-switch model, give all movements one class, as in --labels T0=rest,T1=grasp,T2=grasp."
            ]
        if verdict(score) is Verdict.RESTLESS and score.answered >= _ENOUGH_ANSWERED:
            return ["It answers well. More runs, or a stricter gate such as --false-starts 0.5, may keep it still."]
        return ["Another signal may suit this person better: see docs/signals.md."]
