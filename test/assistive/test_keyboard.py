import pytest

from bci_limb_nodes.assistive.keyboard import Keyboard
from bci_limb_nodes.assistive.tasks import SENTENCE, Typing
from bci_limb_nodes.robots.assistive import load_assistive_profile


def after(actions, name="keyboard"):
    keyboard = Keyboard(load_assistive_profile(name))
    for action in actions.split():
        keyboard.act(action, 0.0)
    return keyboard


@pytest.mark.parametrize(
    ("actions", "text"),
    [
        ("right select up select up up select", "tea"),
        ("right select left select down select down select down select", ""),
        ("select select", ""),
        ("right " * 9 + "select " + "up " * 9 + "select", "fa"),
    ],
    ids=["a word", "backspace", "stray blinks", "the edges"],
)
def test_four_directions_and_a_blink_type(actions, text):
    assert after(actions).text == text


def test_one_glance_types_a_key_of_the_spread_keyboard():
    assert after("h o backspace i space u", "keyboard_qwerty").text == "hi u"


@pytest.mark.parametrize(("name", "mistake"), [("keyboard", "up select left"), ("keyboard_qwerty", "x")])
def test_the_simulated_person_mends_a_mistake(name, mistake):
    keyboard, task = after(mistake, name), Typing()
    while not task.done:
        text = keyboard.text
        keyboard.act(task.wish(keyboard.view()), 0.0)
    assert text == SENTENCE
