import json
import random
from contextlib import suppress

import pytest

from bci_limb_nodes.assistive.catalogue import check_model, open_device
from bci_limb_nodes.assistive.simulated_chair import SimulatedChair
from bci_limb_nodes.calibration.demo import with_gestures
from bci_limb_nodes.calibration.protocol import load_protocol
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.assistive import load_assistive_profile
from bci_limb_nodes.robots.profile import load_profile, profile_names
from support.line_damage import damage

NAMES = profile_names("aids")


def copy_of(name, tmp_path, old="", new="", encoding="utf-8"):
    text = load_assistive_profile(name).path.read_text()
    assert old in text
    (path := tmp_path / "own.yaml").write_text(text.replace(old, new), encoding, newline="\r\n")
    return path


@pytest.mark.parametrize("name", NAMES)
def test_each_aid_has_a_protocol_whose_model_can_work_it(name):
    protocol = load_protocol(profile_name=name)
    assert protocol.name == name
    check_model(protocol.profile, [step.label for step in protocol.steps])
    with pytest.raises(InputError, match="the model has no class for"):
        check_model(protocol.profile, ["left", "right"])
    with pytest.raises(InputError, match="needs a limb's"):
        load_profile(name)


def test_the_simulated_person_can_make_every_gesture_of_an_aid():
    assert with_gestures("sim:person=2", "", "room", ()) == "sim:classes=rest+nod_down+blink,person=2"
    assert [with_gestures(*each, ()) for each in (("sim", "", "arm"), ("lsl:eeg", "", "room"))] == ["sim", "lsl:eeg"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_labs_own_room_reads_as_it_was_saved(tmp_path, encoding):
    path = copy_of("room", tmp_path, "kitchen", "Küche", encoding)
    assert open_device(load_assistive_profile(path)).devices[4].key == "Küche/light"
    assert load_protocol(profile_name=str(path)).decoder == "head"


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("wheelchair", "  speed: 0.5", "  speed: 5", "wheelchair.speed must be from 0 to 1.7"),
        ("wheelchair", "  nod_down: stop", "", "no gesture for stop"),
        ("wheelchair", "turn_left: left", "rest: go", "classes.rest must do nothing"),
        ("wheelchair", "braking", "breaking", "Did you mean braking"),
        ("keyboard", "backspace", "=", "has no backspace"),
        ("keyboard", " t  s ", " t  t ", "is there twice"),
        ("keyboard", "  blink: select", "", "needs a gesture for each of"),
        ("keyboard_qwerty", "key_a: a", "key_a: up", "cannot be 'up'"),
        ("room", "output: 1", "output: 0", "uses output 0, as living room/lamp does"),
        ("room", "radio", "back", "cannot be called back"),
        ("room", "aid: room", "aid: oven", "Choose from: wheelchair"),
    ],
)
def test_a_mistake_is_refused_with_its_line(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=rf"own.yaml, line \d+: .*{message}"):
        open_device(load_assistive_profile(copy_of(name, tmp_path, old, new)))


def test_a_chair_without_wheels_cannot_be_simulated(tmp_path):
    with pytest.raises(InputError, match="a joint left_wheel"):
        SimulatedChair(load_assistive_profile(copy_of("wheelchair", tmp_path, "wheelchair.urdf", "arm.urdf")))


@pytest.mark.parametrize("name", NAMES)
def test_a_damaged_profile_is_refused_or_still_works(name, tmp_path, monkeypatch):
    monkeypatch.setattr(urdf, "expand", lambda *_: "")  # For speed.
    rng, path, n_loaded = random.Random(8), tmp_path / "damaged.yaml", 0
    text = load_assistive_profile(name).path.read_bytes()
    for _ in range(200):
        path.write_bytes(damage(text, rng))
        with suppress(InputError):
            aid = open_device(load_assistive_profile(path))
            n_loaded += 1
            for time_s in range(20):
                aid.act(rng.choice(list(aid.actions.values())), time_s)
            json.dumps(aid.view(), allow_nan=False)
    assert 0 < n_loaded < 200
