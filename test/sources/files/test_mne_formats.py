"""The formats that are opened through MNE."""

import mne
import numpy as np
import pytest

from bci_limb_nodes.errors import InputError, InputWarning
from support import formats
from support.reading import contents, events, input_warnings, read, samples, spans
from support.sample_files import EEG, write_events, write_signals

pytestmark = pytest.mark.filterwarnings("error::bci_limb_nodes.errors.InputWarning")
VALUES = np.array(list(EEG.values()))


@pytest.mark.parametrize(("apart", "suffix"), [(False, ".set"), (True, ".set"), (True, ".fdt")])
def test_eeglab_gives_samples_and_events(tmp_path, apart, suffix):
    path = formats.write_eeglab(tmp_path / "a.set", list(EEG), VALUES, 100, [(200, "left"), (900, "right")], apart)
    recording = read(path.with_suffix(suffix))
    np.testing.assert_allclose(samples(recording.stream("eeg")), VALUES, atol=1e-4)
    assert events(recording) == [(2, 4, "left"), (9, 4, "right")]


def test_a_format_that_only_mne_knows_is_opened(tmp_path):
    """Eximia has 64 channels at 1450 Hz, and no header."""
    values = np.zeros((1450, 64), "<i2")
    values[:, 4:] = np.resize(VALUES, (1450, 60))
    values.tofile(path := tmp_path / "a.nxe")
    wanted = mne.io.read_raw_eximia(path, verbose="error").get_data("eeg", units="uV")
    with input_warnings("ignore"):
        np.testing.assert_allclose(samples(read(path).stream("eeg")), wanted, rtol=1e-6)


def test_a_table_may_have_a_suffix_that_mne_knows(tmp_path):
    assert contents(read(write_signals(tmp_path / "a.dat"))) == contents(read(write_signals(tmp_path / "a.csv")))


def test_epochs_are_cued_trials_with_gaps_between_and_an_average_is_refused(tmp_path):
    info = mne.create_info(list(EEG), 100, "eeg")
    trials, found = np.stack(np.split(VALUES[:, :600], 2, axis=1)) * 1e-6, np.array([[100, 0, 2], [900, 0, 1]])
    epochs = mne.EpochsArray(trials, info, found, tmin=-1, event_id={"left": 1, "right": 2}, verbose="error")
    epochs.save(tmp_path / "a-epo.fif", verbose="error")
    with pytest.warns(InputWarning, match="holds 2 epochs"):
        recording = read(tmp_path / "a-epo.fif")
    np.testing.assert_allclose(samples(recording.stream("eeg")), VALUES[:, :600], atol=1e-4)
    assert spans(recording.stream("eeg")) == [(0, 300), (400, 700)]
    assert events(recording) == [(1, 2, "right"), (5, 2, "left")]
    epochs.average().save(tmp_path / "a-ave.fif", verbose="error")
    with pytest.raises(InputError, match=r"another kind \(evoked\)"):
        read(tmp_path / "a-ave.fif")


@pytest.mark.parametrize("stored", ["short", "int", "single", "double"])
def test_fif_samples_are_those_that_mne_reads(tmp_path, stored):
    info = mne.create_info(list(EEG), 100, "eeg")
    for channel, step in zip(info["chs"], (2.5e-7, 1e-7), strict=True):
        channel["cal"] = step
    raw = mne.io.RawArray(VALUES * 1e-6, info, first_samp=77, verbose="error")
    raw.save(path := tmp_path / "a_raw.fif", fmt=stored, buffer_size_sec=0.7, verbose="error")
    wanted = mne.io.read_raw(path, verbose="error").get_data(units="uV")
    np.testing.assert_allclose(samples(read(path).stream("eeg")), wanted, rtol=1e-6)


@pytest.mark.parametrize("suffix", [".edf", ".bdf", ".gdf", ".fif", ".vhdr", ".set", ".xdf", ".snirf", ".tsv"])
def test_the_case_of_no_suffix_matters(tmp_path, suffix):
    writers = {".gdf": formats.write_gdf, ".vhdr": formats.write_brainvision, ".set": formats.write_eeglab}
    path = tmp_path / f"a{suffix}"
    if suffix in writers:
        writers[suffix](path, list(EEG), VALUES, 100, [(200, 1 if suffix == ".gdf" else "left")] * 2)
    else:
        path = write_events(path, [(2, 2, "left")])
    if suffix == ".edf":
        path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D"))
    wanted = contents(read(path))
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_name(file.name.upper()))
    assert contents(read(path.with_name(path.name.upper()))) == wanted and wanted[1]
