import numpy as np
import pytest
from scipy import signal

from bci_limb_nodes.decoding.annotations import Annotations
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.simulated import SimulatedSource, simulated_recording
from bci_limb_nodes.sources.simulated.spec import open_simulated
from bci_limb_nodes.training.fit import train
from support.listening import Heard
from support.sessions import samples_of

SIDES = ("rest", "left", "right")


def eeg_of(**settings):
    return samples_of(simulated_recording(duration_s=4.0, **settings).stream("eeg"))


def heard_from(source, times_s):
    heard = Heard()
    heard.items = [item for now_s in times_s for item in source.read(now_s)]
    return heard


@pytest.fixture(scope="module")
def session():
    recording = simulated_recording(classes=SIDES, duration_s=200.0)
    stream = recording.stream("eeg")
    samples = samples_of(stream).astype(float)
    targets, _ = Annotations(recording.cues).label(np.arange(samples.shape[1]) / 125, SIDES)
    return dict(zip(stream.info.channels, samples - samples.mean(axis=1, keepdims=True), strict=True)), targets


def test_person_and_seed_alone_decide_the_signal():
    assert np.array_equal(eeg_of(person=1, seed=2), eeg_of(person=1, seed=2))
    assert not np.allclose(eeg_of(person=1, seed=2), eeg_of(person=1, seed=3))
    assert not np.allclose(eeg_of(person=1, seed=2), eeg_of(person=2, seed=2))


def test_the_source_does_not_replay_the_default_recording():
    assert not np.allclose(heard_from(open_simulated("", ReadOptions()), [3.995]).samples(), eeg_of())


def test_when_the_source_is_read_changes_nothing():
    often, once = heard_from(SimulatedSource(), np.linspace(0, 9, 101)), heard_from(SimulatedSource(), [9.0])
    assert often.cues == once.cues and len(once.cues) == 2
    for kind in ("eeg", "emg", "nirs"):
        assert np.array_equal(often.samples(kind), once.samples(kind))


def test_a_person_who_is_told_to_flex_tenses_the_biceps():
    source = SimulatedSource(cued=False)
    source.follow(Cue(2.0, 3.0, "elbow_flex"))
    emg = heard_from(source, [5.0]).samples("emg")
    assert emg[0, 1500:].std() > 5 * max(emg[0, :1000].std(), emg[1, 1500:].std())


def test_rhythms_weaken_over_the_opposite_hemisphere(session):
    channels, targets = session
    sections = signal.butter(4, (8, 26), "bandpass", fs=125, output="sos")
    for active, idle, target in (("C4", "C3", 1), ("C3", "C4", 2)):
        bands = (signal.sosfilt(sections, channels[name]) for name in (active, idle))
        own, other = (band[targets == target].var() / band[targets == 0].var() for band in bands)
        assert 0.15 < own < 0.7 and other > own + 0.15


def test_the_eeg_has_a_falling_background_hum_blinks_and_volume_conduction(session):
    channels, _ = session
    power = signal.welch(channels["C3"], 125, nperseg=125)[1]
    assert power[2] > 5 * power[40] and power[50] > 10 * power[45] and power[10] > power[6]
    assert channels["Fp1"].max() > 2 * channels["Pz"].max()
    assert np.corrcoef(channels["C3"], channels["C1"])[0, 1] > np.corrcoef(channels["C3"], channels["C4"])[0, 1] + 0.1


@pytest.mark.parametrize("person", [0, 1])
def test_five_classes_are_hard_but_learnable(person):
    model = train([simulated_recording(person=person)])
    assert len(model.layout.classes) == 5 and 0.7 <= model.score.balanced_accuracy <= 0.9
