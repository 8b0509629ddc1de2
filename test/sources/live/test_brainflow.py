import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from brainflow.board_shim import BoardShim

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.sources.files.text.brainflow_csv import describe_boards
from bci_limb_nodes.sources.live.board_spec import parse_board
from bci_limb_nodes.sources.live.brainflow import board_tracks, is_nameless, open_brainflow
from bci_limb_nodes.sources.options import ReadOptions
from support.cyton import ACCELERATION, MICROVOLTS_PER_COUNT
from support.waiting import wait_until

PLAIN = ReadOptions()


def board_processes():
    """The ids of those that this test process started."""
    found = [word for path in Path("/proc/self/task").glob("*/children") for word in path.read_text().split()]
    return [int(pid) for pid in found if b"board_process" in Path(f"/proc/{pid}/cmdline").read_bytes()]


def test_the_synthetic_board_gives_eeg_and_motion(listener):
    source = listener.add(open_brainflow("-1", PLAIN))
    assert source.read(0.0) == [] and "connecting" in source.problem
    listener.more(300)
    assert listener.info().channels[:3] == ("Fz", "C3", "Cz") and listener.info().rate_hz == 250
    assert listener.info("motion").channels == ("accel_x", "accel_y", "accel_z", "gyro_x", "gyro_y", "gyro_z")
    assert source.live and not source.finished


def test_cyton_and_daisy_in_bursts_with_dropped_packets(listener, cyton):
    # An even and an odd half, three samples over a wrap of the counter, and more than a whole round.
    board = cyton(burst_s=0.5, dropped=[300, 341, *range(510, 516), *range(800, 1100)])
    listener.add(open_brainflow(f"cyton_daisy:{board.port}", PLAIN))
    listener.more(700)
    assert listener.gaps() == listener.gaps("motion") == [1, 1, 3, 150]
    assert (listener.info().rate_hz, listener.info().unit, len(listener.info().channels)) == (125, "uV", 16)
    counts = np.round(listener.samples() / MICROVOLTS_PER_COUNT)
    assert np.array_equal(-counts[1:], counts[0] + 1000 * np.arange(1, 16)[:, None]), "halves of different samples"
    assert np.ptp(listener.times_s() - counts[0] / 125) < 0.1, "the times follow the bursts"
    assert listener.samples("motion")[:, -1] == pytest.approx(np.array(ACCELERATION) * 9.80665)


def test_a_cyton_takes_names_and_is_stopped_at_the_end(listener, cyton):
    board = cyton(daisy=False, dropped=[255, 256])
    names = ("C3", "Cz", "C4", "-", "-", "hEOG", "EMG1", "EMG2")
    source = listener.add(open_brainflow(f"0:{board.port}", ReadOptions(channel_names=names)))
    listener.more(400)
    assert [listener.info(kind).channels for kind in ("eeg", "eog", "emg")] == [names[:3], ("hEOG",), names[6:]]
    assert listener.gaps("emg") == [2]
    source.close()
    wait_until(lambda: board.commands == "vdbs", "the stop command")
    wait_until(lambda: not board_processes(), "BrainFlow to end")


def test_an_unplugged_dongle_is_reported_and_reconnected(listener, cyton):
    board = cyton()
    source = listener.add(open_brainflow(f"cyton_daisy:{board.port}", PLAIN))
    listener.more(100)
    board.unplug()
    listener.until(lambda: "sends no samples" in source.problem)
    listener.until(lambda: "there is no serial port" in source.problem)
    board.plug_in()
    listener.more(100)
    [gap] = listener.gaps()
    assert gap > 3 * listener.info().rate_hz and source.problem == ""
    assert listener.blocks()[-1].newest_s == pytest.approx(time.monotonic() - listener.start_s, abs=1.0)


@pytest.mark.parametrize(
    ("spec", "nameless"),
    [("muse_2", True), ("ganglion:/dev/ttyACM0", True), ("muse_2:Muse-41D2", False), ("cyton:/dev/ttyUSB0", False)],
)
def test_a_board_that_is_searched_for_could_be_anybodys(spec, nameless):
    assert is_nameless(parse_board(spec)) == nameless


def test_a_board_that_could_be_anybodys_is_not_connected_again(listener, monkeypatch):
    monkeypatch.setattr("bci_limb_nodes.sources.live.brainflow._SEARCHED_FOR", ("synthetic",))
    source = listener.add(open_brainflow("synthetic", PLAIN))
    listener.more(1)
    [pid] = board_processes()
    os.kill(pid, signal.SIGKILL)
    listener.until(lambda: "not connected again" in source.problem)
    assert not board_processes()


