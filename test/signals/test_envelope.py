import numpy as np
import pytest

from bci_limb_nodes.signals.envelope import emg_envelope
from support.sessions import stream_of


def envelope(samples, rate_hz=1000.0, **options):
    times_s, rows = emg_envelope(stream_of([samples], ["m"], rate_hz, **options).blocks(), ["m"], rate_hz)
    return times_s, rows[:, 0]


@pytest.mark.parametrize(("rate_hz", "tone_hz"), [(200.0, 37.5), (1000.0, 125.0), (2048.0, 125.0)])
def test_it_is_the_rms_without_offset_sway_or_hum(rate_hz, tone_hz):
    turns = 2 * np.pi * np.arange(6 * rate_hz) / rate_hz
    burst = 100 * np.sqrt(2) * np.sin(tone_hz * turns) * (turns > 2 * np.pi * 3)
    times_s, level = envelope(burst + 5000 + 300 * np.sin(turns) + 200 * np.sin(50 * turns), rate_hz)
    assert level[(times_s > 1.5) & (times_s < 3)].max() < 2
    np.testing.assert_allclose(level[times_s > 3.5], 100, rtol=0.05)


def test_neither_block_size_nor_later_samples_change_it():
    noise = np.random.default_rng(0).normal(size=4000)
    part = envelope(noise[:2000], n_times=7)[1]
    np.testing.assert_array_equal(part, envelope(noise)[1][: len(part)])


def test_missing_samples_are_unknown_and_not_rest():
    noise = np.random.default_rng(0).normal(size=6000)
    noise[2000:3000] = np.nan
    times_s, level = envelope(noise)
    assert np.isnan(level[(times_s > 2.2) & (times_s < 3.2)]).all()
    assert np.isfinite(level[times_s > 4]).all()
