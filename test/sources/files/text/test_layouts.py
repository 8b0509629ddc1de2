import math
from datetime import UTC, datetime

import numpy as np
import pytest

from bci_limb_nodes.errors import InputError, InputWarning
from support.formats import write_table
from support.reading import events, noise, read, samples, spans

pytestmark = pytest.mark.filterwarnings("error::bci_limb_nodes.errors.InputWarning")
VALUES = noise(16, 2000)
DATE_S = 1_700_000_000
GRAVITY = 9.80665


def formatted(index, rate_hz, pattern="%H:%M:%S.%f"):
    return datetime.fromtimestamp(DATE_S + index / rate_hz, UTC).strftime(pattern)[:-3]


def cyton_row(i, n_channels=8, marker=0):
    """A row as BrainFlow gives it. A Daisy halves the rate and doubles the counter's step."""
    step = n_channels // 8
    return [i * step % 256, *VALUES[:n_channels, i], 0, 0, 1, *[0] * 10, DATE_S + i * step / 250, marker]


def gui_preamble(version, n_channels=8):
    rate = f"%Sample Rate = {2000 // n_channels}{'.0' * (version < 5)} Hz"
    if version < 4:
        return ["%OpenBCI Raw EEG Data", "%", rate, "%First Column = SampleIndex"]
    lines = ["%OpenBCI Raw EXG Data", f"%Number of channels = {n_channels}", rate]
    names = [
        "Sample Index",
        *(f"EXG Channel {i}" for i in range(n_channels)),
        *(f"Accel Channel {i}" for i in range(3)),
    ]
    names += [*["Other"] * 10, "Timestamp", "Marker Channel" if version > 5 else "Other", "Timestamp (Formatted)"]
    return lines + [", ".join(names)] * (version > 4)


def gui_row(version, i, n_channels=8, marker=0):
    row, rate_hz = cyton_row(i, n_channels, marker), 2000 / n_channels
    if version > 4:
        return [*row, formatted(i, rate_hz, "%Y-%m-%d %H:%M:%S.%f")]
    return row[: n_channels + 4] + [formatted(i, rate_hz), round(row[-2] * 1000)][: version - 2]


@pytest.mark.parametrize("version", [2, 3, 4, 5, 6])
@pytest.mark.parametrize("n_channels", [8, 16])
def test_openbci_gui_files_count_lost_samples_across_a_wrap(tmp_path, version, n_channels):
    kept = np.r_[0:510, 515:700]
    rows = (gui_row(version, i, n_channels) for i in kept)
    recording = read(write_table(tmp_path / "a.txt", gui_preamble(version, n_channels), rows, ", "))
    eeg = recording.stream("eeg")
    assert (eeg.info.rate_hz, spans(eeg), recording.cues) == (2000 / n_channels, [(0, 510), (515, 700)], ())
    np.testing.assert_array_equal(samples(eeg), VALUES[:n_channels, kept])
    np.testing.assert_allclose(samples(recording.stream("motion"))[:, -1], [0, 0, GRAVITY])


@pytest.mark.parametrize("version", [5, 6])
def test_openbci_gui_markers_are_cues(tmp_path, version):
    rows = (gui_row(version, i, marker=3.0 * (i == 250)) for i in range(300))
    assert events(read(write_table(tmp_path / "a.txt", gui_preamble(version), rows, ", "))) == [(1, 4, "3")]


def test_a_label_column_added_to_an_openbci_file_gives_cues(tmp_path):
    *lines, names = gui_preamble(6)
    rows = ([*gui_row(6, i), "left" if i < 250 else "rest"] for i in range(500))
    recording = read(write_table(tmp_path / "a.csv", [*lines, f"{names}, label"], rows))
    assert events(recording) == [(0, 1, "left"), (1, 1, "rest")]


def test_openbci_gui_in_a_locale_with_decimal_commas(tmp_path):
    rows = ([str(cell).replace(".", ",") for cell in gui_row(2, i)] for i in range(300))
    path = write_table(tmp_path / "a.txt", gui_preamble(2), rows, ", ")
    np.testing.assert_array_equal(samples(read(path).stream("eeg")), VALUES[:8, :300])


def test_the_clock_measures_a_gap_that_is_longer_than_the_counter(tmp_path):
    path = write_table(tmp_path / "a.txt", gui_preamble(4), (gui_row(4, i) for i in np.r_[0:300, 1000:1300]), ", ")
    assert spans(read(path).stream("eeg")) == [(0, 300), (1000, 1300)]


