import numpy as np
import pytest

from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.decoding.gestures.glances import GlanceDetector
from bci_limb_nodes.decoding.gestures.scoring import GestureScorer
from bci_limb_nodes.evaluation.assessment import assess
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.simulated.gestures import gesture_recording
from bci_limb_nodes.training.fit import train
from support.gestures import commands, gesture_model
from support.sessions import samples_of

TIMES_S = np.arange(2500) / 250


def found(samples):
    """The time of each glance, and its height in the first channel. The filters' own ripples are left out."""
    detector, glances = GlanceDetector(Layout(("",) * len(samples), 250.0, ())), []
    for number, hop in enumerate(np.split(samples.astype(float), samples.shape[1] // 20, axis=1), 1):
        if np.abs((features := detector.push(hop, None))[2:]).max() > 20:
            glances.append((0.08 * number - features[0], features[14]))
    return np.reshape(glances, (-1, 2))


def looks(*spans):
    noise = np.random.default_rng(0).normal(0.0, 5.0, (2, len(TIMES_S))) + 300 * np.sin(100 * np.pi * TIMES_S) + 5e4
    return noise + [[1], [0]] * sum(
        (uv * ((start < TIMES_S) & (end > TIMES_S)) for start, end, uv in spans), 0 * TIMES_S
    )


@pytest.mark.parametrize(
    ("spans", "expected"),
    [
        ([(2.0, 2.4, 300), (3.0, 3.4, 300)], [(2.2, 300), (3.2, 300)]),
        ([(2.0, 5.0, 300)], []),
        ([(2.0, 4.0, 300), (4.4, 4.8, 300)], [(4.6, 300)]),
        ([(2.0, 10.0, 300), (4.0, 4.4, -300)], [(4.2, -300)]),
        ([(2.001, 2.005, 3000)], []),
    ],
    ids=["two glances", "a long look", "a glance after a look", "a glance from a new place", "one wild sample"],
)
def test_only_a_quick_way_there_and_back_is_a_glance(spans, expected):
    np.testing.assert_allclose(found(looks(*spans)), np.reshape(expected, (-1, 2)), rtol=0.08)


@pytest.mark.parametrize(
    ("protocol", "decoder"), [("keyboard", "gaze-eog"), ("keyboard", "gaze-eeg"), ("keyboard_qwerty", "gaze-eog")]
)
def test_glances_are_recognised_and_ordinary_blinks_are_not(protocol, decoder):
    model = gesture_model(protocol, decoder)
    classes = model.layout.classes
    assert assess(model, [gesture_recording(classes, 60 // len(classes), seed=1)]).metrics.score.right >= 0.88
    assert len(commands(model, gesture_recording(classes, 0, 120, seed=2))) <= 2


def test_real_trials_are_learnt_from_their_file(recordings):
    model = train([open_recording(recordings / "gaze" / "trials.csv", ReadOptions(165.0))], decoder="gaze-eog")
    assert model.layout.classes == ("rest", "blink", "down", "left", "right", "up")
    assert model.score.n_cues == 100 and model.score.right >= 0.9
    assert "without cues of rest" in model.describe()[-1]


def test_real_blinks_are_found_and_jaw_clenches_are_not(recordings):
    # Model-labelled, from a plot of the signal.
    blinks_s = [4.3, 4.95, 5.15, 5.35, 5.6, 5.8, 6.0, 6.2, 13.9, 15.4, 15.65, 15.85, 16.05, 16.25, 16.45]
    glances = found(samples_of(open_recording(recordings / "formats" / "openbci_gui_v6_cyton.txt").stream("eeg")))
    np.testing.assert_allclose(glances[:, 0], blinks_s, atol=0.1)
    assert (glances[:, 1] < -50).all()


def test_a_cue_is_judged_by_a_wrong_gesture_before_a_right_one():
    targets, cues = np.array([1, 1, 1, 2, 2, 0, 0, -1]), np.array([0, 0, 0, 1, 1, 2, 2, -1])
    commands, cued = np.array([1, -1, 2, -1, 2, -1, -1, 1]), cues >= 0
    rows = targets[cued], cues[cued], commands[cued], commands[cued], np.array([True, False, False])
    assert GestureScorer().judged(*rows)[3].tolist() == commands[[2, 4, 5]].tolist()
