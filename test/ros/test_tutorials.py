"""The tutorials' own commands. The limb's is in test_own_exoskeleton.py."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from bci_limb_nodes import evaluate, load_model, read
from support.processes import bci_limb
from support.tutorials import TUTORIALS, blocks, follow


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, ros_env):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("_MNE_FAKE_HOME_DIR", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def mirror(tmp_path):
    """A server on this machine, laid out as PhysioNet's. Gives its address and the folder of person 1."""
    (person := tmp_path / "served" / "files" / "eegmmidb" / "1.0.0" / "S001").mkdir(parents=True)
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/files/eegmmidb/1.0.0/", person
        server.shutdown()


def test_a_cup_is_lifted():
    *_, live, _, replayed, shuffled = follow("cup")
    assert "Success in 100%" in live and "Success in 100%" in replayed and "Success in 100%" not in shuffled
    assert Path("first_try.html").exists()


def test_a_public_recording_is_fetched_and_moves_the_arm_and_the_notebook_runs(recordings, mirror):
    for path in (recordings / "physionet").glob("*.edf"):
        (mirror[1] / path.name).symlink_to(path)
    *_, scored, run = follow("recording", fetch=["--mirror", mirror[0]], run=["--speed", 20])
    assert "Balanced accuracy" in scored and "armed" in run
    names = {}
    exec("\n".join(blocks("notebook", "python")), names)
    assert names["result"].balanced_accuracy > 0.5 and names["decision"].time_s > 9


def test_a_download_that_is_not_the_real_file_is_refused(mirror):
    (mirror[1] / "S001R03.edf").write_text("<html>Please log in</html>")
    done = bci_limb("fetch", "--run", 3, "--mirror", mirror[0], check=False)
    assert "S001R03.edf: cannot be fetched" in done.stderr and not Path("S001R03.edf").exists()


def test_a_headset_is_calibrated_and_run():
    def rehearsed(line):
        return re.sub(r"brainflow:\S+ --channel-names \S+", "sim", line)

    _, calibrated, run = follow(
        "headset",
        rehearsed,
        calibrate=["--yes", "--speed", 30],
        run=["--duration", 90, "--speed", 20, "--arm", "--record", "bag"],
    )
    assert float(re.search(r"Balanced accuracy: (.*?)%", calibrated)[1]) > 75
    assert "Verdict: " in calibrated and "decisions" in run
    assert {cue.label for cue in read("bag").cues} == {"rest", "left", "right"}
    assert evaluate(load_model("me.model"), "bag").balanced_accuracy > 0.6
    switch = re.search(r"`bci-limb (train BAG.*?)`", (TUTORIALS / "headset.md").read_text(encoding="utf-8"))[1]
    assert "Verdict: " in bci_limb(*switch.replace("BAG", next(Path().glob("calibration_*")).name).split()).stdout
