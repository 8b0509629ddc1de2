"""Ranks decoders by their scores on a user's own held-out runs or cues."""

import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from bci_limb_nodes.decoding.catalogue import decoder_class, decoder_names
from bci_limb_nodes.decoding.scoring import Score
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.evaluation.summary import FORMAT_VERSION, aligned
from bci_limb_nodes.models.model import Model


@dataclass(frozen=True)
class Entry:
    """One decoder's score, or why it has none."""

    decoder: str
    score: Score | None = None
    held_out: str = ""
    training_s: float = 0.0
    problem: str = ""


def contenders() -> list[str]:
    """The decoders of movement from EEG. One that cannot be loaded is among them, so that its row can say so."""
    return [name for name in decoder_names() if _suits(name)]


def _suits(name: str) -> bool:
    try:
        kind = decoder_class(name)
        return kind.kind == "eeg" and not kind.momentary and not kind.flicker_hz(("rest", "13hz"), {})
    except Exception:  # noqa: BLE001
        return True


def compare(names: Iterable[str], fit: Callable[[str], Model]) -> list[Entry]:
    """The best first. ``fit`` trains the decoder of a name."""
    with warnings.catch_warnings(record=True) as caught:
        entries = [_enter(name, fit) for name in names]
    # Every decoder finds the same faults in the recordings.
    for message in {str(each.message): each.message for each in caught}.values():
        warnings.warn(message, stacklevel=2)
    if not any(entry.score for entry in entries):
        raise InputError(entries[0].problem)
    return sorted(entries, key=lambda entry: -entry.score.balanced_accuracy if entry.score else 1.0)


def _enter(name: str, fit: Callable[[str], Model]) -> Entry:
    start_s = time.monotonic()
    try:
        model = fit(name)
    except InputError as error:
        return Entry(name, problem=str(error))
    except Exception as error:  # noqa: BLE001 - a fault in one decoder, perhaps a lab's own, must not lose the others.
        return Entry(name, problem=f"The decoder {name!r} failed: {error!r}.")
    return Entry(name, model.score, model.held_out, time.monotonic() - start_s)


def as_json(entries: Sequence[Entry]) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "decoders": [asdict(entry) for entry in entries]}


def as_lines(entries: Sequence[Entry]) -> list[str]:
    scored = [(entry, entry.score) for entry in entries if entry.score]
    rows = [["Decoder", "Accuracy", "95% interval", "Right", "Wrong", "Restless", "Training"]]
    for entry, score in scored:
        shares = ("-" if share is None else f"{share:.1%}" for share in (score.right, score.wrong, score.restless))
        interval = f"{score.low:.1%} to {score.high:.1%}"
        rows.append([entry.decoder, f"{score.balanced_accuracy:.1%}", interval, *shares, f"{entry.training_s:.0f} s"])
    (leader, best), width = scored[0], max(len(row[0]) for row in rows)
    lines = [f"Scored on held-out {leader.held_out}. Chance: {best.chance:.1%}.", *aligned(rows)]
    lines += [f"{entry.decoder:<{width}}  {entry.problem}" for entry in entries if not entry.score]
    if not any(score.above_chance for _, score in scored):
        return [*lines, "No decoder is better than chance, as far as these cues can show."]
    if close := [entry.decoder for entry, score in scored[1:] if score.high >= best.balanced_accuracy]:
        lines.append(f"These runs are too few to tell {leader.decoder} from {', '.join(close)}.")
    return [*lines, "The best of several scores is a little lucky. Confirm it on a new run with 'bci-limb evaluate'."]
