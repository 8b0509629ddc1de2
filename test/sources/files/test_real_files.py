"""Each real file against what NumPy, or its format's own library, finds in it."""

from collections import Counter
from importlib.metadata import version

import bioread
import mne
import numpy as np
import pytest
import pyxdf

from bci_limb_nodes.errors import InputError
from support.reading import events, read, samples, spans

pytestmark = pytest.mark.filterwarnings("ignore::bci_limb_nodes.errors.InputWarning")
RESETS = pytest.mark.xfail(
    version("pyxdf").startswith("1.16."), reason="a reset clock is refused there", raises=InputError, strict=True
)


def labels(recording):
    return Counter(cue.label for cue in recording.cues)


def n_lost(stream):
    found = spans(stream)
    return found[-1][1] - sum(stop - start for start, stop in found)


@pytest.mark.parametrize(
    ("name", "n_header_lines", "n_channels", "rate_hz", "lost"),
    [
        ("openbci_gui_ganglion.txt", 5, 4, 200, 0),
        # Streaming was stopped for 29.2 s.
        ("openbci_gui_v3_ganglion_emg.txt", 6, 4, 200, 5840),
        ("openbci_gui_v4_cyton.txt", 6, 8, 250, 0),
        ("openbci_gui_v5_cyton.txt", 5, 8, 250, 0),
        ("openbci_gui_v6_cyton.txt", 5, 8, 250, 0),
    ],
)
def test_openbci_gui(recordings, name, n_header_lines, n_channels, rate_hz, lost):
    path = recordings / "formats" / name
    recording = read(path)
    eeg = recording.stream("eeg")
    truth = np.loadtxt(path, np.float32, delimiter=",", skiprows=n_header_lines, usecols=range(1, n_channels + 1))
    np.testing.assert_array_equal(samples(eeg), truth.T)
    assert (eeg.info.rate_hz, n_lost(eeg), recording.cues) == (rate_hz, lost, ())


def test_brainflow_rows_of_impedances_are_no_samples(recordings):
    path = recordings / "formats" / "brainflow_ganglion.csv"
    eeg, truth = read(path).stream("eeg"), np.loadtxt(path, np.float32)
    np.testing.assert_array_equal(samples(eeg), truth[truth[:, 0] <= 200, 1:5].T)
    assert (eeg.info.rate_hz, n_lost(eeg)) == (200, 6)


@pytest.mark.parametrize(
    ("name", "rate_hz", "columns", "cues"),
    [
        ("formats/emotiv_no_rate.csv", 128, range(14), {"0": 5, "1": 5}),
        ("formats/labelled_rows_with_packet_loss.csv", 250, range(1, 9), {"Rest": 1, "Left": 1, "Right": 1}),
        ("gaze/trials.csv", 250, (3, 4), dict.fromkeys(("up", "down", "left", "right", "blink"), 20)),
    ],
)
def test_labelled_tables_need_only_their_rate(recordings, name, rate_hz, columns, cues):
    with pytest.raises(InputError, match="--rate"):
        read(recordings / name)
    recording = read(recordings / name, rate_hz=rate_hz)
    truth = np.loadtxt(recordings / name, np.float32, delimiter=",", skiprows=1, usecols=columns)
    np.testing.assert_array_equal(samples(recording.streams[0]), truth.T)
    assert labels(recording) == cues


def test_rows_that_never_arrived_count_as_lost(recordings):
    path = recordings / "formats" / "labelled_rows_with_packet_loss.csv"
    times_ms = np.loadtxt(path, delimiter=",", skiprows=1, usecols=0)
    assert n_lost(read(path, rate_hz=250).stream("eeg")) == pytest.approx(
        np.ptp(times_ms) / 4 - len(times_ms), rel=0.05
    )


