"""What adaptation adds: the frozen model, self-training, and NIRS, on the same recordings."""

from collections.abc import Mapping, Sequence
from functools import partial

from bci_limb_nodes.adaptation.adapter import DEFAULT_RULE, SELF
from bci_limb_nodes.adaptation.offline import adapted_decisions
from bci_limb_nodes.decoding.scoring import Score
from bci_limb_nodes.evaluation.assessment import Decide, assess, plain_decisions
from bci_limb_nodes.evaluation.summary import aligned
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.sources.recording import Recording

WAYS: Mapping[str, Decide] = {
    "frozen": plain_decisions,
    "self": partial(adapted_decisions, rule=SELF),
    "nirs": partial(adapted_decisions, rule=DEFAULT_RULE),
}


def compare_adaptation(
    model: Model, recordings: Sequence[Recording], labels: Mapping[str, str] | None = None
) -> dict[str, Score]:
    return {name: assess(model, recordings, labels, decide).metrics.score for name, decide in WAYS.items()}


def describe_adaptation(scores: Mapping[str, Score]) -> list[str]:
    rows = [["Adaptation", "Accuracy", "95% interval", "Right", "Wrong", "Restless"]]
    for name, score in scores.items():
        shares = ("-" if share is None else f"{share:.1%}" for share in (score.right, score.wrong, score.restless))
        rows.append([name, f"{score.balanced_accuracy:.1%}", f"{score.low:.1%} to {score.high:.1%}", *shares])
    gain = 100 * (scores["nirs"].balanced_accuracy - scores["self"].balanced_accuracy)
    return [*aligned(rows), f"NIRS adds {gain:+.1f} points to self-training, which is its control."]
