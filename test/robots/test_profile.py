import random
from contextlib import suppress

import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import open_driver
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.limits import Limits
from bci_limb_nodes.robots.profile import load_profile, profile_names
from support.limbs import elbow_profile, write_profile

ARM = load_profile("arm")
TEXT = ARM.path.read_text()


def refusal(path):
    with pytest.raises(InputError) as caught:
        load_profile(path)
    return str(caught.value)


@pytest.mark.parametrize("name", profile_names())
def test_every_profile_takes_the_classes_of_public_data(name):
    profile = load_profile(name)
    profile.check_classes(["rest", "left", "right"])
    assert profile.classes["left"] == {joint: -drive for joint, drive in profile.classes["right"].items()} != {}
    assert not profile.cautions


def test_limits_come_from_the_urdf():
    assert [joint.name for joint in ARM.joints] == ["elbow", "wrist", "forearm_rotation", "grasp"]
    assert load_profile("exoskeleton").joints[0].limits == Limits(-0.15, 0.15, 0.1, "m", effort=60)


def test_a_class_without_a_meaning_is_named():
    with pytest.raises(InputError, match="class feet should move"):
        ARM.check_classes(["left", "feet"])


def test_a_calibration_converts_both_ways_and_keeps_to_its_range(tmp_path):
    wiring = {"channel": 2, "direction": -1, "zero": 1400, "scale": 400, "range": [1000, 2000]}
    servo = elbow_profile(tmp_path, servo=wiring).joints[0].actuator
    assert [servo.to_device(position) for position in (0.5, 9, -9)] == [1200, 1000, 2000]
    assert servo.from_device(1600) == -0.5


def test_a_single_valve_is_said_not_to_hold(tmp_path):
    path = write_profile(tmp_path, {"slide": {"valve": {"channel": 0}}}, "exoskeleton.urdf.xacro")
    (caution,) = load_profile(path).cautions
    assert "slide has a single valve, so it cannot hold" in caution


@pytest.mark.parametrize("law", [{"name": "proportional"}, {"name": "velocity", "speed": 0.02}])
def test_a_law_that_would_not_open_the_valves_is_refused(tmp_path, law):
    slide = {"law": law, "valves": {"positive": 0, "negative": 1}}
    path = write_profile(tmp_path, {"slide": slide}, "exoskeleton.urdf.xacro")
    assert "joints.slide.law must be velocity for valves" in refusal(path)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("version: 1", "version: 2", "line 2: version is 2, but this release reads version 1"),
        ("version: 1", "", "version is missing"),
        ("arm.urdf.xacro", "leg.urdf", "line 3: urdf names 'leg.urdf', which was not found"),
        ("  elbow:", "  elbw:", "line 6: joints.elbw is not a revolute or prismatic joint"),
        ("  grasp:\n", "  grasp_thumb:\n", "joints.grasp_thumb is not a revolute or prismatic joint"),
        ("  wrist:", "  elbow:", "line 10: joints.elbow is given twice"),
        ("speed: 0.7", "sped: 0.7", "line 7: joints.elbow.law.sped is not a setting. Did you mean speed?"),
        ("speed: 0.7", "speed: 7", "joints.elbow.law.speed must be from 0 to 1.5, not 7"),
        ("speed: 0.7", "speed: 0", "joints.elbow.law.speed must be more than 0"),
        ("speed: 0.7", "speed: .nan", "joints.elbow.law.speed must be a number"),
        ("speed: 0.7", "speed: 40 deg", "with no unit, not '40 deg'"),
        ("name: velocity", "name: fuzzy", "joints.elbow.law.name cannot be 'fuzzy'"),
        ("direction: 1, zero: 1590", "direction: 0, zero: 1590", "joints.elbow.servo.direction must be 1 or -1"),
        ("zero: 1590", "zero: 1900", "joints.elbow.servo.range is 1000 to 2000, but the limits in the URDF need"),
        ("[1000, 2000]", "[2000, 1000]", "joints.elbow.servo.range must go from lowest to highest"),
        ("[1000, 2000]", "[0, 1023]", "joints.elbow.servo.range must be from 400 to 2600"),
        ("servo: {channel: 1", "servo: {channel: 0", "joints.wrist uses channel 0, which elbow already uses"),
        ("servo: {channel: 1", "servo: {channel: 1.5", "joints.wrist.servo.channel must be a whole number"),
        ("  elbow:", "  elbow:\n    home: 2", "joints.elbow.home must be from -1.3 to 0.9"),
        ("  elbow:", "  elbow:\n    valve: {channel: 0}", "joints.elbow.valve cannot stand beside servo"),
        ("rest: {}", "rest: {elbow: 1}", "classes.rest must move nothing"),
        ("left: {elbow: -1}", "left: {knee: -1}", "classes.left.knee is not one of this profile's joints"),
        ("left: {elbow: -1}", "left: {elbow: -2}", "classes.left.elbow must be from -1 to 1"),
        ("  elbow:", "\telbow:", "line 6: is not valid YAML"),
    ],
)
def test_a_mistake_is_refused_with_its_key_and_the_reason(tmp_path, old, new, told):
    path = tmp_path / "mine.yaml"
    path.write_text(TEXT.replace(old, new, 1))
    message = refusal(path)
    assert message.startswith(str(path)) and told in message


