"""Units, clocks and the kinds of channel, in every format that can leave them in doubt."""

import numpy as np
import pytest

from bci_limb_nodes.errors import InputWarning
from support import formats
from support.reading import input_warnings, noise, read, samples, spans
from support.sample_files import EEG, write_signals

pytestmark = pytest.mark.filterwarnings("error::bci_limb_nodes.errors.InputWarning")
VALUES = np.array(list(EEG.values()))


def scaled(gain):
    return {name: values * gain for name, values in EEG.items()}


@pytest.mark.parametrize("suffix", [".edf", ".xdf", ".csv"])
@pytest.mark.parametrize("unit", ["?V", "microV", "muV"])
def test_an_odd_spelling_of_microvolts_stays_eeg(tmp_path, suffix, unit):
    with pytest.warns(InputWarning, match="of C3, C4 is taken for microvolts"):
        recording = read(write_signals(tmp_path / f"a{suffix}", unit=unit))
    np.testing.assert_allclose(samples(recording.stream("eeg")), VALUES, atol=1e-3)


@pytest.mark.parametrize(("suffix", "unit"), [(".csv", ""), (".xdf", ""), (".xdf", "microvolts"), (".fif", "")])
def test_values_that_can_only_be_volts_are_read_as_volts(tmp_path, suffix, unit):
    with pytest.warns(InputWarning, match="read as volts"):
        recording = read(write_signals(tmp_path / f"a{suffix}", scaled(1e-6), unit))
    np.testing.assert_allclose(samples(recording.stream("eeg")), VALUES, atol=1e-3)


def test_an_edf_in_volts_needs_no_unit(tmp_path):
    path = write_signals(tmp_path / "a.edf", unit="")
    path.write_bytes(path.read_bytes().replace(b"-8191   ", b"-.008191").replace(b"8191    ", b"0.008191"))
    with pytest.warns(InputWarning, match="read as volts"):
        np.testing.assert_allclose(samples(read(path).stream("eeg")), VALUES, atol=1e-3)


def test_values_that_may_be_millivolts_are_warned_of_and_left(tmp_path):
    with pytest.warns(InputWarning, match=r"no unit and are read as microvolts.*C3 \(mV\)"):
        recording = read(write_signals(tmp_path / "a.csv", scaled(1e-3), ""))
    np.testing.assert_allclose(samples(recording.stream("eeg")), VALUES / 1000, atol=1e-6)


@pytest.mark.parametrize(("suffix", "gain"), [(".fif", 1e6), (".edf", 1), (".xdf", 1), (".csv", 1)])
def test_microvolts_that_are_called_volts_are_warned_of(tmp_path, suffix, gain):
    with pytest.warns(InputWarning, match=r"C3, C4 vary by 5\d V.*wrong unit"):
        read(write_signals(tmp_path / f"a{suffix}", scaled(gain), "V"))


@pytest.mark.parametrize("suffix", [".edf", ".xdf", ".csv"])
def test_what_a_program_says_about_an_electrode_is_no_eeg(tmp_path, suffix):
    sides = ("C3 Quality", "CQ_C4", "C3_impedance", "C4 LeadOff", "Alpha_C3", "Battery", "C3 Status")
    recording = read(write_signals(tmp_path / f"a{suffix}", EEG | dict.fromkeys(sides, EEG["C3"]), ""))
    assert [each.info.channels for each in recording.streams] == [("C3", "C4"), sides]


@pytest.mark.parametrize("stated", ["2.000000e+003", "2e3 Hz", "2E+03", "2 kHz", "2,000 Hz"])
def test_a_stated_rate_is_read_whole(tmp_path, stated):
    path = formats.write_table(tmp_path / "a.csv", [f"# Sample rate: {stated}", "C3,C4"], VALUES.T)
    assert read(path).stream("eeg").info.rate_hz == 2000


@pytest.mark.parametrize("n_lost", [0, 50])
@pytest.mark.parametrize("suffix", [".csv", ".snirf"])
def test_times_that_wander_lose_no_samples_and_hide_no_loss(tmp_path, suffix, n_lost):
    late_s = np.repeat(np.random.default_rng(0).choice([0, 0.012], 500, p=[0.8, 0.2]), 12)
    times_s = (np.arange(6000) + n_lost * (np.arange(6000) >= 3000)) / 256 + late_s
    values, path = np.abs(noise(2, 6000)) + 1, tmp_path / f"a{suffix}"
    if suffix == ".csv":
        formats.write_table(path, ["timestamps,C3,C4"], np.vstack([7000 + times_s, values]).T.round(3))
    else:
        formats.write_snirf(path, values, times_s, {})
    with input_warnings("ignore" if n_lost else "error"):
        (stream,) = read(path).streams
    found = spans(stream)
    assert stream.info.rate_hz == pytest.approx(256, rel=2e-3)
    assert len(found) == 1 + bool(n_lost) and found[-1][1] == pytest.approx(6000 + n_lost, abs=4 * bool(n_lost))


def test_a_clock_that_starts_again_at_each_trial_still_gives_the_rate(tmp_path):
    path = formats.write_table(tmp_path / "a.csv", ["time,C3,C4"], np.vstack([np.arange(2000) % 80 / 40, VALUES]).T)
    eeg = read(path).stream("eeg")
    assert (eeg.info.rate_hz, spans(eeg)) == (40, [(0, 2000)])


@pytest.mark.parametrize(("drift_s", "digits"), [(0.003, 4), (-0.0017, 3), (-0.001, 6), (0.001, 6)])
def test_a_delay_that_builds_up_and_is_made_up_again_does_not_bend_the_rate(tmp_path, drift_s, digits):
    times_s = 1 + np.arange(6000) / 256 + np.arange(6000) // 12 % 8 * drift_s
    path = formats.write_table(tmp_path / "a.csv", ["time,C3,C4"], np.vstack([times_s, noise(2, 6000)]).T.round(digits))
    eeg = read(path).stream("eeg")
    assert (eeg.info.rate_hz, spans(eeg)) == (256, [(0, 6000)])
