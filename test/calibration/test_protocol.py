import random
from collections import Counter
from contextlib import suppress
from itertools import pairwise

import pytest

from bci_limb_nodes.calibration import protocol as protocols
from bci_limb_nodes.calibration.mimic import Mimic
from bci_limb_nodes.calibration.plan import plan_steps
from bci_limb_nodes.calibration.protocol import load_protocol, protocol_names
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.signals.blocks import is_resting
from support.line_damage import damage

OWN = """version: 1
decoder: csp-lda
baselines: {rest_s: 10, effort_s: 2}
rounds: 3
cue_s: 4
rest_s: [2, 3]
steps:
  grasp: {say: Hand schließen, hint: Fest}
  release: {cue_s: 5, pose: {grasp: -0.5}}
  blink: {learn: no}
"""


def plan(*arguments, seed=0, **overrides):
    return plan_steps(load_protocol(*arguments, **overrides), random.Random(seed))


@pytest.fixture
def own(tmp_path):
    def write(content):
        (tmp_path / "own.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / "own.yaml")

    return write


def test_the_standard_protocol_gives_baselines_and_then_balanced_rounds_in_random_order():
    steps = plan()
    movements = [step for step in steps if step.label and not is_resting(step.label)]
    assert {"idle:talking", "idle:eyes_closed"} < {step.label for step in steps}
    assert (steps[0].label, steps[0].duration_s) == ("rest", 20)
    assert all("Maximum effort" in step.hint for step in movements[:4])
    rounds = [tuple(step.label for step in movements[at : at + 4]) for at in range(4, len(movements), 4)]
    assert len(rounds) == 8 and len(set(rounds)) > 1
    assert all(set(each) == {"elbow_flex", "elbow_extend", "wrist_flex", "wrist_extend"} for each in rounds)
    assert not any(one in movements and other in movements for one, other in pairwise(steps))
    assert steps != plan(seed=1)


def test_aasteds_protocol_cues_his_six_tasks_equally_often():
    counts = Counter(step.label for step in plan("aasted") if step.label not in ("", "rest"))
    assert counts == dict.fromkeys(("elbow_flex", "elbow_extend", "wrist_flex", "wrist_extend", "pronate", "grasp"), 9)


def test_larows_protocol_is_seven_sets_of_three_minutes_with_two_minutes_between():
    one_set = [("left", 20), ("hold", 20), ("right", 20)] * 3
    assert [(step.label, step.duration_s) for step in plan("larow")] == [*one_set, ("", 120)] * 6 + one_set


def test_the_finger_on_screen_goes_through_noels_eight_events_at_one_a_second():
    protocol, steps = load_protocol("noel"), plan("noel")
    mimic, limits = Mimic(protocol.joints, steps), protocol.profile.joints[0].limits
    assert {step.duration_s for step in steps if step.label} == {1}
    ends = [mimic.pose(number, 1.0)["finger"] for number in range(8)]
    assert ends == pytest.approx([0, limits.upper, limits.upper, 0, 0, limits.lower, limits.lower, 0])
    assert 0 < mimic.pose(1, 0.5)["finger"] < limits.upper
    assert [step.label for step in protocol.steps if step.learn] == ["rest", "extend"]


@pytest.mark.parametrize("name", protocol_names())
def test_the_limb_on_screen_never_jumps_or_leaves_its_travel(name):
    joints, steps = load_protocol(name).joints, plan(name)
    mimic = Mimic(joints, steps)
    for number, step in enumerate(steps[:-1]):
        pose = mimic.pose(number, step.duration_s)
        assert pose == pytest.approx(mimic.pose(number + 1, 0.0))
        assert all(pose[joint.name] == pytest.approx(joint.limits.clip(pose[joint.name])) for joint in joints)


def test_classes_and_rounds_override_the_file():
    steps = plan("aasted", classes=["grasp", "release", "rest"], n_rounds=1)
    assert Counter(step.prompt for step in steps if step.pose.get("grasp")) == {"Close your hand": 3, "Release": 3}
    with pytest.raises(InputError, match="has no class 'wave'"):
        load_protocol(classes=["wave"])


def test_a_protocol_in_a_code_page_is_warned_of(own):
    with pytest.warns(InputWarning, match="line 8: is not UTF-8"):
        load_protocol(own(OWN.replace("Hand schließen", "\u0436\u043c\u0438").encode("cp1251")))


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
@pytest.mark.parametrize("content", [OWN, OWN.replace("\n", "\r\n").encode("utf-16"), OWN.encode("cp1252")])
def test_a_labs_own_protocol_reads_the_same_however_it_was_saved(own, content):
    protocol = load_protocol(own(content))
    assert (protocol.name, protocol.decoder, protocol.n_rounds, protocol.rest_s) == ("own", "csp-lda", 3, (2, 3))
    assert [(step.prompt, step.duration_s, step.pose, step.learn) for step in protocol.steps] == [
        ("Hand schließen", 4, {"grasp": 1}, True),
        ("Release", 5, {"grasp": -0.5}, True),
        ("Blink", 4, {}, False),
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2", "line 1: version is 2"),
        ("rounds", "round", "Did you mean rounds"),
        ("rounds: 3", "rounds: 1", "only once"),
        ("rounds: 3", "rounds: 99999", "from 1 to 200"),
        ("csp-lda", "magic", "line 2: decoder cannot be 'magic'"),
        ("rest_s: [2, 3]", "", "cues no rest"),
        ("learn: no", "", "line 10: steps.blink is not a class of the profile arm"),
        ("pose: {grasp", "pose: {knee", "knee is not a joint"),
        ("cue_s: 4", "cue_s: 0", "cue_s must be from"),
    ],
)
def test_a_mistake_is_refused_before_anyone_is_cued(own, old, new, message):
    with pytest.raises(InputError, match=message):
        load_protocol(own(OWN.replace(old, new)))


def test_a_damaged_protocol_is_refused_or_can_still_be_given(own, monkeypatch):
    arm, rng, n_loaded = load_profile("arm"), random.Random(1), 0
    monkeypatch.setattr(protocols, "load_any_profile", lambda *_, **__: arm)  # For speed.
    monkeypatch.setattr(protocols, "decoder_names", lambda: ["csp-lda"])
    for _ in range(300):
        with suppress(InputError):
            steps = plan(own(damage(OWN.encode(), rng)))
            n_loaded += 1
            assert all(step.duration_s > 0 and step.prompt for step in steps)
    assert 0 < n_loaded < 200


def test_a_protocol_gives_the_decoder_its_settings(tmp_path):
    text = "{version: 1, rounds: 2, cue_s: 4, rest_s: [3, 4], decoder: riemann, settings: {%s}}"
    (path := tmp_path / "own.yaml").write_text(text % "penalty: 2, bands_hz: [[8, 12], [18, 26]]")
    assert load_protocol(str(path)).settings == {"penalty": 2.0, "bands_hz": [[8.0, 12.0], [18.0, 26.0]]}
    path.write_text(text % "penalty: high")
    with pytest.raises(InputError, match=r"line 1: settings\.penalty must be like 5"):
        load_protocol(str(path))
