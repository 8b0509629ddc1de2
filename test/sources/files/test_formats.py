import os
import shutil

import numpy as np
import pytest

from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.sources.files.lsl_description import Description
from bci_limb_nodes.sources.live.lsl_metadata import stream_track
from bci_limb_nodes.sources.options import ReadOptions
from support import formats
from support.reading import contents, events, input_warnings, noise, read, samples, spans

pytestmark = pytest.mark.filterwarnings("error::bci_limb_nodes.errors.InputWarning")
VALUES = noise(2, 1000)
LIGHT = np.abs(noise(4, 100)) + 1


def assert_holds(stream, names, rate_hz, values):
    assert (stream.info.channels, stream.info.rate_hz) == (names, pytest.approx(rate_hz))
    np.testing.assert_allclose(samples(stream), values, rtol=1e-6, atol=1e-4)


def simple_edf(path, annotations=None):
    return formats.write_edf(path, [("C3", VALUES[0], 100, "uV"), ("C4", VALUES[1], 100, "uV")], annotations)


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_edf_gives_samples_and_annotations(tmp_path, suffix):
    recording = read(simple_edf(tmp_path / f"a{suffix}", [(1, 2, "gr\xfcn"), (4, 1, "BAD_blink"), (5, None, "T1")]))
    assert_holds(recording.stream("eeg"), ("C3", "C4"), 100, VALUES)
    assert events(recording) == [(1, 2, "gr\xfcn"), (5, 4, "T1")]


@pytest.mark.parametrize(("unit", "microvolts"), [("uV", 1), ("uv", 1), ("mV", 1e3), ("V", 1e6), ("nV", 1e-3), ("", 1)])
def test_edf_units_become_microvolts(tmp_path, unit, microvolts):
    path = formats.write_edf(tmp_path / "a.edf", [("C3", VALUES[0], 100, unit)])
    with input_warnings("ignore" if microvolts > 1 else "error"):
        np.testing.assert_allclose(samples(read(path).stream("eeg"))[0] / microvolts, VALUES[0], atol=1e-4)


def test_edf_channels_keep_their_own_rate_and_kind(tmp_path):
    signals = [
        ("EEG C3", VALUES[0, :500], 50, "uV"),
        ("EMG chin", VALUES[1], 100, "uV"),
        ("Air", VALUES[0, :10], 1, "L"),
    ]
    recording = read(formats.write_edf(tmp_path / "a.edf", signals))
    assert_holds(recording.stream("eeg"), ("EEG C3",), 50, VALUES[:1, :500])
    assert_holds(recording.stream("emg"), ("EMG chin",), 100, VALUES[1:])
    assert_holds(recording.stream("misc"), ("Air",), 1, VALUES[:1, :10])


def test_emotiv_edf_counts_are_neither_eeg_nor_motion(tmp_path):
    signals = [(name, VALUES[0], 100, "uV") for name in ("COUNTER", "AF3", "GYROX", "CQ_AF3")]
    recording = read(formats.write_edf(tmp_path / "a.edf", signals))
    assert [(each.info.kind, len(each.info.channels)) for each in recording.streams] == [("eeg", 1), ("misc", 3)]


def test_biosemi_status_bits_are_not_part_of_a_trigger(tmp_path):
    status = np.full(1000, 1 << 20)
    status[200:205] += 7
    path = formats.write_edf(tmp_path / "a.bdf", [("C3", VALUES[0], 100, "uV"), ("Status", status, 100, "Boolean")])
    assert events(read(path)) == [(2, 4, "7")]


@pytest.mark.parametrize("stated", [b"-1", b"0", b"3", b"10"])
def test_an_edf_that_was_never_closed_gives_its_whole_records(tmp_path, stated):
    path = simple_edf(tmp_path / "a.edf", [(1, 2, "left")])
    data = path.read_bytes()
    path.write_bytes(data[:236] + stated.ljust(8) + data[244:-50])
    with pytest.warns(InputWarning, match="never closed. Its 9 whole records"):
        recording = read(path)
    assert_holds(recording.stream("eeg"), ("C3", "C4"), 100, VALUES[:, :900])
    assert events(recording) == [(1, 2, "left")]


