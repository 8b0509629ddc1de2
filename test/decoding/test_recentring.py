from types import SimpleNamespace

import numpy as np
import pytest

from bci_limb_nodes.decoding.layout import Layout
from bci_limb_nodes.decoding.recentring import moving_gain, moving_shares
from bci_limb_nodes.signals.filters import RunningMean


def test_the_cues_tell_what_re_centring_took_off():
    rows = np.arange(3000)
    meant, fresh = (rows % 1500 > 400) & (rows % 125 < 70), rows % 1500 == 0
    held = fresh | (rows % 97 == 0)
    layout, leads = Layout(("C3",), 125.0, ("rest", "go")), np.zeros(len(rows))
    for row in rows:
        if fresh[row]:
            mean = RunningMean(1, 60 / layout.hop_s)
        if not held[row]:
            leads[row] = 3.0 * meant[row] - mean.add(np.array([3.0 * meant[row]]))[0] - 1
    held_out = SimpleNamespace(layout=layout, meant=meant, held=held, fresh=fresh, usable=~held)
    shares = moving_shares(held_out, 60.0)
    assert moving_gain(held_out, leads, shares) == pytest.approx(3.0)
    np.testing.assert_allclose((leads + 3 * shares)[~held], 3.0 * meant[~held] - 1, atol=1e-9)
