"""What re-centring did to a calibration's scores. The cues tell that exactly, where a live run has to guess."""

import numpy as np

from bci_limb_nodes.decoding.policy import HeldOut
from bci_limb_nodes.signals.blocks import Floats


def moving_shares(held_out: HeldOut, memory_s: float) -> Floats:
    """For each row, how much of the mean that was taken off its features was movement."""
    shares, n_memory = np.zeros(len(held_out.held)), memory_s / held_out.layout.hop_s
    count, share = 0, 0.0
    rows = zip(held_out.meant.tolist(), held_out.held.tolist(), held_out.fresh.tolist(), strict=True)
    for row, (meant, held, fresh) in enumerate(rows):
        count = 0 if fresh else count + (not held)
        if count and not held:
            share += (meant - share) / min(count, n_memory)
        shares[row] = share
    return shares


def moving_gain(held_out: HeldOut, leads: Floats, shares: Floats) -> float:
    """How much a movement adds to the lead. Re-centring takes as much off for each share of it in the mean."""
    excess, leads = (held_out.meant - shares)[held_out.usable], leads[held_out.usable]
    excess -= excess.mean()
    return max(float(excess @ leads / (excess @ excess or 1.0)), 0.0)
