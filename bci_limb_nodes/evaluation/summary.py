"""An assessment in words, and as JSON."""

from dataclasses import asdict
from statistics import fmean
from typing import Any

from bci_limb_nodes.decoding.scoring import describe_score
from bci_limb_nodes.evaluation.assessment import Assessment
from bci_limb_nodes.evaluation.joints import REQUIREMENT, JointError
from bci_limb_nodes.evaluation.metrics import Metrics

FORMAT_VERSION = 1
#: Forced rest is worth telling of from this share on.
_NOTABLE = 0.01


def as_json(assessment: Assessment) -> dict[str, Any]:
    metrics, score, joints = assessment.metrics, assessment.metrics.score, assessment.joints
    accuracy = {
        "balanced_accuracy": score.balanced_accuracy,
        "interval": [score.low, score.high],
        "chance": score.chance,
    }
    return {
        "format_version": FORMAT_VERSION,
        **(dict.fromkeys(accuracy) if metrics.is_rest_only else accuracy),
        "classes": list(assessment.model.layout.classes),
        "confusion_matrix": metrics.confusion.tolist(),
        "right": score.right,
        "wrong": score.wrong,
        "restless": score.restless,
        "false_starts_per_minute": metrics.false_starts_per_minute,
        "cue_to_movement_s": metrics.cue_to_movement_s,
        "cues": score.n_cues,
        "movement_cues": len(metrics.delays_s),
        "answered_cues": len(metrics.answered_s),
        "scored_against": assessment.scored_against,
        "joint_error": fmean(each.error for each in joints) if joints else None,
        "still_joint_error": fmean(each.still_error for each in joints) if joints else None,
        "joints": [asdict(each) for each in joints],
        "trained_on": list(assessment.trained_on),
    }


def as_lines(assessment: Assessment) -> list[str]:
    accuracy, *shares = describe_score(assessment.metrics.score)
    return [
        scope(assessment),
        *(shares if assessment.metrics.is_rest_only else [accuracy, *shares]),
        *_timing(assessment.metrics),
        "",
        *_confusion(assessment),
        "",
        *map(describe_joint, assessment.joints),
        f"Verdict: {judgement(assessment)}",
    ]


def scope(assessment: Assessment) -> str:
    metrics, n_recordings = assessment.metrics, len(assessment.traces)
    s = "s" * (metrics.score.n_cues != 1)
    what = f"cue{s}" if assessment.scored_against == "cues" else f"movement{s} and rest{s} that the EMG shows"
    held = f" A poor signal forced rest in {metrics.held:.0%} of the decisions." * (metrics.held >= _NOTABLE)
    once = assessment.model.decoder.scorer.note
    where = f"{n_recordings} recording{'s' * (n_recordings > 1)}"
    return f"Scored against {metrics.score.n_cues} {what}, in {where}.{once}{held}"


def judgement(assessment: Assessment) -> str:
    score = assessment.metrics.score
    if assessment.trained_on:
        return "None, since the model was trained on this signal."
    if assessment.model.layout.resting.any() and None in (score.right, score.restless):
        return "None, since that takes cues of both rest and movement."
    return assessment.model.decoder.scorer.describe(score)[-1].removeprefix("Verdict: ")


def describe_joint(error: JointError) -> str:
    start = f"Joint error of {error.joint}: {error.error:.1%} (never moving: {error.still_error:.1%})"
    if error.active_error is None:
        return f"{start}. Its muscles never worked."
    return (
        f"{start}, and {error.active_error:.1%} ({error.active_still_error:.1%}) while its muscles work. "
        f"The {REQUIREMENT:.0%} requirement is {'met' if error.meets_requirement else 'not met'}."
    )


def _timing(metrics: Metrics) -> list[str]:
    lines = []
    if metrics.false_starts_per_minute is not None:
        lines.append(
            f"False starts: {metrics.false_starts_per_minute:.1f} per minute of rest "
            f"({metrics.n_false_starts} in {metrics.rest_s:.0f} s)."
        )
    if metrics.delays_s:
        median = "never" if metrics.cue_to_movement_s is None else f"{metrics.cue_to_movement_s:.2f} s at the median"
        lines.append(f"Cue to movement: {median} ({len(metrics.answered_s)} of {len(metrics.delays_s)} cues answered).")
    return lines


def _confusion(assessment: Assessment) -> list[str]:
    classes, corner = assessment.model.layout.classes, "True \\ decoded"
    rows = [[corner, *classes]] + [
        [name, *(f"{count / counts.sum():.0%}" for count in counts)]
        for name, counts in zip(classes, assessment.metrics.confusion, strict=True)
        if counts.any()
    ]
    return aligned(rows)


def aligned(rows: list[list[str]]) -> list[str]:
    """A plain table: the first column to the left, and the others to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
