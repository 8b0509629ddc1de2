"""Live sources through the headset node."""

import signal

import pytest

from bci_limb_nodes.ros.messages.topics import CUES, SIGNALS
from bci_limb_nodes.ros.runtime.base import ERROR, OK
from support.outlets import make_outlet, unique
from support.waiting import wait_until


def n_lost(status):
    return next(int(pair.value) for pair in status.values if pair.key == "lost_samples")


def test_a_cytons_losses_and_its_absence_show_in_diagnostics(spawn, probe, cyton):
    board = cyton(burst_s=0.5, dropped=[300, *range(510, 516)])
    spec = f"brainflow:cyton_daisy:{board.port}"
    headset = spawn("headset", sources=[spec])
    assert n_lost(probe.status("/headset: eeg", lambda status: n_lost(status) >= 4)) == 4

    board.unplug()
    status = probe.status(f"/headset: source {spec}", lambda status: "Reconnecting" in status.message)
    assert status.level == ERROR and "no serial port" in status.message
    board.plug_in()
    probe.status(f"/headset: source {spec}", lambda status: status.level == OK)
    probe.status("/headset: eeg", lambda status: n_lost(status) > 3 * 125)

    headset.send_signal(signal.SIGINT)
    assert headset.wait(30) == 0
    wait_until(lambda: board.commands.endswith("s"), "the stop command")


def test_lsl_streams_reach_their_topics_and_one_that_goes_is_named(spawn, probe, sender):
    eeg, emg = sender(unique("EEG")), sender(unique("EMG"), "EMG", 1000, ["biceps"])
    markers = make_outlet(markers_name := unique("Markers"), "Markers", 0, 1, "string")
    blocks, cues = probe.hear(SIGNALS["emg"]), probe.hear(CUES)
    spawn("headset", sources=[f"lsl:{name}" for name in (eeg.name, emg.name, markers_name)], channel_names=["F3", "F4"])
    probe.status(f"/headset: source lsl:{markers_name}", lambda status: status.level == OK)
    assert [pair.key for pair in probe.status("/headset: eeg quality").values] == ["F3", "F4"]
    markers.push_sample(["left"])
    assert wait_until(lambda: cues, "the cue")[0].label == "left"

    eeg.lose(5)
    assert n_lost(probe.status("/headset: eeg", n_lost)) == 5
    eeg.close()
    probe.status(f"/headset: source lsl:{eeg.name}", lambda status: "Reconnecting" in status.message)
    n_blocks = len(blocks)
    wait_until(lambda: len(blocks) > n_blocks + 5, "the other stream to go on")
    assert n_lost(probe.status("/headset: emg")) == 0


@pytest.mark.parametrize(
    ("spec", "message"), [("lsl:Absent", "no stream has this name"), ("brainflow:cyton:{port}", "switched on")]
)
def test_a_source_that_is_absent_at_the_start_ends_the_node(spawn, cyton, spec, message):
    headset = spawn("headset", sources=[spec.format(port=cyton(switched_on=False).port)])
    assert headset.wait(60) == 1
    assert message in headset.output() and "Traceback" not in headset.output()
