import numpy as np
import pytest

from bci_limb_nodes.control.choosing import Chooser, Signal

OPTIONS = ("cup", "book", "door")
HOP_S = 0.08


def choose(movements, separation, wanted, rng, paced=False, limit_s=600.0):
    """A person whose signal is normal, stays the same for a second, and comes 0.6 s late."""
    chooser, wishes = Chooser(OPTIONS, Signal(movements, 1.0, 0.5), [0.05] * 3, paced), [""] * 8
    for step in range(round(limit_s / HOP_S)):
        if step % 12 == 0:
            noise = rng.normal(size=len(movements))
        wishes.append(chooser.class_for(wanted))
        meant = np.array([name == wishes[-8] for name in movements])
        if choice := chooser.step((separation * (separation * (meant - 0.5) + noise)).tolist(), HOP_S):
            return choice, step * HOP_S
    return None, limit_s


@pytest.mark.parametrize(("movements", "mode"), [("abc", "direct"), ("ab", "step"), ("a", "scan")])
def test_a_weak_signal_is_slower_and_not_more_wrong(movements, mode):
    assert Chooser(OPTIONS, Signal(tuple(movements), 1.0, 0.5), [0.05] * 3).mode == mode
    rng, times_s = np.random.default_rng(0), []
    for separation in (3.0, 1.0):
        results = [(wanted, *choose(tuple(movements), separation, wanted, rng)) for wanted in OPTIONS * 30]
        assert np.mean([wanted != choice for wanted, choice, _ in results]) <= 0.08
        times_s.append(np.median([time_s for *_, time_s in results]))
    assert times_s[1] > 2 * times_s[0]


@pytest.mark.parametrize("lead", [-4.0, 0.5, 40.0])
def test_no_steady_signal_makes_a_paced_choice_but_a_deliberate_one_does(lead):
    chooser = Chooser(OPTIONS[:2], Signal(("a",), 1.0, 0.5), [0.0025] * 2, paced=True)
    assert not any(chooser.step([lead], HOP_S) for _ in range(20_000))
    assert choose(("a",), 3.0, "book", np.random.default_rng(0), paced=True)[0] == "book"
