from dataclasses import replace

import pytest

from bci_limb_nodes import evaluate, train
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.sources.simulated import simulated_recording
from support.sessions import FLICKER, flicker_model, session


def test_flicker_is_decoded_with_a_true_rest_class():
    result = evaluate(flicker_model(), session(seed=2, classes=FLICKER))
    assert flicker_model().flicker_hz == {"13hz": 13, "17hz": 17, "21hz": 21}
    assert result.balanced_accuracy > 0.8 and result.wrong < 0.02


def test_a_minute_of_rest_is_enough_once_the_frequencies_are_set():
    looking = session(seed=2, classes=FLICKER)
    resting = replace(simulated_recording(seed=3, classes=("rest",), duration_s=60.0, eeg_channels=32), cues=())
    model = train(resting, decoder="ssvep", settings={"frequencies_hz": [13, 17, 21]})
    assert model.classes == FLICKER and "no movement was cued" in repr(model)
    result = evaluate(model, looking)
    assert result.balanced_accuracy > 0.6 and result.right > 0.3 > 10 * result.wrong


def test_classes_with_no_frequency_are_refused():
    with pytest.raises(InputError, match="frequency of its own for each of elbow_extend, elbow_flex"):
        train(session(), decoder="ssvep")


def test_real_flicker_is_decoded(recordings):
    *earlier, last = sorted((recordings / "flicker" / "p12").glob("*.fif"))
    assert evaluate(train(earlier, decoder="ssvep"), last).balanced_accuracy > 0.8
