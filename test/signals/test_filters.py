import numpy as np
import pytest
from scipy import signal

from bci_limb_nodes.signals.blocks import MAINS_HZ
from bci_limb_nodes.signals.filters import FilterBank, RunningMean, band_pass


def test_the_bank_gives_what_scipy_gives_over_the_whole_signal():
    filters = [band_pass((8, 13), 125.0), band_pass((20, 30), 125.0, 4, MAINS_HZ)]
    samples = np.random.default_rng(0).normal(size=(3, 500))
    bank = FilterBank(filters, 3, 10)
    output = np.concatenate([bank(hop).copy() for hop in np.split(samples, 50, axis=1)], axis=2)
    np.testing.assert_allclose(output, [signal.sosfilt(sections, samples) for sections in filters], atol=1e-10)


@pytest.mark.parametrize("rate_hz", [110.0, 250.0])
def test_notches_remove_the_mains_that_the_rate_can_hold(rate_hz):
    mains_hz = [hz for hz in MAINS_HZ if hz < rate_hz / 2]
    gains = abs(signal.sosfreqz(band_pass((20, 30), rate_hz, notches_hz=MAINS_HZ), [25, *mains_hz], fs=rate_hz)[1])
    assert gains[0] > 0.98 and gains[1:].max() < 1e-6


def test_the_running_mean_is_plain_at_first_and_then_forgets():
    mean = RunningMean(1, n_memory=2)
    assert [mean.add(np.array([value]))[0] for value in (4.0, 0.0, 0.0, 0.0)] == [4.0, 2.0, 1.0, 0.5]
