import json
import os

from bci_limb_nodes.bags.signals import write_recording
from support.bags import messages_of, write_bag
from support.formats import write_fif, write_table
from support.processes import bci_limb
from support.reading import CUES, noise, small_recording


def test_json_holds_the_streams_and_the_events(tmp_path):
    write_recording(small_recording(), tmp_path / "bag", {})
    found = json.loads(bci_limb("inspect", tmp_path / "bag", "--json").stdout)
    eeg = {"kind": "eeg", "channels": ["C3", "C4", "Cz"], "rate": 125, "samples": 480, "lost_samples": 20}
    assert (found["streams"][0], len(found["streams"])) == (eeg, 3)
    assert found["events"] == {cue.label: 1 for cue in CUES}


def test_a_bag_shows_its_topics_and_notes_and_a_terminal_gets_a_bar(tmp_path):
    write_recording(small_recording(), tmp_path / "bag", {"model": "monday.model\x1b[2J"})
    done = bci_limb("inspect", tmp_path / "bag", env=os.environ | {"TTY_COMPATIBLE": "1", "TERM": "xterm"})
    assert "20 lost (4.0%)" in done.stdout and "2  /cues (bci_limb/msg/Cue)" in done.stdout
    assert "model: monday.model" in done.stdout and "\x1b" not in done.stdout
    assert "Opening bag" in done.stderr and "Reading bag" in done.stderr


def test_a_bag_with_no_signals_is_still_described(tmp_path):
    cues = [message for message in messages_of(small_recording(), tmp_path / "a") if message.topic == "/cues"]
    done = bci_limb("inspect", write_bag(tmp_path / "b", cues, "sqlite3"), "--json")
    assert json.loads(done.stdout) == {"streams": [], "events": {cue.label: 1 for cue in CUES}}
    assert "holds no signals" in done.stderr


def test_a_missing_rate_is_asked_for_and_a_flat_electrode_is_named(tmp_path):
    path = write_table(tmp_path / "a.csv", ["a,b,c"], (noise(3, 300) * [[0.1], [0], [0.1]]).T)
    refused = bci_limb("inspect", path, check=False)
    assert refused.returncode == 1 and "--rate" in refused.stderr
    assert "flat:     C4\n" in bci_limb("inspect", path, "--rate", 100, "--channel-names", "C3,C4,Cz").stdout


def test_the_times_of_the_events_and_all_that_is_marked_bad_are_shown(tmp_path):
    marks = [(1, 2, "left"), (4, 2, "left"), (7, 3, "left"), (10, 2, "left"), (13, 1.5, "BAD_move")]
    path = write_fif(tmp_path / "a.fif", {"C3": "eeg", "C4": "eeg"}, noise(2, 1500) * 1e-6, 100, marks, bads=["C4"])
    shown = " ".join(bci_limb("inspect", path).stdout.split())
    assert "marked bad: C4 events: 4 4 left at 1.00, 4.00, 7.00, ... s, usually for 2.00 s" in shown
    assert shown.endswith("stretches marked bad: 1 at 13.00 s, for 1.50 s")
