"""What the user has marked as bad, or has said in a BIDS sidecar."""

import numpy as np
import pytest

from bci_limb_nodes.errors import InputWarning
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.export import export_recording
from support import formats
from support.reading import events, input_warnings, read, samples
from support.sample_files import EEG, pulses, write_events, write_signals

pytestmark = pytest.mark.filterwarnings("error::bci_limb_nodes.errors.InputWarning")
MARKED = [(1, 2, "left"), (2, 0.25, "BAD_move"), (3, 2, "right"), (6, 12, "rest"), (8, 1, "bad blink")]


def sidecar(path, heading, *rows):
    formats.write_table(path, [heading.replace(" ", "\t")], rows, "\t")


@pytest.mark.parametrize("suffix", [".edf", ".bdf", ".fif", ".snirf", ".tsv"])
def test_a_bad_mark_takes_out_a_trial_and_cuts_a_long_cue(tmp_path, suffix):
    with pytest.warns(InputWarning, match="2 of its 3 events are under marks"):
        recording = read(write_events(tmp_path / f"a{suffix}", MARKED))
    assert events(recording) == [(3, 2, "right"), (9, 9, "rest")]
    assert recording.bad_marks == (Cue(2, 0.25, "BAD_move"), Cue(8, 1, "bad blink"))


def test_the_marks_in_a_file_hold_for_the_cues_in_its_sidecar(tmp_path):
    path = write_events(tmp_path / "a.edf", [(2, 1, "BAD_move")])
    sidecar(tmp_path / "a_events.tsv", "onset duration trial_type", (1, 2, "left"), (5, 2, "right"))
    with pytest.warns(InputWarning, match="under marks"):
        assert events(read(path)) == [(5, 2, "right")]


def test_a_joint_between_runs_spoils_no_cue(tmp_path):
    path = write_events(tmp_path / "a.fif", [(1, 2, "badminton"), (2, 0, "BAD boundary"), (2, 0, "EDGE boundary")])
    assert events(read(path)) == [(1, 2, "badminton")]


@pytest.mark.parametrize("suffix", [".fif", ".edf"])
def test_export_keeps_the_marks_and_the_cues_under_them(tmp_path, suffix):
    with input_warnings("ignore"):
        before = read(write_events(tmp_path / "a.edf", MARKED))
        export_recording(before, tmp_path / f"b{suffix}")
        after = read(tmp_path / f"b{suffix}")
    assert (after.cues, after.bad_marks, after.spoilt) == (before.cues, before.bad_marks, before.spoilt)


def test_export_keeps_a_bad_channel_or_says_that_it_cannot(tmp_path):
    values = np.array(list(EEG.values())) * 1e-6
    recording = read(formats.write_fif(tmp_path / "a.fif", dict.fromkeys(EEG, "eeg"), values, 100, bads=["C4"]))
    export_recording(recording, tmp_path / "b.fif")
    assert read(tmp_path / "b.fif").stream("eeg").bad == ("C4",)
    with pytest.warns(InputWarning, match="cannot mark C4 as bad"):
        export_recording(recording, tmp_path / "b.edf")


@pytest.mark.parametrize("suffix", [".bdf", ".fif", ".xdf", ".csv"])
def test_a_channels_sidecar_gives_kinds_marks_and_triggers(tmp_path, suffix):
    signals = EEG | {"EXG1": EEG["C3"], "EXG2": EEG["C4"], "EXG3": EEG["C3"], "IN": pulses({2: 7})}
    path = write_signals(tmp_path / f"sub-1_eeg{suffix}", signals)
    types = ("EEG", "EEG", "VEOG", "EMG", "ECG", "TRIG")
    rows = [(name, kind, "bad" if name == "C4" else "good") for name, kind in zip(signals, types, strict=True)]
    sidecar(tmp_path / "sub-1_channels.tsv", "name type status", *rows)
    recording = read(path)
    kinds = {each.info.kind: each.info.channels for each in recording.streams}
    assert kinds == {"eeg": ("C3", "C4"), "eog": ("EXG1",), "emg": ("EXG2",), "misc": ("EXG3", "IN")}
    assert (recording.stream("eeg").bad, events(recording)) == (("C4",), [(2, 4, "7")])


def test_a_sidecar_higher_in_a_data_set_gives_the_unit_that_a_file_lacks(tmp_path):
    (tmp_path / "dataset_description.json").write_text("{}")
    (tmp_path / "sub-1" / "eeg").mkdir(parents=True)
    sidecar(tmp_path / "task-grip_channels.tsv", "name type units", ("C3", "EEG", "mV"), ("C4", "EEG", "uV"))
    path = write_signals(tmp_path / "sub-1" / "eeg" / "sub-1_task-grip_eeg.edf", unit="")
    np.testing.assert_allclose(samples(read(path).stream("eeg")), [EEG["C3"] * 1000, EEG["C4"]], atol=1e-3)


def test_a_sidecar_of_other_channels_is_warned_of(tmp_path):
    sidecar(tmp_path / "a_channels.tsv", "name type", ("Oz", "EMG"))
    with pytest.warns(InputWarning, match="names none of the recording's channels"):
        assert read(write_signals(tmp_path / "a.edf")).stream("eeg").info.channels == ("C3", "C4")


@pytest.mark.parametrize(
    ("values", "labels"),
    [((11, 12, 11), ["go/11", "go/12", "go/11"]), ((11, 11, 11), ["go"] * 3), ((0.41, 0.52, 0.38), ["go"] * 3)],
)
def test_values_tell_apart_the_events_of_one_trial_type(tmp_path, values, labels):
    rows = [(4 * number, 2, "go", value) for number, value in enumerate(values)]
    sidecar(tmp_path / "a_events.tsv", "onset duration trial_type value", *rows)
    assert [cue.label for cue in read(write_signals(tmp_path / "a.edf")).cues] == labels