def assert_agrees_with_mne(path):
    recording, raw = read(path), mne.io.read_raw(path, verbose="error")
    for stream in recording.streamed():
        # MNE does not know the micro sign in this GDF header, and leaves its values in microvolts.
        is_scaled = stream.info.kind == "nirs" or path.name == "sample.gdf"
        truth = raw.get_data(list(stream.info.channels)) * (1 if is_scaled else 1e6)
        np.testing.assert_allclose(samples(stream), truth, rtol=1e-6)
        assert (stream.info.rate_hz, n_lost(stream)) == (pytest.approx(raw.info["sfreq"]), 0)
    return recording, raw


@pytest.mark.parametrize(
    ("name", "kinds", "n_cues"),
    [
        ("formats/mixed_channel_types.edf", {"eeg": 27, "misc": 15}, 5),
        ("formats/stim_channel.bdf", {"eeg": 3}, 9),
        ("formats/sample.gdf", {"eeg": 4}, 200),
        ("formats/brainvision/test_NO.vhdr", {"eeg": 63, "emg": 2}, 0),
        ("formats/homer_690_830.snirf", {"nirs": 18}, 6),
        ("physionet/S001R04.edf", {"eeg": 64}, 30),
        ("grasp/p1_raw.fif", {"eeg": 15, "emg": 2}, 10),
        ("tapping/p2/run1_nirs.snirf", {"nirs": 96}, 13),
    ],
)
def test_binary_formats(recordings, name, kinds, n_cues):
    recording, _ = assert_agrees_with_mne(recordings / name)
    assert {each.info.kind: len(each.info.channels) for each in recording.streams} == kinds
    assert len(recording.cues) == n_cues


@pytest.mark.slow
def test_every_run_of_every_person(recordings):
    paths = [path for suffix in ("edf", "fif", "snirf") for path in recordings.rglob(f"*.{suffix}")]
    for path in (path for path in paths if path.parent.name != "formats"):
        recording, raw = assert_agrees_with_mne(path)
        truth = [(each["onset"], each["duration"], each["description"]) for each in raw.annotations]
        if path.suffix == ".snirf":
            lines = path.with_name(path.name.replace("nirs.snirf", "events.tsv")).read_text().splitlines()[1:]
            truth = [line.split("\t") for line in lines]
        assert events(recording) == [(round(float(a), 3), round(float(b), 3), label) for a, b, label in truth], path


@pytest.mark.parametrize("name", ["minimal.xdf", pytest.param("clock_resets.xdf", marks=RESETS), "empty_streams.xdf"])
def test_xdf(recordings, name):
    recording = read(recordings / "formats" / name)
    streams = [each for each in pyxdf.load_xdf(recordings / "formats" / name)[0] if len(each["time_stamps"])]
    (signal,) = (each for each in streams if isinstance(each["time_series"], np.ndarray))
    (markers,) = (each for each in streams if each is not signal)
    np.testing.assert_array_equal(samples(recording.streams[0]), signal["time_series"].T)
    assert labels(recording) == Counter(value[0] for value in markers["time_series"])


@RESETS
def test_xdf_markers_stay_with_their_samples_when_the_rate_is_off(recordings):
    path = recordings / "formats" / "clock_resets.xdf"
    markers, signal = pyxdf.load_xdf(path)[0]
    recording = read(path)
    times_s = np.concatenate([np.arange(*span) / 100 for span in spans(recording.stream("eeg"))])
    places = np.searchsorted(times_s, [cue.onset_s for cue in recording.cues])
    np.testing.assert_allclose(places, np.searchsorted(signal["time_stamps"], markers["time_stamps"]), atol=1)


def test_biopac(recordings):
    path = recordings / "formats" / "biopac.acq"
    emg = read(path).stream("emg")
    with path.open("rb", buffering=0) as file:
        (truth,) = (channel for channel in bioread.read(file).channels if channel.name in emg.info.channels)
    assert (truth.units, emg.info.rate_hz) == ("mV", 1000)
    np.testing.assert_allclose(samples(emg)[0], truth.data * 1000, rtol=1e-6)
