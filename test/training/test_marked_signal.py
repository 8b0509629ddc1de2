"""Nothing is learnt from what a recording marks as bad."""

from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes import evaluate, train
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.signals.cortex import DARK
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.training.channels import unmarked
from bci_limb_nodes.training.emg_teacher import emg_annotations, teach
from bci_limb_nodes.training.nirs_teacher import cortex_frames
from support.reading import NIRS, noise
from support.sessions import session, stream_of


def marking(recording, *names):
    streams = [replace(each, bad=tuple(set(names) & set(each.info.channels))) for each in recording.streams]
    return replace(recording, streams=tuple(streams))


def test_a_model_lacks_a_bad_channel_and_takes_the_gaps_for_rest():
    run = replace(session(), cues=tuple(cue for cue in session().cues if cue.label != "rest"))
    first, second, *others = run.stream("eeg").info.channels
    with pytest.warns(InputWarning, match=f"marked bad are left out: {first}"):
        model = train([marking(run, first)], rest="gaps")
    assert (tuple(model.channels), model.classes[0]) == ((second, *others), "rest")
    with pytest.warns(InputWarning) as caught:
        evaluate(model, [marking(run, first, second)], rest="gaps")
    assert any(f"marks {second} as bad, which the model uses" in str(each.message) for each in caught)


def test_there_is_no_training_on_nothing_but_bad_channels():
    with pytest.raises(InputError, match="Every eeg channel is marked bad"):
        unmarked("eeg", ["C3"], [session(), marking(session(), "C3")])


def test_the_emg_teaches_neither_by_a_bad_channel_nor_in_a_bad_stretch():
    first, *others = session().stream("emg").info.channels
    with pytest.warns(InputWarning, match="marked bad"):
        muscles, (whole,), *_ = teach([marking(session(), first)], None)
    assert {muscle.channel for muscle in muscles} <= set(others)
    cut = emg_annotations(replace(session(), bad_marks=(Cue(40, 60, "BAD"),)), muscles)
    assert [any(cue.end_s > 40 and cue.onset_s < 100 for cue in each.cues) for each in (whole, cut)] == [True, False]


def test_a_nirs_pair_with_a_bad_channel_is_dark():
    names = (*NIRS.channels, "S1_D3 760", "S1_D3 850")
    recording = Recording("a", (stream_of(1e5 + noise(4, 300), names, 10.0, "nirs"),))
    frames = cortex_frames(marking(recording, "S1_D3 850"))
    assert (np.array([frame.verdicts for frame in frames[-20:]]) == DARK).mean(axis=0).tolist() == [0, 1]
