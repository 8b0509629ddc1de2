import numpy as np
from scipy import signal

from bci_limb_nodes.signals.periodograms import periodograms
from support.sessions import stream_of


def test_each_row_is_the_periodogram_of_the_second_before_it():
    samples = np.random.default_rng(0).normal(900.0, 10.0, (2, 1000)).astype(np.float32)
    times_s, powers = periodograms(stream_of(samples, "ab", 125.0).blocks(), ["b"], 125.0, 30)
    assert powers.shape == (14, 1, 30)
    for time_s, power in zip(times_s, powers, strict=True):
        end = round(time_s * 125) + 1
        wanted = signal.periodogram(samples[1, end - 125 : end].astype(float), 125.0, "hann")[1]
        np.testing.assert_allclose(power[0], wanted[1:31], rtol=1e-6)