@pytest.mark.parametrize(("separator", "width"), [("\t", 24), (",", 23)])
def test_brainflow_asks_for_a_board_that_its_columns_do_not_tell(tmp_path, separator, width):
    path = write_table(tmp_path / "a.csv", [], (cyton_row(i)[:width] for i in range(300)), separator)
    with pytest.raises(InputError, match=r"Give --board.*cyton"):
        read(path)
    with pytest.raises(InputError, match="not written for --board ganglion"):
        read(path, board="ganglion")
    eeg = read(path, board="CYTON_BOARD").stream("eeg")
    assert read(path, board="0").stream("eeg").info == eeg.info
    assert (eeg.info.rate_hz, eeg.info.channels[2:4]) == (250, ("C3", "C4"))
    np.testing.assert_array_equal(samples(eeg), VALUES[:8, :300])


def test_brainflow_motion_units_in_a_file(tmp_path):
    rows = ([i, 0, 0, 1000, 90_000, 0, 0, 5, 5, 5, DATE_S + i / 20, 0] for i in range(100))
    motion = read(write_table(tmp_path / "a.csv", [], rows, "\t"), board="explore_8_chan").stream("motion")
    np.testing.assert_allclose(samples(motion)[:, -1], [0, 0, GRAVITY, math.pi / 2, 0, 0], rtol=1e-6)
    rows = ([i, *VALUES[:8, i], 0, DATE_S + i / 250, 0] for i in range(100))
    eeg = read(write_table(tmp_path / "b.csv", [], rows, "\t"), board="explore_8_chan").stream("eeg")
    np.testing.assert_array_equal(samples(eeg), VALUES[:8, :100])


