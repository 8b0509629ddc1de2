from dataclasses import replace

import pytest

from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.evaluation.comparison import as_lines, compare
from bci_limb_nodes.training.fit import train
from support.rhythms import rhythms
from support.sessions import altered, model_of


def fit(name):
    if name == "faulty":
        raise ZeroDivisionError("in its code")
    if name == "absent":
        raise InputError("Install torch.")
    accuracy = float(name)
    score = replace(model_of().score, balanced_accuracy=accuracy, low=accuracy - 0.1, high=accuracy + 0.1)
    return replace(model_of(), score=score)


def test_the_best_come_first_and_failures_keep_a_row():
    entries = compare(["faulty", "0.5", "absent", "0.8", "0.75"], fit)
    assert [entry.decoder for entry in entries] == ["0.8", "0.75", "0.5", "faulty", "absent"]
    text = "\n".join(as_lines(entries))
    assert "in its code" in text and "Install torch." in text and "too few to tell 0.8 from 0.75.\n" in text


def test_no_winner_is_named_among_decoders_at_chance():
    assert "No decoder is better than chance" in as_lines(compare(["0.4", "0.3"], fit))[-1]


def test_it_fails_if_every_decoder_does():
    with pytest.raises(InputError, match="Install torch"):
        compare(["absent", "faulty"], fit)


def test_a_fault_in_the_recordings_is_told_once():
    flat = altered(rhythms(1), change=lambda samples: samples * [[1], [0], [1], [1]])
    with pytest.warns(InputWarning, match="left out: C1") as caught:
        compare(["riemann", "csp-lda"], lambda name: train([flat], decoder=name))
    assert len(caught) == 1
