"""What re-centring did to a calibration's scores. The cues tell that exactly, where a live run has to guess."""

import numpy as np

from bci_limb_nodes.decoding.policy import HeldOut
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.filters import RunningMean


def moving_shares(held_out: HeldOut, memory_s: float) -> Floats:
    """For each row, how much of the mean that was taken off its features was movement."""
    shares, n_memory = np.zeros(len(held_out.held)), memory_s / held_out.layout.hop_s
    mean = RunningMean(1, n_memory)
    for row, meant in enumerate(held_out.meant.astype(float)[:, None]):
        if held_out.fresh[row]:
            mean = RunningMean(1, n_memory)
        elif not held_out.held[row]:
            mean.add(meant)
        shares[row] = mean.value[0]
    return shares


def moving_gain(held_out: HeldOut, leads: Floats, shares: Floats) -> float:
    """How much a movement adds to the lead. Re-centring takes as much off for each share of it in the mean."""
    excess, leads = (held_out.meant - shares)[held_out.usable], leads[held_out.usable]
    excess -= excess.mean()
    return max(float(excess @ leads / (excess @ excess or 1.0)), 0.0)
