import csv
from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.control.behaviour import open_behaviour
from bci_limb_nodes.control.choosing import Signal
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.robots.actions import Choosing
from bci_limb_nodes.robots.profile import load_profile

PROFILE = load_profile("shoulder_arm")
MOVEMENTS = ("a", "b", "c")


class Wearer:
    def __init__(self, profile=PROFILE):
        self.control, self.time_s, self.path = open_behaviour(profile, Signal(MOVEMENTS, 1.0, 0.3)), 0.0, []

    def intend(self, label, for_s=0.08, positions=None):
        for _ in range(round(for_s / 0.08)):
            self.time_s += 0.08
            leads = [] if label is None else [3.0 if name == label else -3.0 for name in MOVEMENTS]
            targets = self.control.step({}, leads, self.time_s, positions or self.control.targets)
            self.path.append(list(targets.values()))
        return self.control.phase

    def choose(self, option):
        """Gives how long that took."""
        self.intend("", 0.8)
        chooser, begun_s = self.control.chooser, self.time_s
        while self.control.chooser is chooser:
            assert self.time_s - begun_s < 60
            self.intend(chooser.class_for(option))
        return self.time_s - begun_s


def test_an_action_runs_smoothly_waits_and_goes_back_the_same_way():
    wearer = Wearer()
    assert wearer.intend("", 60) == "choosing" and np.ptp(wearer.path, axis=0).max() == 0
    chosen_s = wearer.choose("left cup")
    assert wearer.intend("", 30) == "waiting" and wearer.path[-1] == [0.65, 0.85, 1.0]
    assert wearer.choose("go back") > 1.2 * chosen_s
    assert wearer.intend("", 30) == "choosing" and wearer.path[-1] == pytest.approx(wearer.path[0])
    speeds = abs(np.diff(wearer.path, axis=0)).max(axis=0) / 0.08
    assert np.all(speeds <= [0.61 * joint.limits.speed for joint in PROFILE.joints])


@pytest.mark.parametrize("how", ["asked", "lost", "gap", "blocked"])
def test_an_action_halts_and_does_not_go_on_unasked(how):
    wearer = Wearer()
    wearer.choose("left cup")
    if how == "asked":
        wearer.choose("pause")
    elif how == "blocked":
        wearer.intend("", 2, dict(wearer.control.targets))
    else:
        wearer.time_s += how == "gap"
        wearer.intend(None if how == "lost" else "")
    assert wearer.intend("", 60) == "paused" and np.ptp(wearer.path[-750:], axis=0).max() == 0
    wearer.choose("go on")
    assert wearer.intend("", 30) == "waiting"


def test_a_lock_ignores_all_but_its_pattern():
    wearer = Wearer(replace(PROFILE, choosing=Choosing(lock_after_s=10.0)))
    assert wearer.intend("", 11) == "locked"
    assert {wearer.intend(label, 60) for label in MOVEMENTS} == {"locked"} and not wearer.control.chosen
    wearer.choose("unlock")
    assert wearer.control.phase == "choosing"


@pytest.mark.parametrize("sham", [False, True])
def test_rehabilitation_logs_a_repetition_for_each_attempt_or_in_sham_at_random(tmp_path, sham):
    text = (share_dir() / "config" / "arm.yaml").read_text()
    text += f"actions: {{bend: {{up: {{elbow: 0.5}}, then: return}}}}\nchoosing: {{log: log.csv, sham: {sham}}}\n"
    (tmp_path / "own.yaml").write_text(text)
    wearer = Wearer(load_profile(tmp_path / "own.yaml"))
    wearer.intend("", 60)
    assert (len(wearer.control.chosen) > 3) if sham else not wearer.control.chosen
    for _ in range(3 * (not sham)):
        wearer.choose("bend")
        wearer.intend("", 5)
    rows = list(csv.DictReader((tmp_path / "log.csv").read_text().splitlines()))
    assert len(rows) == wearer.control.view()["count"] >= 3
    assert {row["trigger"] for row in rows} == {"sham" if sham else "attempt"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("actions: {go: {up: {elbow: 45}}}", "elbow must be from -1.3 to 0.9"),
        ("actions: {go: {up: }}", "is not under 'poses'"),
        ("fusion: {roles: [enabel]}", "cannot hold 'enabel'"),
    ],
)
def test_a_mistake_in_the_profile_is_named(tmp_path, text, cause):
    (tmp_path / "own.yaml").write_text((share_dir() / "config" / "arm.yaml").read_text() + text)
    with pytest.raises(InputError, match=cause):
        load_profile(tmp_path / "own.yaml")


def test_a_sham_that_would_be_the_real_treatment_is_refused(tmp_path):
    (tmp_path / "own.yaml").write_text((share_dir() / "config" / "arm.yaml").read_text() + "choosing: {sham: yes}")
    with pytest.raises(InputError, match="needs 'log'"):
        load_profile(tmp_path / "own.yaml")
