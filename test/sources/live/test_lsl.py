import os
import subprocess
import sys
import time

import numpy as np
import pylsl
import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.sources.live.lsl import open_lsl
from bci_limb_nodes.sources.options import ReadOptions
from support.outlets import make_outlet, unique

PLAIN = ReadOptions()
LIGHT = [{"label": f"1-1:{i}", "type": "nirs_raw", "wavelength": nm} for i, nm in enumerate(["760.0", "850.0"])]


def test_four_streams_share_one_time_line_through_drift_loss_and_a_jump_back(listener, sender):
    zero_s = listener.start_s + pylsl.local_clock() - time.monotonic()
    eeg = sender(unique("EEG"), drift=0.01, zero_s=zero_s)
    emg = sender(unique("EMG"), "EMG", 1000, [{"label": "biceps", "unit": "mV"}], drift=-0.01, zero_s=zero_s)
    nirs = sender(unique("Aurora"), "NIRS", 10.17, LIGHT, zero_s=zero_s)
    markers = make_outlet(markers_name := unique("Markers"), "Markers", 0, 1, "string")
    for name in (eeg.name, emg.name, nirs.name, markers_name):
        listener.add(open_lsl(name, PLAIN))
    listener.until(lambda: all(map(listener.blocks, ("eeg", "emg", "nirs"))) and markers.have_consumers())

    markers.push_sample(["öffnen"], cue_s := pylsl.local_clock())
    eeg.clock_error_s = -30.0
    nirs.lose(2)
    listener.more(500)
    eeg.lose(1)
    listener.more(1250)

    assert [listener.gaps(kind) for kind in ("eeg", "emg", "nirs")] == [[1], [], [2]]
    assert listener.info("nirs").channels == ("S1_D1 760", "S1_D1 850")
    # Left alone, the two drifting streams would be 0.15 s apart by now.
    for kind, scale in (("eeg", 1), ("emg", 1000), ("nirs", 1)):
        assert np.abs(listener.times_s(kind) - listener.samples(kind)[0] / scale).max() < 0.055
        assert listener.info(kind).start_s > -0.1
    assert [(cue.label, cue.onset_s) for cue in listener.cues] == [("öffnen", pytest.approx(cue_s - zero_s, abs=0.02))]
    assert [source.problem for source in listener.sources] == [""] * 4


def test_an_outlet_that_stops_or_goes_is_reported_and_taken_up_again(listener, sender):
    first = sender(unique("it's an amp"), source_id="amp")
    source = listener.add(open_lsl(first.name, PLAIN))
    listener.more(100)
    first.paused = True
    listener.until(lambda: "sends no samples" in source.problem)
    first.paused = False
    listener.until(listener.gaps)
    first.close()
    listener.until(lambda: "Reconnecting" in source.problem)
    sender(first.name, zero_s=first.zero_s, source_id="amp")
    listener.until(lambda: len(listener.gaps()) == 2)
    assert source.problem == "" and listener.info().channels == ("C3", "C4")
    assert np.ptp(listener.times_s() - listener.samples()[0]) < 0.05


def test_lsl_reconnects_to_another_headset(listener, sender):
    wearer = sender(unique("Amp"), source_id="wearer")
    source = listener.add(open_lsl(wearer.name, PLAIN))
    listener.more(1)
    wearer.close()
    sender(wearer.name, source_id="next-bench", zero_s=pylsl.local_clock() - 1e4)
    listener.until(lambda: "another device (next-bench on" in source.problem)
    sender(wearer.name, source_id="wearer", zero_s=wearer.zero_s)
    listener.until(listener.gaps)
    assert source.problem == "" and listener.samples().max() < 1e3


def test_an_outlet_that_comes_back_with_other_channels_is_a_new_stream(listener, sender):
    first = sender(unique("Amp"), source_id="amp")
    listener.add(open_lsl(first.name, PLAIN))
    listener.more(1)
    first.close()
    sender(first.name, rate_hz=500, channels=("Cz",), source_id="amp")
    info = listener.until(lambda: (newest := listener.blocks()[-1].info).channels == ("Cz",) and newest)
    assert info.rate_hz == 500 and info.start_s > listener.blocks()[0].newest_s


@pytest.mark.parametrize(
    ("channels", "form", "sample", "label"),
    [
        (1, "int32", [769], "769"),
        (1, "string", [b"\xf6ffnen"], "öffnen"),
        (["MarkerTime", "MarkerValue", "CurrentTime"], "double64", [1.8e9, 2, 1.8e9], "2"),
    ],
)
def test_markers_of_any_form_become_cues_even_with_stamps_from_the_calendar(listener, channels, form, sample, label):
    outlet = make_outlet(name := unique("Markers"), "Markers", 0, channels, form)
    source = listener.add(open_lsl(name, PLAIN))
    listener.until(lambda: not source.problem)
    sent_s = time.monotonic() - listener.start_s
    outlet.push_sample(sample, time.time())
    [cue] = listener.until(lambda: listener.cues)
    assert cue.label == label and sent_s - 0.05 < cue.onset_s < time.monotonic() - listener.start_s + 0.05


def test_an_absent_stream_is_refused_with_the_names_that_are_there(listener, sender):
    other = sender(unique("Amp"))
    listener.add(open_lsl(unique("Absent"), PLAIN))
    with pytest.raises(InputError, match=f"lsl:Absent-.*no stream has this name.*{other.name}"):
        listener.more(1)


def test_two_streams_of_one_name_are_told_apart_by_source_id(listener, sender):
    name = unique("Amp")
    sender(name, source_id=f"{name}-a")
    sender(name, source_id=f"{name}-b", channels=("Cz",))
    listener.add(open_lsl(f"{name}-b", PLAIN))
    listener.more(1)
    assert listener.info().channels == ("Cz",)
    listener.add(open_lsl(name, PLAIN))
    with pytest.raises(InputError, match=f"fits 2 streams .*{name}-a.*{name}-b"):
        listener.until(lambda: False)


def test_a_stream_past_the_limits_is_refused(listener):
    outlet = make_outlet(name := unique("Sound"), "EEG", 44_100, 1)
    listener.add(open_lsl(name, PLAIN))
    with pytest.raises(InputError, match="44100 Hz is above the limit"):
        listener.more(1)
    assert not outlet.have_consumers()


def test_a_liblsl_that_cannot_be_loaded_gets_a_remedy(tmp_path):
    (tmp_path / "liblsl.so").write_text("for another processor")
    code = "from bci_limb_nodes.sources.live.lsl import open_lsl; open_lsl('Amp', None)"
    environment = os.environ | {"PYLSL_LIB": str(tmp_path / "liblsl.so")}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=False)
    assert "InputError: lsl:Amp: the library liblsl cannot be loaded" in done.stderr.splitlines()[-1]