def test_a_pause_in_an_edf_is_a_gap(tmp_path):
    path = simple_edf(tmp_path / "a.edf", [(8.5, 1, "late")])
    data = path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+8.5\x15", b"+9.5\x15")
    path.write_bytes(data.replace(b"+9\x14\x14\0\0", b"+10\x14\x14\0").replace(b"+8\x14\x14", b"+9\x14\x14"))
    recording = read(path)
    assert spans(recording.stream("eeg")) == [(0, 800), (900, 1100)]
    assert events(recording) == [(9.5, 1, "late")]


def test_gdf_gives_samples_and_events(tmp_path):
    recording = read(
        formats.write_gdf(tmp_path / "a.gdf", ["EEG-C3", "EOG-left"], VALUES, 100, [(100, 769), (350, 770)])
    )
    assert_holds(recording.stream("eeg"), ("EEG-C3",), 100, VALUES[:1])
    assert_holds(recording.stream("eog"), ("EOG-left",), 100, VALUES[1:])
    assert events(recording) == [(1, 2.5, "769"), (3.5, 4, "770")]


def test_a_gdf_header_that_claims_too_much_is_refused_before_it_is_believed(tmp_path):
    path = formats.write_gdf(tmp_path / "a.gdf", ["C3", "C4"], VALUES, 100, [(100, 769)])
    data = path.read_bytes()
    path.write_bytes(data[:254] + b"\x01\x00" + data[256:])
    with pytest.raises(InputError, match="claims 65538 signals"):
        read(path)


@pytest.mark.parametrize("suffix", [".vhdr", ".eeg", ".vmrk"])
def test_brainvision_opens_by_any_of_its_files(tmp_path, suffix):
    path = formats.write_brainvision(tmp_path / "a.vhdr", ["C3", "C4"], VALUES, 250, [(500, "S  1")])
    recording = read(path.with_suffix(suffix))
    assert_holds(recording.stream("eeg"), ("C3", "C4"), 250, VALUES)
    assert events(recording) == [(2, 4, "Stimulus/S  1")]


@pytest.mark.parametrize(("codepage", "encoding"), [("UTF-8", "utf-8-sig"), ("ANSI", "cp1252")])
def test_brainvision_reads_the_same_as_windows_saves_it(tmp_path, codepage, encoding):
    path = formats.write_brainvision(tmp_path / "a.vhdr", ["C3", "C4"], VALUES, 250, [(500, "gr\xfcn")])
    clean = contents(read(path))
    for file in (path, path.with_suffix(".vmrk")):
        file.write_text(file.read_text("utf-8").replace("UTF-8", codepage), encoding, newline="\r\n")
    assert contents(read(path)) == clean


def test_brainvision_files_that_were_renamed_still_belong_together(tmp_path):
    clean = contents(read(formats.write_brainvision(tmp_path / "a.vhdr", ["C3", "C4"], VALUES, 250, [(500, "S 1")])))
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_stem("b"))
    assert contents(read(tmp_path / "b.vhdr")) == clean
    (tmp_path / "b.vmrk").unlink()
    with pytest.warns(InputWarning, match=r"a\.vmrk is missing"):
        assert not read(tmp_path / "b.vhdr").cues


def test_brainvision_names_the_file_that_is_missing(tmp_path):
    path = formats.write_brainvision(tmp_path / "a.vhdr", ["C3", "C4"], VALUES, 250, [])
    path.with_suffix(".eeg").unlink()
    with pytest.raises(InputError, match=r"a\.eeg"):
        read(path)


