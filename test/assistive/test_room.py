import numpy as np
import pytest

from bci_limb_nodes.assistive.room import RoomMenu
from bci_limb_nodes.robots.assistive import load_assistive_profile


def run(selections_s, until_s):
    menu = RoomMenu(load_assistive_profile("room"))
    for tenth in range(round(10 * until_s) + 1):
        menu.act("select" if np.isclose(tenth / 10, selections_s).any() else "", tenth / 10)
    return menu


def switched_on(menu):
    return [device.key for device in menu.devices if device.on]


def test_the_menu_steps_every_two_seconds():
    lit = [run([], time_s).view()["lit"] for time_s in (1.9, 2.1, 4.1, 6.1)]
    assert lit == ["living room", "bedroom", "kitchen", "living room"]


@pytest.mark.parametrize(
    ("selections_s", "on", "room"),
    [
        ([3.5, 7.0], ["bedroom/lamp"], "bedroom"),
        ([4.5, 9.0], ["bedroom/lamp"], "bedroom"),
        ([3.5, 7.0, 10.5], [], "bedroom"),
        ([3.5, 7.0, 7.5], ["bedroom/lamp"], ""),
    ],
    ids=["on", "recognised after the step", "off again", "one gesture too many"],
)
def test_a_room_and_then_a_device_is_selected(selections_s, on, room):
    menu = run(selections_s, 11.0)
    assert (switched_on(menu), menu.view()["room"]) == (on, room)


def test_a_room_in_which_nothing_is_chosen_is_left():
    assert [run([1.0], time_s).view()["room"] for time_s in (13.0, 14.0)] == ["living room", ""]


def test_a_lost_signal_pauses_the_menu_and_leaves_the_lamp_on():
    menu = run([1.0, 4.5], 8.0)
    menu.let_go()
    assert menu.view()["lit"] is None
    menu.act("select", 8.1)
    assert switched_on(menu) == ["living room/lamp"] and menu.view()["lit"] == "back"
