import numpy as np
import pytest

from bci_limb_nodes.decoding.evidence import EvidencePolicy
from bci_limb_nodes.decoding.layout import Layout
from bci_limb_nodes.decoding.policy import NO_MOVEMENT

LAYOUT = Layout(("C3",), 125.0, ("rest", "a", "b"))


def commands(leads, doubt=0.0, **fields):
    policy = EvidencePolicy(threshold=0.88, **fields).start(LAYOUT)
    steps = [policy.step(np.array([0.0, *row]), doubt) for row in leads]
    assert all(command in (NO_MOVEMENT, probabilities.argmax()) for probabilities, command in steps)
    return [command for _, command in steps]


def test_the_gate_opens_high_and_closes_low():
    leads = [(lead, -5) for lead in (1.5, 2.1, 1.5, 0.6, 2.1, 0.4, 1.5)]
    assert commands(leads) == [NO_MOVEMENT, 1, 1, 1, 1, NO_MOVEMENT, NO_MOVEMENT]


def test_doubt_between_two_movements_starts_neither_and_does_not_end_one():
    assert commands([(3, 2.9), (3, 2), (3, 3.1)]) == [NO_MOVEMENT, 1, 1]


@pytest.mark.parametrize("doubt", [3.0, np.inf])
def test_an_unfamiliar_signal_needs_more_evidence(doubt):
    assert commands([(2.5, -5)], doubt) == [NO_MOVEMENT]


def test_a_movement_on_the_way_to_another_does_not_start():
    passing = [(5, -5)] * 3 + [(-5, 5)] * 2 + [(-5, -5)] * 9 + [(-5, 5)] * 2
    assert commands(passing, confirm_s=0.07, change_s=0.15) == [NO_MOVEMENT, 1, 1] + [NO_MOVEMENT] * 12 + [2]


def test_a_run_begins_with_the_gate_of_a_long_rest():
    fields = {"memory_s": 60.0, "long_rest": 2.0, "moving": 0.0, "separation": 3.0}
    moved = np.array(commands([(3, -5)] * 150, **fields)) != NO_MOVEMENT
    assert not moved[: round(5 / LAYOUT.hop_s)].any() and moved[round(10 / LAYOUT.hop_s) :].all()
