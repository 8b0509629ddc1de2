import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from bci_limb_nodes.calibration.protocol import load_protocol
from bci_limb_nodes.calibration.recorder import SessionRecorder
from bci_limb_nodes.calibration.session import CalibrationSession
from bci_limb_nodes.calibration.state import Stage
from bci_limb_nodes.calibration.trainer import Trainer, choose_paths
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Block, StreamInfo
from bci_limb_nodes.sources.simulated import SimulatedSource
from support.waiting import wait_until

EEG = StreamInfo("eeg", ("C3", "C4", "Cz"), 100.0, "uV")


class Desk:
    """A session, and a headset that gives noise."""

    def __init__(self, folder, protocol="standard", teacher="cues", lead_s=0.0):
        self.trainer = Trainer(load_protocol(protocol), teacher, folder / "bag", folder / "out.model")
        self.take = SessionRecorder(self.trainer.bag, [], {})
        self.session = CalibrationSession(self.trainer, self.take, lead_s)
        self.index, self.cues, self.shown, self.gains = 0, [], [], np.full((3, 1), 10.0)
        self._rng = np.random.default_rng(0)

    @property
    def now_s(self):
        return (self.index - 1) / EEG.rate_hz

    def run(self, for_s):
        for _ in range(round(for_s * 5)):
            samples = (self.gains * self._rng.normal(size=(3, 20))).astype(np.float32)
            self.cues += self.session.push(Block(EEG, self.index, samples))
            self.index += 20
            self.shown.append((self.now_s, self.session.state().label))
        return self.session.state()

    def begin(self):
        self.run(4)
        assert self.session.start() == ""
        return self


def test_it_does_not_start_before_a_usable_signal_has_been_checked(tmp_path):
    desk = Desk(tmp_path)
    assert "Waiting for EEG" in desk.session.start()
    desk.gains[:] = 0
    assert "Checking" in desk.run(1).problem
    assert "No EEG electrode is good" in desk.run(3).problem and desk.session.start()
    desk.gains[:2] = 10
    assert desk.run(5).report == ("EEG: 3 channels at 100 Hz. Check Cz (flat).",)
    assert not desk.cues and desk.session.start() == ""


@pytest.mark.parametrize(
    ("decoder", "false_starts", "message"), [("riemann", 0.5, "not set by them"), ("imagery", 99.0, "must be from")]
)
def test_a_gate_that_cannot_be_set_is_found_before_anything_is_recorded(tmp_path, decoder, false_starts, message):
    protocol = replace(load_protocol("standard"), decoder=decoder)
    trainer = Trainer(protocol, "cues", tmp_path / "bag", tmp_path / "model", false_starts)
    with pytest.raises(InputError, match=message):
        CalibrationSession(trainer, SessionRecorder(trainer.bag, [], {}))


@pytest.mark.parametrize("decoder", ["cnn", "psd-dnn", "sigmoid-net", "pca-net"])
def test_a_missing_pytorch_is_found_before_anything_is_recorded(tmp_path, monkeypatch, decoder):
    monkeypatch.setitem(sys.modules, "torch", None)
    trainer = Trainer(replace(load_protocol("standard"), decoder=decoder), "cues", tmp_path / "bag", tmp_path / "model")
    with pytest.raises(InputError, match="needs PyTorch, which is not installed"):
        CalibrationSession(trainer, SessionRecorder(trainer.bag, [], {}))


def test_the_emg_teacher_needs_emg_before_the_first_cue(tmp_path):
    assert "Waiting for EMG" in Desk(tmp_path, teacher="emg").run(5).problem


@pytest.mark.parametrize("lead_s", [0.0, 3.0])
def test_the_person_is_shown_exactly_what_the_cues_say(tmp_path, lead_s):
    desk = Desk(tmp_path, lead_s=lead_s).begin()
    desk.run(90)
    assert all(one.end_s == pytest.approx(other.onset_s) for one, other in pairwise(desk.cues))
    assert len({cue.label for cue in desk.cues} - {"idle:talking"}) == 5
    for time_s, label in desk.shown:
        assert label == next((cue.label for cue in desk.cues if cue.onset_s <= time_s < cue.end_s), "")


def test_a_pause_lets_the_cue_end_and_no_cue_is_lost(tmp_path):
    desk = Desk(tmp_path, "larow").begin()
    desk.run(10)
    assert desk.session.pause() == "" and desk.run(5).label == "left"
    assert desk.run(60).stage is Stage.PAUSED and len(desk.cues) == 1
    assert desk.session.start() == "" and desk.run(1).prompt == "Get ready"
    assert desk.run(3).label == "hold" and desk.cues[-1].onset_s > 79


@pytest.mark.parametrize("jump_s", [100, -30])
def test_a_cue_that_a_gap_cuts_is_given_again_and_none_is_skipped(tmp_path, jump_s):
    desk = Desk(tmp_path, "larow").begin()
    desk.run(30)
    desk.index += jump_s * 100
    desk.run(25)
    assert [cue.label for cue in desk.cues] == ["left", "hold", "hold", "right"]
    assert desk.cues[2].onset_s == pytest.approx(desk.now_s - 24.8)


def test_a_break_is_left_unlabelled(tmp_path):
    desk = Desk(tmp_path, "noel").begin()
    assert desk.run(3 + 176 + 20).prompt == "Break" and len(desk.cues) == 176
    assert "--labels rest,extend --decoder psd-svm" in desk.trainer.train_command()


def test_training_that_fails_says_why_and_how_to_try_again(tmp_path):
    desk = Desk(tmp_path).begin()
    desk.take.empty = False
    assert desk.session.finish() == ""
    wait_until(lambda: desk.session.poll() or desk.session.stage is Stage.FAILED)
    state = desk.session.state()
    assert str(tmp_path / "bag") in state.problem and "bci-limb train" in state.report[-1]
    assert (tmp_path / "bag" / "metadata.yaml").exists() and desk.session.save("x") and desk.session.start()


def test_a_session_that_never_began_leaves_no_bag(tmp_path):
    Desk(tmp_path).take.close()
    assert not list(tmp_path.iterdir())


def test_no_file_is_replaced_unless_it_was_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert choose_paths(Path("ada.1"), None) == (Path("ada.1"), Path("ada.1.model"))
    Path("ada.model").touch()
    for bag, output, message in [
        ("ada", None, "already exists"),
        ("ada.model", Path("new"), "never overwrites"),
        ("same", Path("same"), "both the bag and the model"),
        ("bag", Path("nowhere/m"), "does not exist"),
    ]:
        with pytest.raises(InputError, match=message):
            choose_paths(Path(bag), output)


def test_feedback_begins_in_the_first_minute_and_a_clear_signal_ends_the_cues_early(tmp_path):
    protocol = replace(load_protocol("standard"), decoder="emg", n_rounds=20)
    trainer = Trainer(protocol, "cues", tmp_path / "bag", tmp_path / "model")
    session, person = CalibrationSession(trainer, SessionRecorder(trainer.bag, [], {})), SimulatedSource(cued=False)
    reports, now_s = {}, 0.0
    while session.state().all_done < 1 and session.state().left_s > 0.3:
        now_s += 0.2
        for cue in [cue for block in person.read(now_s) for cue in session.push(block)]:
            person.follow(cue)
        session.start()
        reports[now_s - 3] = " ".join(session.state().report)
    assert min(at_s for at_s, text in reports.items() if "The decoder hears" in text) < 60
    assert "Right so far" in reports[now_s - 3] and now_s < 400
