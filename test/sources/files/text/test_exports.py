"""Each maker's export, made to its layout."""

import numpy as np
import pytest

from support.formats import write_table
from support.reading import events, noise, read, samples, spans

pytestmark = pytest.mark.filterwarnings("error::bci_limb_nodes.errors.InputWarning")
EACH_SEPARATOR = pytest.mark.parametrize("separator", [",", ";", "\t"])
VALUES = noise(4, 1000)


def read_export(folder, titles, rows, separator, **options):
    titles = [title.replace(",", separator) for title in titles]
    return read(write_table(folder / "a.csv", titles, rows, separator), **options)


def assert_holds(stream, names, rate_hz, values):
    assert (stream.info.channels, stream.info.rate_hz, spans(stream)) == (names, rate_hz, [(0, len(values[0]))])
    np.testing.assert_allclose(samples(stream), values, rtol=1e-5, atol=1e-4)


@EACH_SEPARATOR
def test_delsys_channels_go_by_their_own_clocks_and_stated_units(tmp_path, separator):
    titles = [
        "Label: Arm 1: EMG 1 Sampling frequency: 1.000000e+003 Number of points: 1000 Unit: V Domain Unit: s",
        "Label: Arm 1: ACC X 1 Sampling frequency: 1.000000e+002 Number of points: 100 Unit: g Domain Unit: s",
        'X[s],"Arm 1: EMG 1",X[s],"Arm 1: ACC X 1"',
    ]
    rows = [(i / 1000, VALUES[0, i] / 1e6, *((i / 100, 0.5) if i < 100 else ("", ""))) for i in range(1000)]
    emg, motion = read_export(tmp_path, titles, rows, separator).streams
    assert_holds(emg, ("Arm 1: EMG 1",), 1000, VALUES[:1])
    assert_holds(motion, ("accel_x",), 100, np.full((1, 100), 9.80665 / 2))


@EACH_SEPARATOR
def test_mind_monitor_has_eeg_only_in_its_raw_columns_and_events_in_rows_of_their_own(tmp_path, separator):
    rows = [(f"2020-01-01 09:00:{i / 250:06.3f}", 0.5, *VALUES[:, i], 1, 80) for i in range(1000)]
    for place, element in ((750, "/Marker/2"), (600, "/muse/elements/blink"), (250, "/Marker/1")):
        rows.insert(place, (rows[place][0], *[""] * 7, element))
    titles = ["TimeStamp,Alpha_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,HeadBandOn,Battery,Elements"]
    recording = read_export(tmp_path, titles, rows, separator, rate_hz=250)
    assert_holds(recording.stream("eeg"), ("TP9", "AF7", "AF8", "TP10"), 250, VALUES)
    assert events(recording) == [(1, 2, "/Marker/1"), (2.4, 0.5, "/muse/elements/blink"), (3, 4, "/Marker/2")]


@EACH_SEPARATOR
def test_openvibe_states_its_rate_in_a_heading_and_lists_the_events_of_a_row(tmp_path, separator):
    listed = {100: ("33025:33026", "1.002:1.004", "0:2.5"), 700: ("33027", "7.0", "0")}
    rows = [(i / 100, i // 32, *VALUES[:2, i], *listed.get(i, [""] * 3)) for i in range(1000)]
    recording = read_export(tmp_path, ["Time:100Hz,Epoch,C3,C4,Event Id,Event Date,Event Duration"], rows, separator)
    assert_holds(recording.stream("eeg"), ("C3", "C4"), 100, VALUES[:2])
    assert events(recording) == [(1.002, 4, "33025"), (1.004, 2.5, "33026"), (7, 4, "33027")]


@EACH_SEPARATOR
def test_vicon_gives_the_voltages_of_its_devices_and_not_its_frames_or_trajectories(tmp_path, separator):
    titles = ["Devices,,,,", "1000,,,,", ",,Plate - Force,Arm - Voltage,", "Frame,Sub Frame,Fz,Biceps,EMG2", ",,N,V,V"]
    rows = [(i // 10 + 1, i % 10, 700, *VALUES[:2, i] / 1e6) for i in range(1000)]
    rows += [(), ("Trajectories",), (100,), ("Frame", "Sub Frame", "X", "Y", "Z"), (1, 0, 1.5, 2.5, 3.5)]
    emg, misc = read_export(tmp_path, titles, rows, separator).streams
    assert_holds(emg, ("Biceps", "EMG2"), 1000, VALUES[:2])
    assert (misc.info.kind, misc.info.channels) == ("misc", ("Fz",))
