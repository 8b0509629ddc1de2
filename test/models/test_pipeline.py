from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.blocks import Block
from support.rhythms import pieces
from support.sessions import model_of, samples_of, session

pytestmark = pytest.mark.xdist_group("pipeline")


def unseen(duration_s=40.0, classes=("rest", "elbow_flex", "elbow_extend")):
    stream = session(seed=2, classes=classes, duration_s=duration_s).stream("eeg")
    return Block(stream.info, 0, samples_of(stream))


def decisions(*blocks):
    pipeline = Pipeline(model_of())
    return [decision for block in blocks for decision in pipeline.push(block)]


def rows(*blocks):
    return [(each.time_s, each.label, each.command, each.row.hold, *each.probabilities) for each in decisions(*blocks)]


def moving_share(some):
    return np.mean([each.command != "rest" for each in some])


def cut(block, start, end):
    return Block(block.info, start, block.samples[:, start:end])


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    sizes=st.lists(st.integers(1, 300), min_size=1, max_size=8),
    rate_hz=st.sampled_from([125.0, 160.0, 500.0]),
    gap=st.sampled_from([0, 3, 200]),
)
def test_chunk_size_changes_nothing(sizes, rate_hz, gap):
    block = unseen()
    block = Block(replace(block.info, rate_hz=rate_hz), 0, block.samples.copy())
    block.samples[2, 300:330] = np.nan
    parts = cut(block, 0, 700), cut(block, 700 + gap, 1500)
    assert rows(*(piece for part in parts for piece in pieces(part, cycle(sizes)))) == rows(*parts)


def test_later_samples_change_no_earlier_decision():
    short = rows(cut(unseen(), 0, 2000))
    assert rows(unseen())[: len(short)] == short


def test_order_spelling_and_extra_channels_change_nothing():
    block = unseen()
    names = ("X1", *(f"EEG {name.lower()}-REF" for name in block.info.channels[::-1]))
    other = Block(replace(block.info, channels=names), 0, np.vstack([0 * block.samples[0], block.samples[::-1]]))
    assert rows(other) == rows(block)


@pytest.mark.parametrize("up", [2, 8])
def test_another_rate_gives_nearly_the_same_labels(up):
    block = unseen()
    faster = signal.resample_poly(block.samples - block.samples[:, :1], up, 1, axis=1).astype(np.float32)
    pairs = zip(decisions(block), decisions(Block(replace(block.info, rate_hz=125.0 * up), 0, faster)), strict=True)
    assert np.mean([one.label == other.label for one, other in pairs]) > 0.93


def test_a_missing_channel_and_too_low_a_rate_are_named():
    block = unseen()
    with pytest.raises(InputError, match="missing: C3"):
        decisions(Block(replace(block.info, channels=block.info.channels[1:]), 0, block.samples[1:]))
    with pytest.raises(InputError, match="50 Hz is too slow"):
        decisions(Block(replace(block.info, rate_hz=50.0), 0, block.samples))


def first_movement():
    """A sample in the middle of a movement that lasts."""
    made = decisions(unseen())
    return 10 * next(place + 5 for place in range(len(made)) if moving_share(made[place : place + 15]) == 1)


def test_a_short_gap_is_marked_and_a_movement_goes_on():
    block, at = unseen(), first_movement()
    after = [each for each in decisions(cut(block, 0, at), cut(block, at + 3, at + 40)) if each.time_s * 125 >= at]
    assert after[0].row.bridged and moving_share(after) == 1