@pytest.mark.parametrize("name", ["leg", "", "~nobody-at-all/arm.yaml", "a" * 5000, "nul\0"])
def test_an_unknown_profile_is_refused_with_the_choices(name):
    assert "Choose from arm, exoskeleton, finger" in refusal(name)


def test_a_huge_file_is_refused_unread(tmp_path):
    (tmp_path / "big.yaml").write_text("[" * 200_000)
    assert "is larger than 100 kB" in refusal(tmp_path / "big.yaml")


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\t\n").encode(),
        TEXT.replace("  ", "\N{NO-BREAK SPACE}" * 2).encode(),
        TEXT.replace("-1", "\N{MINUS SIGN}1").encode(),
        f"# 450 µs for 57°\n{TEXT}".encode("cp1252"),
    ],
    ids=["bom", "utf-16", "crlf", "trailing tabs", "no-break spaces", "minus sign", "windows-1252"],
)
def test_a_profile_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "mine.yaml").write_bytes(content)
    profile = load_profile(tmp_path / "mine.yaml")
    assert (profile.joints, profile.classes) == (ARM.joints, ARM.classes)


def damage(content, rng):
    scraps = [
        b"",
        b"-",
        b":",
        b"{",
        b"]",
        b"\n",
        b"\0",
        b"\xff",
        b"*a",
        b"&a ",
        b"!!set ",
        b"1e999",
        b"nan",
        b'"',
        b"0",
    ]
    for _ in range(rng.randint(1, 3)):
        start, other = rng.randrange(len(content)), rng.randrange(len(content))
        scrap = rng.choice([*scraps, content[other : other + 30]])
        content = content[:start] + scrap + content[start + rng.choice([0, 1, 4, 40]) :]
    return content


def test_a_damaged_profile_is_refused_or_is_still_sound(tmp_path, monkeypatch):
    monkeypatch.setattr(urdf, "expand", lambda *_: ARM.description)  # For speed; the next test damages the URDF.
    rng, path, n_loaded = random.Random(4), tmp_path / "damaged.yaml", 0
    for _ in range(400):
        path.write_bytes(damage(TEXT.encode(), rng))
        with suppress(InputError):
            profile = load_profile(path)
            n_loaded += 1
            assert all(joint.limits.clip(joint.home) == joint.home for joint in profile.joints)
            assert all(-1 <= drive <= 1 for drives in profile.classes.values() for drive in drives.values())
    assert 0 < n_loaded < 200


def test_a_damaged_urdf_is_refused_or_still_simulates(tmp_path):
    rng, n_loaded = random.Random(5), 0
    description = urdf.expand(share_dir() / "urdf" / "finger.urdf.xacro").encode()
    path = write_profile(tmp_path, {"finger": {}}, "damaged.urdf")
    for _ in range(150):
        (tmp_path / "damaged.urdf").write_bytes(damage(description, rng))
        with suppress(InputError):
            assert open_driver("sim", load_profile(path)).poll(0.0).positions.keys() == {"finger"}
            n_loaded += 1
    assert 0 < n_loaded < 100