def test_fif_times_count_from_its_first_sample(tmp_path):
    kinds = {"C3": "eeg", "biceps": "emg"}
    path = formats.write_fif(tmp_path / "a_raw.fif", kinds, VALUES * 1e-6, 100, [(1, 2, "left")], first_sample=500)
    recording = read(path)
    assert_holds(recording.stream("emg"), ("biceps",), 100, VALUES[1:])
    assert events(recording) == [(1, 2, "left")]


def test_triggers_join_the_annotations_that_do_not_repeat_them(tmp_path):
    stim = np.zeros(1000)
    stim[100:110], stim[500:700] = 1, 2
    kinds, values = {"C3": "eeg", "STI 014": "stim"}, np.array([VALUES[0] * 1e-6, stim])
    path = formats.write_fif(tmp_path / "a_raw.fif", kinds, values, 100, [(1, 2, "left")])
    assert events(read(path)) == [(1, 2, "left"), (5, 2, "2")]


def test_a_fif_that_was_cut_short_gives_its_whole_buffers(tmp_path):
    path = formats.write_fif(tmp_path / "a_raw.fif", {"C3": "eeg", "C4": "eeg"}, VALUES * 1e-6, 100)
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.warns(InputWarning, match="cut short"):
        assert_holds(read(path).stream("eeg"), ("C3", "C4"), 100, VALUES[:, :900])


def xdf_streams(times_s):
    return [
        ("Markers", 0, [("cue", "")], [1002.0, 1005.0], ["left", "right"]),
        ("EMG", 50, [("biceps", "millivolts")], 1001 + np.arange(200) / 50, VALUES[:1, :200]),
        ("EEG", 100, [("C3", "microvolts"), ("C4", "microvolts")], times_s, VALUES),
    ]


def test_xdf_streams_and_markers_share_one_time_line(tmp_path):
    recording = read(formats.write_xdf(tmp_path / "a.xdf", xdf_streams(1000 + np.arange(1000) / 100)))
    assert_holds(recording.stream("eeg"), ("C3", "C4"), 100, VALUES)
    assert_holds(recording.stream("emg"), ("biceps",), 50, VALUES[:1, :200] * 1000)
    assert [each.info.start_s for each in recording.streams] == [0, 1]
    assert events(recording) == [(2, 3, "left"), (5, 4, "right")]


