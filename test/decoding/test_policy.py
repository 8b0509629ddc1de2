from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.decoding.catalogue import decoder_class
from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.decoding.gate import GatePolicy
from bci_limb_nodes.decoding.policy import CLOSED, NO_MOVEMENT, HeldOut

LAYOUT = Layout(("C3",), 250.0, ("rest", "left", "right"))
LEFT, RIGHT, REST = [0.1, 0.8, 0.1], [0.1, 0.1, 0.8], [0.8, 0.1, 0.1]


def gate(threshold, dwell_s=0.0):
    return GatePolicy(threshold=threshold).start(LAYOUT, dwell_s)


@pytest.mark.parametrize(
    ("probabilities", "command"),
    [
        (LEFT, 1),
        (RIGHT, 2),
        (REST, NO_MOVEMENT),
        ([0.3, 0.65, 0.05], NO_MOVEMENT),
        ([0.05, 0.65, 0.3], NO_MOVEMENT),
        ([float("nan")] * 3, NO_MOVEMENT),
    ],
)
def test_only_a_movement_that_is_clearly_ahead_passes(probabilities, command):
    assert gate(0.75).step(np.log(probabilities))[1] == command


def test_the_probability_that_is_needed_rises_with_the_rival():
    policy = gate(0.75)
    policy.step(np.log([0.25, 0.6, 0.15]))
    assert policy.needed == pytest.approx(0.75)


def test_a_closed_gate_refuses_even_certainty():
    assert gate(CLOSED).step(np.array([0.0, 1000.0, 0.0]))[1] == NO_MOVEMENT


def test_dwell_swallows_a_brief_command_and_delays_the_start_of_a_long_one_but_not_its_end():
    policy = gate(0.75, dwell_s=0.25)
    rows = [LEFT] * 4 + [REST] + [RIGHT] * 6 + [REST] + [LEFT] * 3 + [None] + [LEFT] * 3
    commands = [policy.step(row and np.log(row))[1] for row in rows]
    assert commands == [NO_MOVEMENT] * 9 + [2, 2] + [NO_MOVEMENT] * 8


@pytest.mark.parametrize("name", ["imagery", "riemann", "emg", "two-site", "ssvep", "nirs", "csp-lda"])
def test_a_decoder_takes_false_starts_only_if_its_gate_is_set_by_them(name):
    layout, targets = Layout(("C3", "C4"), 125.0, ("rest", "13hz", "17hz")), np.arange(600) // 50 % 3
    scores, cues, nothing = (
        np.eye(3)[targets] + np.random.default_rng(0).normal(size=(600, 3)),
        np.arange(600) // 50,
        np.zeros(600, bool),
    )
    rows = HeldOut(layout, scores, scores, nothing, targets, cues, cues, targets > 0, nothing, nothing, np.zeros(600))
    decoder = decoder_class(name)(layout)
    loose, strict = (decoder.fit_policy(replace(rows, false_starts=rate)).threshold for rate in (30.0, 0.01))
    assert (strict > loose) == decoder.takes_false_starts
