"""No cue is lost, doubled, invented or misplaced, in any format."""

import numpy as np
import pytest

from bci_limb_nodes.errors import InputWarning
from support import formats
from support.reading import events, noise, read
from support.sample_files import EEG, N_TIMES, TIMES_S, pulses, write_events, write_markers, write_signals

pytestmark = pytest.mark.filterwarnings("error::bci_limb_nodes.errors.InputWarning")
WITH_TRIGGERS = pytest.mark.parametrize("suffix", [".edf", ".bdf", ".fif", ".xdf", ".csv"])
ONSETS_S, CLASSES = [1, 3, 10, 15], ["left", "right", "right", "left"]
CUES = [(1, 2, "left"), (3, 4, "right"), (10, 4, "right"), (15, 4, "left")]
ONE_CHANNEL = [("", "")]


@WITH_TRIGGERS
def test_a_floating_trigger_gives_no_events_and_spares_a_sound_one(tmp_path, suffix):
    triggers = {"Trigger": np.abs(noise(1, N_TIMES)[0]) * 4, "Status": pulses({2: 1, 9: 2})}
    with pytest.warns(InputWarning, match="changes too often"):
        assert events(read(write_signals(tmp_path / f"a{suffix}", triggers=triggers))) == [(2, 4, "1"), (9, 4, "2")]


def test_a_measurement_is_no_column_of_labels(tmp_path):
    with pytest.warns(InputWarning, match="labels changes too often"):
        assert not read(write_signals(tmp_path / "a.csv", triggers={"target": EEG["C3"]})).cues


@WITH_TRIGGERS
@pytest.mark.parametrize("idle", [255, 64])
def test_the_level_at_which_a_trigger_idles_is_no_event(tmp_path, suffix, idle):
    path = write_signals(tmp_path / f"a{suffix}", triggers={"Trigger": pulses({2: 1, 9: 2}, idle)})
    with pytest.warns(InputWarning, match=f"idles at {idle}.*--rest gaps"):
        assert events(read(path)) == [(2, 4, "1"), (9, 4, "2")]


def test_codes_that_are_held_in_turn_are_all_events(tmp_path):
    path = write_signals(tmp_path / "a.bdf", triggers={"Status": np.repeat([3, 1, 3, 2, 3], 400)})
    assert events(read(path)) == [(4 * number, 4, code) for number, code in enumerate("31323")]


@WITH_TRIGGERS
def test_a_second_trigger_adds_its_events_and_tells_apart_those_of_the_first(tmp_path, suffix):
    triggers = {"Marker": pulses({2: 1, 7: 1}), "Marker2": pulses({2: 5, 7: 6, 12: 8})}
    assert events(read(write_signals(tmp_path / f"a{suffix}", triggers=triggers))) == [
        (2, 4, "1/5"),
        (7, 4, "1/6"),
        (12, 4, "8"),
    ]


def test_emotiv_markers_in_an_edf_are_named_for_their_value(tmp_path):
    columns = {"MarkerIndex": {2: 1, 9: 2}, "MarkerType": {2: 1, 9: 1}, "MarkerValueInt": {2: 21, 9: 22}}
    path = write_signals(tmp_path / "a.edf", EEG | {name: pulses(codes) for name, codes in columns.items()})
    assert events(read(path)) == [(2, 4, "21"), (9, 4, "22")]


@pytest.mark.parametrize("suffix", [".edf", ".fif", ".tsv"])
def test_a_graz_arrow_lasts_through_its_imagery_and_a_rejected_trial_is_left_out(tmp_path, suffix):
    trials = [(0, 7.5, "768"), (2, 1.25, "769"), (9, 7.5, "768"), (9, 7.5, "1023"), (11, 1.25, "770")]
    with pytest.warns(InputWarning, match="1.25 s become the 4 s|2 of its 4 events") as caught:
        assert events(read(write_events(tmp_path / f"a{suffix}", trials))) == [(0, 2, "768"), (2, 4, "769")]
    assert len(caught) == 2


def test_graz_imagery_ends_with_its_trial_and_not_with_the_feedback_that_starts(tmp_path):
    codes = [(0, 768), (300, 769), (425, 781), (800, 800)]
    path = formats.write_gdf(tmp_path / "a.gdf", list(EEG), np.array(list(EEG.values())), 100, codes)
    assert events(read(path))[:2] == [(0, 3, "768"), (3, 5, "769")]