def test_a_ganglion_loses_two_samples_with_each_packet(tmp_path):
    rows = ([i // 2 % 100, *VALUES[:4, i], *[0] * 8, DATE_S + i / 200, 0] for i in np.r_[0:250, 254:500])
    eeg = read(write_table(tmp_path / "a.csv", [], rows, "\t")).stream("eeg")
    assert (eeg.info.rate_hz, spans(eeg)) == (200, [(0, 250), (254, 500)])


def test_emotivpro_gives_electrodes_acceleration_and_markers(tmp_path):
    preamble = [
        "title:a, start timestamp:1700000000.0, headset type:EPOCX, sampling rate:eeg_128;mot_32, version:2.0",
        "Timestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.T7,EEG.RawCq,MarkerValueInt,CQ.AF3,MOT.AccX,MOT.GyroX,"
        "POW.AF3.Theta",
    ]
    kept = np.r_[0:126, 130:400]
    rows = (
        [DATE_S + i / 128, i % 128, 0, *VALUES[:2, i], 500, "22" * int(i == 256), 4]
        + ([0.5, 8192, 1.5] if i % 4 == 0 else [""] * 3)
        for i in kept
    )
    recording = read(write_table(tmp_path / "a.csv", preamble, rows))
    eeg, motion = recording.streams
    assert (eeg.info.channels, eeg.info.rate_hz, spans(eeg)) == (("AF3", "T7"), 128, [(0, 126), (130, 400)])
    np.testing.assert_array_equal(samples(eeg), VALUES[:2, kept])
    np.testing.assert_allclose(samples(motion), np.full((1, len(kept)), GRAVITY / 2))
    assert events(recording) == [(2, 4, "22")]


def test_emotiv_testbench_names_its_columns_in_the_title(tmp_path):
    title = (
        "title:a, recorded:01.01.15 10.00.00, sampling:128, subject:b, labels:COUNTER INTERPOLATED AF3 F7 GYROX MARKER"
    )
    rows = ([i % 129, 0, *VALUES[:2, i], 1700, 5 * (i == 128)] for i in range(400))
    recording = read(write_table(tmp_path / "a.csv", [f"{title}, chan:6, units:emotiv"], rows, ", "))
    (eeg,) = recording.streams
    assert (eeg.info.channels, eeg.info.rate_hz, spans(eeg)) == (("AF3", "F7"), 128, [(0, 400)])
    assert events(recording) == [(1, 4, "5")]


def test_plain_columns_are_known_by_name_and_unit(tmp_path):
    rows = ([i, i * 10, 7, *VALUES[:4, i], "left" if i < 150 else "rest"] for i in range(200))
    recording = read(write_table(tmp_path / "a.csv", [",time (ms),subject,C3,C4 (mV),EMG1,gyro_x,label"], rows))
    eeg, emg, motion = recording.streams
    assert (eeg.info.channels, eeg.info.rate_hz, emg.info.channels) == (("C3", "C4"), 100, ("EMG1",))
    np.testing.assert_array_equal(samples(eeg), VALUES[:2, :200] * [[1], [1000]])
    np.testing.assert_allclose(samples(motion)[0], VALUES[3, :200] * math.pi / 180, rtol=1e-6)
    assert events(recording) == [(0, 1.5, "left"), (1.5, 0.5, "rest")]


def test_a_table_with_no_rate_asks_for_it(tmp_path):
    path = write_table(tmp_path / "a.csv", ["C3,C4"], VALUES[:2].T)
    with pytest.raises(InputError, match=r"a\.csv: does not state its sample rate.*--rate"):
        read(path)
    assert read(path, rate_hz=250).duration_s == 8


@pytest.mark.parametrize("preamble", [[], ["a,b,y"]])
def test_channel_names_can_point_out_the_label_column(tmp_path, preamble):
    path = write_table(tmp_path / "a.csv", preamble, ([*VALUES[:2, i], i // 100] for i in range(200)))
    recording = read(path, rate_hz=100, channel_names=("C3", "-", "label"))
    assert [each.info.channels for each in recording.streams] == [("C3",)]
    assert events(recording) == [(0, 1, "0"), (1, 1, "1")]


def test_a_column_of_dates_is_never_a_channel(tmp_path):
    eeg = read(write_table(tmp_path / "a.csv", [], ([*VALUES[:2, i], DATE_S + i / 250] for i in range(300)))).streams[0]
    assert (len(eeg.info.channels), eeg.info.rate_hz) == (2, 250)


@pytest.mark.parametrize("rate_hz", [128, 250, 256, 480, 512, 1000, 1024])
def test_times_rounded_to_milliseconds_give_the_rate_and_no_loss(tmp_path, rate_hz):
    rows = ([f"{i / rate_hz:.3f}", i % 7] for i in range(9000))
    eeg = read(write_table(tmp_path / "a.csv", ["time,C3"], rows)).stream("eeg")
    assert (eeg.info.rate_hz, spans(eeg)) == (rate_hz, [(0, 9000)])


@pytest.mark.parametrize("true_hz", [249.96, 250.04])
def test_a_clock_that_drifts_neither_makes_nor_hides_a_loss(tmp_path, true_hz):
    rows = ([f"{i / true_hz:.6f}", i % 7] for i in np.r_[0:4095, 4097:20000, 20001:21000])
    with pytest.warns(InputWarning, match="3 rows fewer"):
        eeg = read(write_table(tmp_path / "a.csv", ["time,C3"], rows)).stream("eeg")
    assert spans(eeg) == [(0, 4095), (4097, 20000), (20001, 21000)]


def test_rows_that_arrive_in_bursts_are_not_lost(tmp_path):
    rows = ([DATE_S + (i // 125 + 1) / 2 + i % 125 * 1e-5, i % 7] for i in range(5000))
    path = write_table(tmp_path / "a.csv", ["timestamp,C3"], rows)
    with pytest.raises(InputError, match="--rate"):
        read(path)
    assert spans(read(path, rate_hz=250).stream("eeg")) == [(0, 5000)]


def test_an_empty_cell_is_a_missing_value(tmp_path):
    with pytest.warns(InputWarning, match="2 values are empty"):
        recording = read(write_table(tmp_path / "a.csv", ["C3,C4"], [(1, 2), (3, ""), ("NaN", 6), (7, 8)]), rate_hz=9)
    np.testing.assert_array_equal(samples(recording.streams[0]), [[1, 3, np.nan, 7], [2, np.nan, 6, 8]])


@pytest.mark.parametrize(("row", "cause"), [((1, "oops"), "has 'oops' in column C4"), ((1, 2, 3), "has 3 values")])
def test_a_bad_row_is_named_by_its_line(tmp_path, row, cause):
    path = write_table(tmp_path / "a.csv", ["C3,C4"], [*VALUES[:2, :300].T, row, (1, 2)])
    with pytest.raises(InputError, match=f"line 302 {cause}"):
        read(path, rate_hz=100)


def test_a_bad_first_row_is_not_taken_for_the_header(tmp_path):
    path = write_table(tmp_path / "a.csv", ["C3,C4"], [("about 1", 2), *VALUES[:2, :50].T])
    with pytest.raises(InputError, match="line 2 has 'about 1'"):
        read(path, rate_hz=100)


@pytest.mark.parametrize("pattern", ["1,234.{}", "1 234.{}", "({}.5)", "{}.5-"])
def test_a_column_of_dressed_numbers_is_refused_and_not_dropped(tmp_path, pattern):
    path = write_table(tmp_path / "a.csv", ["C3\tC4"], ([i / 4, pattern.format(i)] for i in range(50)), "\t")
    with pytest.raises(InputError, match="in column C4, where a number belongs"):
        read(path, rate_hz=100)
