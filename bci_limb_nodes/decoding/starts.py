"""Scores commands by their starts, as a wearer feels them."""

from dataclasses import replace

import numpy as np

from bci_limb_nodes.decoding.policy import NO_MOVEMENT, HeldOut
from bci_limb_nodes.decoding.scoring import Score
from bci_limb_nodes.signals.blocks import Indices


def with_starts(score: Score, held_out: HeldOut, labels: Indices, commands: Indices) -> Score:
    """Adds how often and how soon a cued movement starts, and how often one starts at rest."""
    starts = (commands != NO_MOVEMENT) & (np.diff(commands, prepend=NO_MOVEMENT) != 0)
    targets, resting, hop_s = held_out.targets, held_out.layout.resting, held_out.layout.hop_s
    moving = (targets >= 0) & ~resting[targets]
    still = ((targets >= 0) & ~moving) | held_out.idle
    delays_s, n_wrong, n_cues = [], 0, 0
    for cue in np.unique(held_out.cues[moving]):
        rows, target = np.flatnonzero(held_out.whole_cues == cue), targets[held_out.cues == cue][0]
        # One that carries on the cue before it needs no start.
        if not rows.size or (rows[0] and targets[rows[0] - 1] == target):
            continue
        n_cues += 1
        if (begun := np.flatnonzero(starts[rows])).size:
            right = commands[rows[begun[0]]] == target
            delays_s += [(begun[0] + 1) * hop_s] if right else []
            n_wrong += not right
    if not n_cues or not still.any():
        return score
    named = ~resting[labels]
    return replace(
        score,
        answered=len(delays_s) / n_cues,
        misanswered=n_wrong / n_cues,
        delay_s=float(np.median(delays_s)) if delays_s else None,
        false_per_min=float(60 * starts[still].sum() / (still.sum() * hop_s)),
        as_switch=float(named[moving].mean() + (~named[still]).mean()) / 2 if (~resting).sum() > 1 else None,
    )