def test_a_long_gap_gives_rest_and_forgets_what_came_before():
    block, at = unseen(), first_movement()
    after = rows(cut(block, 0, at), cut(block, at + 100, None))[at // 10 :]
    assert after == rows(cut(block, at + 100, None))
    assert {row[2:4] for row in after[:12]} == {("rest", "warming up")}


def test_heavy_loss_gives_rest():
    block = unseen()
    lossy = decisions(*(cut(block, start, start + 10) for start in range(0, 2000, 20)))
    assert {each.row.hold for each in lossy[15:]} == {"lost samples"} and moving_share(lossy) == 0


FAULTS = {
    "flat": lambda samples, noise: 0 * samples,
    "railed": lambda samples, noise: 0 * samples + 187_500,
    "missing": lambda samples, noise: samples * np.nan,
    "noisy": lambda samples, noise: samples + 500 * noise,
    "huge": lambda samples, noise: 1e30 * noise,
}


def spoilt(block, fault, channels, start_s, end_s=1e3):
    samples, during = block.samples.copy(), slice(round(start_s * 125), round(end_s * 125))
    part = samples[channels, during]
    samples[channels, during] = FAULTS[fault](part, np.random.default_rng(0).normal(size=part.shape))
    return Block(block.info, 0, samples)


@pytest.mark.parametrize("start_s", [0.0, 15.03])
@pytest.mark.parametrize("fault", FAULTS)
def test_one_bad_electrode_is_named_and_moves_nothing(fault, start_s):
    block = unseen(classes=("rest",))
    after = decisions(spoilt(block, fault, 0, start_s))[200:]
    assert {each.row.bad_channels for each in after} == {("C3",)}
    assert moving_share(after) <= moving_share(decisions(block)[200:]) + 0.02


def test_with_one_bad_electrode_decoding_goes_on():
    pairs = zip(decisions(unseen()), decisions(spoilt(unseen(), "railed", 2, 10.0)), strict=True)
    assert np.mean([one.label == other.label for one, other in pairs]) > 0.8


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_on_every_channel_gives_rest_until_it_is_over(fault):
    start = first_movement() // 10
    made = decisions(spoilt(unseen(), fault, slice(None), start * 0.08, start * 0.08 + 2))
    assert all(each.row.hold and each.command == "rest" for each in made[start : start + 25])
    assert not any(each.row.hold for each in made[start + 25 + 125 :])
    assert np.isfinite([each.probabilities for each in made]).all()


def test_a_modest_lasting_change_of_gain_is_taken_as_the_new_normal():
    block = unseen()
    samples = block.samples - block.samples[:, :1]
    samples[:, 1000:] *= 3
    made = decisions(Block(block.info, 0, samples))
    assert made[110].row.hold == "artefact" and not any(each.row.hold for each in made[300:])


def cap_off(block, gains):
    """Noise in place of the signal wherever ``gains``, its size against the wearer's beta rhythm, is not 0."""
    beta = signal.sosfilt(signal.butter(2, (13, 35), "band", fs=125, output="sos"), block.samples)[:, 500:].std()
    noise = 1.7 * beta * gains * np.random.default_rng(0).normal(size=block.samples.shape)
    return Block(block.info, 0, np.where(gains > 0, noise, block.samples).astype(np.float32))


@pytest.mark.parametrize(
    "form", ["sudden", "from the start", "after a gap", "creeping", "shorted", "stored level unknown"]
)
def test_cap_off_is_decoded_as_intent(form):
    block, model = unseen(120.0), model_of()
    times_s = np.arange(block.samples.shape[1]) / 125
    gains = {
        "from the start": 30.0 + 0 * times_s,
        "creeping": np.minimum(30 ** (times_s / 80), 30) * (times_s > 20),
        "shorted": 0.02 * (times_s > 20),
    }.get(form, 30.0 * (times_s > 20))
    block = cap_off(block, gains)
    pipeline = Pipeline(replace(model, level_range=None) if form == "stored level unknown" else model)
    blocks = (cut(block, 0, 2400), cut(block, 2600, None)) if form == "after a gap" else (block,)
    made = [each for part in blocks for each in pipeline.push(part) if each.time_s > (80 if form == "creeping" else 23)]
    assert {(each.command, each.row.hold) for each in made} == {("rest", "signal far from calibration")}


def test_decoding_goes_on_once_the_cap_is_back():
    times_s = np.arange(60 * 125) / 125
    made = decisions(cap_off(unseen(60.0), 30.0 * ((times_s > 10) & (times_s < 40))))
    assert not any(each.row.hold for each in made if each.time_s > 43) and moving_share(made[550:]) > 0