@pytest.mark.parametrize(
    ("name", "channels", "wanted"),
    [
        ("Unicorn", [("", "")] * 17, ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")),
        ("EEG", [(label, "") for label in ("Counter", "Interpolate", "AF3", "HardwareMarker")], ("AF3",)),
        ("EEG", [("C3", "0"), ("C4", "-3")], ("C3", "C4")),
    ],
)
def test_an_xdf_stream_reads_as_it_does_live(tmp_path, name, channels, wanted):
    values = noise(len(channels), 100)
    path = formats.write_xdf(tmp_path / "a.xdf", [(name, 100, channels, np.arange(100) / 100, values)])
    live = Description(name, name, 100, False, [{"label": label, "unit": unit} for label, unit in channels])
    info, members = stream_track("lsl:Amp", live, ReadOptions()).streams()[0]
    assert (info.kind, info.channels) == ("eeg", wanted)
    with input_warnings("ignore"):
        assert_holds(read(path).stream("eeg"), wanted, 100, [values[each.row] * each.scale for each in members])


def test_emotiv_markers_in_an_xdf_are_named_for_their_value(tmp_path):
    channels = [(label, "") for label in ("MarkerTime", "MarkerValue", "CurrentTime")]
    markers = ("Markers", 0, channels, [1002.0, 1005.0], np.array([[52.1, 55.1], [7, 8], [52.2, 55.2]]))
    path = formats.write_xdf(tmp_path / "a.xdf", [markers, xdf_streams(1000 + np.arange(1000) / 100)[-1]])
    assert events(read(path)) == [(2, 3, "7"), (5, 4, "8")]


def test_a_break_in_an_xdf_stream_is_a_gap(tmp_path):
    times_s = 1000 + np.r_[0:600, 1600:2000] / 100
    assert spans(read(formats.write_xdf(tmp_path / "a.xdf", xdf_streams(times_s))).stream("eeg")) == [
        (0, 600),
        (1600, 2000),
    ]


def test_an_xdf_that_was_cut_short_gives_its_whole_chunks(tmp_path):
    path = formats.write_xdf(tmp_path / "a.xdf", xdf_streams(1000 + np.arange(1000) / 100))
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.warns(InputWarning, match="cut short"):
        assert_holds(read(path).stream("eeg"), ("C3", "C4"), 100, VALUES[:, :900])


NIRS_NAMES = ("S1_D1 760", "S1_D1 850", "S1_D2 760", "S1_D2 850")


@pytest.mark.parametrize(
    ("times", "stim", "options"),
    [
        (np.arange(100) / 10, (2, 5), {}),
        (np.arange(100) / 10, (2, 5), {"compact": True}),
        (30 + np.arange(100) / 10, (32, 5), {}),
        (np.arange(100) * 100, (2, 5), {"time_unit": "ms"}),
        ([1.0, 0.1], (3, 5), {}),
    ],
)
def test_snirf_reads_the_same_however_it_keeps_time(tmp_path, times, stim, options):
    recording = read(formats.write_snirf(tmp_path / "a.snirf", LIGHT, times, {"tap": [stim], "none": []}, **options))
    assert_holds(recording.stream("nirs"), NIRS_NAMES, 10, LIGHT)
    assert recording.stream("nirs").info.optodes[0] == pytest.approx((-0.03, 0, 0.08, -0.06, 0, 0.07))
    assert events(recording) == [(2, 5, "tap")]


def test_a_jump_in_snirf_time_is_a_gap(tmp_path):
    stream = read(formats.write_snirf(tmp_path / "a.snirf", LIGHT, np.r_[0:40, 70:130] / 10, {})).stream("nirs")
    assert (stream.info.rate_hz, spans(stream)) == (10, [(0, 40), (70, 130)])


def test_processed_snirf_is_not_taken_for_raw_light(tmp_path):
    path = formats.write_snirf(tmp_path / "a.snirf", LIGHT, np.arange(100) / 10, {}, data_type=99999)
    with pytest.warns(InputWarning, match="raw light"):
        assert [each.info.kind for each in read(path).streams] == ["misc"]


@pytest.mark.parametrize("aurora", [False, True])
@pytest.mark.parametrize("inner", ["", "run.wl1"])
def test_nirx_opens_by_its_folder_or_a_file(tmp_path, aurora, inner):
    recording = read(formats.write_nirx(tmp_path / "nirx", LIGHT, 10, [(20, 1), (50, 6)], aurora) / inner)
    assert_holds(recording.stream("nirs"), NIRS_NAMES, 10, LIGHT)
    assert recording.stream("nirs").info.optodes[0][0] < 0
    assert events(recording) == [(2, 3, "1"), (5, 4, "6")]


def test_nirx_that_was_cut_short_gives_its_whole_lines(tmp_path):
    folder = formats.write_nirx(tmp_path / "nirx", LIGHT, 10, [(20, 1)])
    lines = (folder / "run.wl2").read_text().splitlines(keepends=True)
    (folder / "run.wl2").write_text("".join(lines[:90]) + lines[90][:4])
    with pytest.warns(InputWarning, match="cut short"):
        assert_holds(read(folder).stream("nirs"), NIRS_NAMES, 10, LIGHT[:, :90])


def test_nirx_names_the_file_that_is_missing(tmp_path):
    folder = formats.write_nirx(tmp_path / "nirx", LIGHT, 10, [])
    (folder / "run_probeInfo.mat").unlink()
    with pytest.raises(InputError, match=r"probeInfo.*all the files of one recording"):
        read(folder)


def test_biopac_channels_are_electrodes_only_by_name(tmp_path):
    path = formats.write_biopac(tmp_path / "a.acq", ["EMG100C", "CH2 Input"], VALUES, 500, [(250, "grasp")])
    recording = read(path)
    assert_holds(recording.stream("emg"), ("EMG100C",), 500, VALUES[:1] * 1000)
    assert recording.stream("misc").info.channels == ("CH2 Input",)
    assert events(recording) == [(0.5, 4, "grasp")]
    with pytest.warns(InputWarning, match="far more than EEG"):
        assert_holds(read(path, channel_names=("-", "C3")).stream("eeg"), ("C3",), 500, VALUES[1:] * 1000)


@pytest.mark.parametrize("name", ["run.edf", "run_eeg.edf"])
def test_a_bids_sidecar_replaces_the_cues_in_the_file(tmp_path, name):
    path = simple_edf(tmp_path / name, [(1, 1, "inner")])
    rows = [(2.5, "n/a", "left", 1), (5, 3, "n/a", 2)]
    formats.write_table(tmp_path / "run_events.tsv", ["onset\tduration\ttrial_type\tvalue"], rows, "\t")
    assert events(read(path)) == [(2.5, 2.5, "left"), (5, 3, "2")]


@pytest.mark.parametrize("text", ["", "onset\tduration\ttrial_type\n", "onset\tduration\n1\t2\n"])
def test_a_bids_sidecar_with_no_cues_leaves_those_in_the_file(tmp_path, text):
    (tmp_path / "run_events.tsv").write_text(text)
    with pytest.warns(InputWarning, match="run_events.tsv"):
        assert events(read(simple_edf(tmp_path / "run.edf", [(1, 1, "inner")]))) == [(1, 1, "inner")]


def test_channel_names_set_the_kind_and_leave_channels_out(tmp_path):
    recording = read(simple_edf(tmp_path / "a.edf"), channel_names=("-", "EMG1"))
    assert len(recording.streams) == 1
    assert_holds(recording.stream("emg"), ("EMG1",), 100, VALUES[1:])


@pytest.mark.parametrize(("names", "cause"), [(("C3",), "1 names for 2 channels"), (("C3", "C3"), "C3 twice")])
def test_channel_names_must_fit(tmp_path, names, cause):
    with pytest.raises(InputError, match=cause):
        read(simple_edf(tmp_path / "a.edf"), channel_names=names)


def test_a_rate_that_is_not_used_is_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="--rate is not used"):
        assert read(simple_edf(tmp_path / "a.edf"), rate_hz=250).stream("eeg").info.rate_hz == 100