def test_snirf_stimuli_that_cannot_be_in_seconds_are_in_the_unit_of_its_clock(tmp_path):
    path = formats.write_snirf(tmp_path / "a.snirf", np.ones((2, N_TIMES)), TIMES_S * 1e3, {"tap": [(5e3, 1e4)]}, "ms")
    with pytest.warns(InputWarning, match="read in its TimeUnit"):
        assert events(read(path)) == [(5, 10, "tap")]


@pytest.mark.parametrize("rate_hz", [0, 1, 100])
@pytest.mark.parametrize("kind", ["Markers", "Events"])
def test_xdf_markers_keep_their_times_whatever_rate_they_state(tmp_path, rate_hz, kind):
    assert events(read(write_markers(tmp_path / "a.xdf", (kind, rate_hz, ONE_CHANNEL, ONSETS_S, CLASSES)))) == CUES
    codes = kind, rate_hz, ONE_CHANNEL, ONSETS_S, np.array([[1, 2, 2, 1]])
    assert events(read(write_markers(tmp_path / "b.xdf", codes))) == [
        (*cue[:2], code) for cue, code in zip(CUES, "1221", strict=True)
    ]


def test_a_marker_stream_that_was_recorded_twice_gives_each_cue_once(tmp_path):
    streams = [("Markers", 0, ONE_CHANNEL, np.add(ONSETS_S, delay_s), CLASSES) for delay_s in (0, 0.002)]
    assert events(read(write_markers(tmp_path / "a.xdf", *streams))) == CUES


def test_the_class_may_be_in_any_channel_of_a_marker(tmp_path):
    markers = [("cue", str(number), name) for number, name in enumerate(CLASSES)]
    assert events(read(write_markers(tmp_path / "a.xdf", ("Markers", 0, ONE_CHANNEL * 3, ONSETS_S, markers)))) == CUES


def test_markers_on_another_clock_are_left_out_and_spare_the_others(tmp_path):
    streams = [("Markers", 0, ONE_CHANNEL, np.add(ONSETS_S, shift_s), CLASSES) for shift_s in (0, 1.7e9)]
    with pytest.warns(InputWarning, match="on another clock"):
        assert events(read(write_markers(tmp_path / "a.xdf", *streams))) == CUES


def test_onsets_that_are_not_in_seconds_are_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="2 of its 2 events lie outside.*not in seconds"):
        assert not read(write_events(tmp_path / "a.tsv", [(1000, 2, "left"), (5000, 2, "right")])).cues


@pytest.mark.parametrize("suffix", [".xdf", ".edf"])
@pytest.mark.parametrize(
    "form",
    [
        '{"trial": NUMBER, "cue": "NAME"}',
        '{"event": "go", "data": {"hand": "NAME", "t": 17NUMBER.25}}',
        "{'label': 'NAME', 'stamp': '2024-01-01T09:00:0NUMBER'}",
        "trial=NUMBER; hand=NAME",
    ],
)
def test_markers_with_a_count_or_a_time_are_named_for_their_class(tmp_path, suffix, form):
    marks = [
        (onset_s, 0, form.replace("NUMBER", str(number)).replace("NAME", name))
        for number, (onset_s, _, name) in enumerate(CUES)
    ]
    with pytest.warns(InputWarning, match="named for their class"):
        assert events(read(write_events(tmp_path / f"a{suffix}", marks))) == CUES


def test_json_markers_that_recur_keep_their_names(tmp_path):
    marks = [(onset_s, length_s, f'{{"cue": "{name}"}}') for onset_s, length_s, name in CUES]
    assert events(read(write_events(tmp_path / "a.xdf", marks))) == marks


@pytest.mark.parametrize(("suffix", "wanted"), [(".edf", "\u0153il"), (".tsv", "\u0153il"), (".xdf", "\ufffdil")])
def test_an_event_that_is_not_utf8_is_warned_of(tmp_path, suffix, wanted):
    path = write_events(tmp_path / f"a{suffix}", [(1, 4, "OEIL")])
    for file in tmp_path.iterdir():
        file.write_bytes(file.read_bytes().replace(b"OEIL", "\u0153il ".encode("cp1252")))
    with pytest.warns(InputWarning, match="is not UTF-8"):
        assert events(read(path)) == [(1, 4, wanted)]