@pytest.mark.parametrize(
    ("board", "one_g", "one_rad_s"),
    [
        ("explore_8_chan", 1000, 57296),
        ("explore_plus_32_chan", 1000, 57296),
        ("biolistener", 9.80665, 1),
        ("muse_2", 1, 57.296),
        ("brainalive", None, None),
    ],
)
def test_brainflow_motion_units(board, one_g, one_rad_s):
    number = describe_boards()[board]["id"]
    presets = {each: BoardShim.get_board_descr(number, each) for each in sorted(BoardShim.get_board_presets(number))}
    tracks = board_tracks(parse_board(board), presets, PLAIN).values()
    scales = {each.name: each.scale for track in tracks for each in track.channels if each.kind == "motion"}
    if one_g is None:
        assert not scales
    else:
        assert (one_g * scales["accel_z"], one_rad_s * scales["gyro_x"]) == pytest.approx((9.80665, 1), rel=1e-4)


def test_a_crash_of_brainflow_is_survived(listener):
    source = listener.add(open_brainflow("synthetic", PLAIN))
    listener.more(100)
    [pid] = board_processes()
    os.kill(pid, signal.SIGKILL)
    listener.until(lambda: "crashed" in source.problem)
    listener.until(listener.gaps)
    assert source.problem == ""


def test_a_board_that_is_switched_off_is_named(listener, cyton):
    listener.add(open_brainflow(f"cyton:{cyton(switched_on=False).port}", PLAIN))
    with pytest.raises(InputError, match=r"brainflow:cyton:.*ttyUSB0.*switched on"):
        listener.more(1)


def test_a_board_with_no_port_is_asked_for_one(listener):
    listener.add(open_brainflow("cyton", PLAIN))
    with pytest.raises(InputError, match="brainflow:cyton:/dev/ttyUSB0"):
        listener.more(1)


def test_closing_ends_a_brainflow_that_hangs(listener):
    source = listener.add(open_brainflow("synthetic", PLAIN))
    [pid] = wait_until(board_processes)
    os.kill(pid, signal.SIGSTOP)
    assert source.read(0.0) == []
    source.close()
    wait_until(lambda: not Path(f"/proc/{pid}").exists(), "BrainFlow to end")


def board_file(path, rate_hz, n_rows, trigger_row=None):
    """A minute of a board's rows, for BrainFlow to play."""
    table = np.zeros((60 * rate_hz, n_rows))
    table[:, -2] = 1.7e9 + np.arange(len(table)) / rate_hz
    if trigger_row is not None:
        table[100:110, trigger_row] = 769
    np.savetxt(path, table, "%.6f", "\t")
    return path


def test_a_board_with_three_presets_gives_each_signal_at_its_own_rate(listener, tmp_path):
    shapes = {"file": (256, 11), "file_aux": (52, 9), "file_anc": (64, 20)}
    files = ",".join(f"{field}={board_file(tmp_path / field, *shape)}" for field, shape in shapes.items())
    listener.add(open_brainflow(f"playback_file:master_board=muse_s_athena,{files}", PLAIN))
    kinds = ("eeg", "motion", "nirs")
    listener.until(lambda: all(map(listener.blocks, kinds)))
    infos = [listener.blocks(kind)[0].info for kind in kinds]
    assert [(info.rate_hz, len(info.channels)) for info in infos] == [(256, 4), (52, 6), (64, 16)]


def test_a_trigger_becomes_a_cue_at_its_sample(listener, tmp_path):
    file = board_file(tmp_path / "crown.csv", 256, 12, trigger_row=9)
    listener.add(open_brainflow(f"playback_file:master_board=crown,file={file}", PLAIN))
    listener.more(200)
    onset_s = listener.blocks()[0].info.time_s(100)
    assert [(cue.label, cue.onset_s) for cue in listener.cues] == [("769", pytest.approx(onset_s, abs=0.02))]


def test_every_board_gives_a_signal_but_one_for_the_heart_and_one_that_states_no_units():
    refused = []
    for name, description in describe_boards().items():
        try:
            assert board_tracks(parse_board(name), {0: description}, PLAIN)[0].streams()
        except InputError:
            refused.append(name)
    assert refused == ["callibri_ecg", "shimmer3"]