def test_the_case_of_a_suffix_does_not_matter(tmp_path):
    path = simple_edf(tmp_path / "a.edf")
    assert contents(read(shutil.copy(path, tmp_path / "B [1].EDF"))) == contents(read(path))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "does not exist"),
        (lambda path: path.touch(), "is empty"),
        (lambda path: path.mkdir(), "is a folder"),
        (os.mkfifo, "is a pipe"),
        (lambda path: path.write_bytes(bytes(range(256)) * 9), "is damaged|is neither text|is not an MCAP"),
    ],
)
@pytest.mark.parametrize("suffix", [".edf", ".gdf", ".fif", ".vhdr", ".xdf", ".snirf", ".acq", ".csv"])
def test_what_is_no_recording_is_refused_by_name(tmp_path, make, cause, suffix):
    make(tmp_path / f"a{suffix}")
    with pytest.raises(InputError, match=rf"a\{suffix}: ({cause})"):
        read(tmp_path / f"a{suffix}")


def test_a_table_in_volts_is_not_taken_for_a_flat_one(tmp_path):
    rows = np.vstack([VALUES * 1e-6, np.zeros(1000)]).T.tolist()
    formats.write_table(path := tmp_path / "a.csv", ["# fs = 100", "C3,C4,Cz"], rows)
    with pytest.warns(InputWarning, match="read as volts"):
        assert_holds(read(path).stream("eeg"), ("C3", "C4", "Cz"), 100, [*VALUES, np.zeros(1000)])
