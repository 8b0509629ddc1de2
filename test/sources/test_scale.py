import tracemalloc

import numpy as np
import pytest

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import StreamInfo
from bci_limb_nodes.signals.limits import MAX_CHANNELS, MAX_RATE_HZ
from bci_limb_nodes.sources.recording import Recording
from support import formats
from support.reading import noise, read, stream_of


def write(path, n_channels, rate_hz, n_times):
    names, values = [f"EEG {number}" for number in range(n_channels)], noise(n_channels, n_times)
    match path.suffix:
        case ".csv":
            formats.write_table(path, [f"# fs = {rate_hz}", ",".join(names)], values.T.tolist())
        case ".edf":
            signals = [(name, row, rate_hz, "uV") for name, row in zip(names, values, strict=True)]
            formats.write_edf(path, signals, [(0, 1, "left")])
        case ".fif":
            formats.write_fif(path, dict.fromkeys(names, "eeg"), values * 1e-6, rate_hz, [(0, 1, "left")])
        case ".xdf":
            formats.write_xdf(
                path, [("EEG", rate_hz, [(name, "") for name in names], np.arange(n_times) / rate_hz, values)]
            )
        case ".snirf":
            formats.write_snirf(path, values, [0, 1 / rate_hz], {}, compact=True)
        case _:
            stream = stream_of(StreamInfo("eeg", tuple(names), rate_hz, "uV"), (0, n_times))
            write_recording(Recording("a", (stream,)), path, {})
    return path


@pytest.mark.parametrize("suffix", [".csv", ".edf", ".fif", ".xdf", ".snirf", ""])
def test_the_limits_are_accepted_and_one_more_is_refused_on_opening(tmp_path, suffix):
    rate_hz = int(MAX_RATE_HZ)
    assert len(read(write(tmp_path / f"a{suffix}", MAX_CHANNELS, 10, 10)).streams[0].info.channels) == MAX_CHANNELS
    assert read(write(tmp_path / f"b{suffix}", 1, rate_hz, rate_hz)).streams[0].info.rate_hz == pytest.approx(rate_hz)
    with pytest.raises(InputError, match="257 channels are above the limit of 256"):
        read(write(tmp_path / f"c{suffix}", MAX_CHANNELS + 1, 10, 10))
    with pytest.raises(InputError, match="20001 Hz is above the limit of 20000 Hz"):
        read(write(tmp_path / f"d{suffix}", 1, rate_hz + 1, rate_hz + 1))


@pytest.mark.parametrize(("n_channels", "rate_hz"), [(MAX_CHANNELS + 1, 100), (2, 2 * MAX_RATE_HZ)])
def test_a_table_past_the_limits_is_refused_before_its_rows_are_read(tmp_path, n_channels, rate_hz):
    path = write(tmp_path / "a.csv", n_channels, rate_hz, 300 if n_channels > 2 else 9000)
    path.write_text(path.read_text() + "a bad row\n" * 2)
    with pytest.raises(InputError, match="above the limit"):
        read(path)


def peak_bytes(path):
    tracemalloc.start()
    try:
        assert sum(block.samples.size for block in read(path).blocks())
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("suffix", "n_times"), [(".csv", 12_000), (".edf", 700_000), (".fif", 50_000), (".snirf", 50_000), ("", 50_000)]
)
def test_memory_does_not_grow_with_the_length(tmp_path, suffix, n_times):
    """The short file fills every buffer. A further byte for each value would be a quarter of holding them."""
    short, long = (write(tmp_path / f"{n}{suffix}", 8, 1000, n) for n in (n_times, 4 * n_times))
    read(short)
    assert peak_bytes(long) - peak_bytes(short) < 8 * 3 * n_times
