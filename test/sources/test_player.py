import numpy as np
import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.catalogue import open_source
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.player import Player
from bci_limb_nodes.sources.recording import Recording
from support.listening import Heard
from support.reading import EEG, stream_of
from support.sessions import samples_of, session


def test_every_sample_and_cue_comes_once_and_never_early():
    recording, heard = session(duration_s=12.0), Heard()
    player = Player(recording)
    for now_s in np.arange(0, 12.5, 0.37):
        assert not player.finished
        new = player.read(now_s)
        assert all((item.onset_s if isinstance(item, Cue) else item.newest_s) <= now_s for item in new)
        heard.items += new
        assert heard.end_index() == min(int(now_s * 125) + 1, 1500)
    assert player.finished and tuple(heard.cues) == recording.cues
    for kind in ("eeg", "emg", "nirs"):
        assert np.array_equal(heard.samples(kind), samples_of(recording.stream(kind)))


def test_a_long_gap_is_told_of_while_it_lasts():
    player = Player(Recording("gappy", (stream_of(EEG, (0, 125), (7500, 7750)),), ()))
    problems = [(player.read(now_s), player.problem)[1] for now_s in (0.5, 2.0, 60.5, 99.0)]
    assert problems == ["", "gappy: has a gap until 60 s, which is played as silence.", "", ""]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("usb:0", "no source called 'usb'. Choose from: file, brainflow, lsl, sim"),
        ("file:", "names no file"),
        ("file:absent.edf", "absent.edf: does not exist"),
        (__file__, "Write it as file:"),
        ("sim:mood=good", "'mood=good' is not understood"),
        ("sim:drift=2", "drift is 2"),
    ],
)
def test_a_bad_source_is_refused_with_the_remedy(spec, message):
    with pytest.raises(InputError, match=message):
        open_source(spec, ReadOptions())
