import json
from pathlib import Path

import numpy as np
import pytest

from bci_limb_nodes import console
from bci_limb_nodes.console.feed import Context, Heard, feed_classes
from bci_limb_nodes.console.feeds.bands import BANDS_HZ, BandsFeed
from bci_limb_nodes.console.feeds.signals import SignalsFeed
from bci_limb_nodes.signals.blocks import Block, StreamInfo
from bci_limb_nodes.signals.haemoglobin import HaemoglobinStream
from bci_limb_nodes.sources.simulated import simulated_recording


def heard(samples, rate_hz=250.0, first_index=0, kind="eeg"):
    info = StreamInfo(kind, tuple(f"E{number}" for number in range(len(samples))), float(rate_hz), "uV")
    return Heard(kind, Block(info, int(first_index), np.asarray(samples, np.float32)), 0.0)


def sine(hz, amplitude_uv, rate_hz=250.0, for_s=4.0):
    return amplitude_uv * np.sin(2 * np.pi * hz * np.arange(round(for_s * rate_hz)) / rate_hz)


def framed(feed, *news, now_s=0.0):
    for each in news:
        feed.take(each)
    return json.loads(json.dumps(feed.frame(now_s), allow_nan=False))


def test_every_feed_has_a_panel_and_every_panel_a_feed():
    panels = Path(console.__file__).parent / "static" / "panels"
    assert {path.stem for path in panels.glob("*.js")} == feed_classes().keys()


@pytest.mark.parametrize("rate_hz", [125.0, 1000.0])
def test_a_sine_puts_half_its_squared_amplitude_in_its_own_band(rate_hz):
    samples = [5000 + sine(hz, 10, rate_hz) + sine(50, 300, rate_hz) for hz in (2, 6, 10, 20, 40)]
    table = framed(BandsFeed(Context()), heard(samples, rate_hz))
    assert list(table["bands"]) == ["delta", "theta", "alpha", "beta", "gamma"] == list(BANDS_HZ)
    assert np.array(table["powers"]) == pytest.approx(50 * np.eye(5), abs=2.5)


def test_a_band_above_the_rate_and_a_missing_channel_show_no_figure():
    powers = framed(BandsFeed(Context()), heard([sine(10, 10, 64), np.full(256, np.nan)], 64))["powers"]
    assert powers[2] == [pytest.approx(50, rel=0.02), None] and powers[4] == [None, None]


def test_the_chart_drops_an_offset_and_keeps_the_signal_at_its_size():
    chart = framed(SignalsFeed(Context()), heard([20_000 + sine(10, 30), np.zeros(1000)]))["eeg"]
    assert np.abs(chart["columns"][0]).max() == pytest.approx(30, rel=0.2)
    assert chart["quality"] == ["good", "flat"] and not chart["lost"]


def test_lost_samples_leave_a_gap_in_the_chart_and_silence_is_told():
    feed = SignalsFeed(Context())
    framed(feed, heard([sine(10, 30)]))
    [values] = framed(feed, heard([sine(10, 30)], first_index=2000))["eeg"]["columns"]
    assert values[:500] == [None] * 500 and None not in values[500:] and len(values) == 1000
    assert framed(feed, now_s=2.0)["eeg"]["lost"]


def test_the_chart_shows_the_haemoglobin_that_adaptation_sees():
    block = next(simulated_recording(duration_s=4).stream("nirs").blocks())
    chart, expected = framed(SignalsFeed(Context()), Heard("nirs", block, 0.0))["nirs"], HaemoglobinStream().push(block)
    assert chart["haemoglobin"] and chart["rows"] == [pair.name for pair in expected.pairs]
    assert np.array(chart["columns"])[:, ::2] == pytest.approx(expected.hbo_umolar, abs=1e-3)
    assert np.array(chart["columns"])[:, 1::2] == pytest.approx(expected.hbr_umolar, abs=1e-3)


def test_light_without_wavelengths_is_shown_raw():
    feed = SignalsFeed(Context())
    assert framed(feed, heard(np.ones((2, 9)), 10, kind="nirs"))["nirs"]["problem"]
    chart = framed(feed, heard(np.ones((2, 9)), 10, 9, "nirs"))["nirs"]
    assert not chart["haemoglobin"] and chart["columns"][0] == [1.0] * 18


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_any_stream_gives_frames_of_bounded_size():
    rng = np.random.default_rng(0)
    for _ in range(40):
        feeds, kind = (SignalsFeed(Context()), BandsFeed(Context())), rng.choice(["eeg", "emg", "eog", "motion"])
        n_channels, rate_hz, index = rng.choice([1, 3, 70]), rng.choice([0.5, 10, 127.3, 2000]), 0
        for step in range(6):
            samples = rng.normal(size=(n_channels, rng.integers(1, 300))) * rng.choice([0, 1, 1e30])
            samples[rng.random(samples.shape) < rng.choice([0, 0.1, 1])] = rng.choice([np.nan, np.inf])
            index = max(index + rng.choice([0, 0, 5, -400, 10**12]), 0)
            news = [heard(samples, rate_hz, index + at * samples.shape[1], kind) for at in range(2)]
            chart, _ = (framed(feed, *news, now_s=step) for feed in feeds)
            index += 2 * samples.shape[1]
            assert len(chart[kind]["rows"]) <= 64
            assert all(len(values) <= 2 * chart[kind]["length"] + 4 for values in chart[kind]["columns"])
