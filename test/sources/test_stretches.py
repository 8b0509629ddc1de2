import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.sources.stretches import with_rest
from support.reading import events

CUES = Cue(5, 4, "1"), Cue(12, 4, "2"), Cue(16.5, 4, "1"), Cue(30, 4, "2")


def test_rest_is_the_time_between_cues_that_nothing_spoils():
    recording = Recording("a", (), CUES, 40, bad_marks=(Cue(23, 1, "BAD"),), spoilt=(Cue(22, 4, "1"),))
    (filled,), labels = with_rest([recording], {"1": "left"}, "gaps")
    assert [cue[:2] for cue in events(filled) if cue[2] == "rest"] == [(9, 3), (20.5, 1.5), (26, 4)]
    assert labels == {"rest": "rest", "1": "left"}


@pytest.mark.parametrize(("rest", "cause"), [("gaps", "no recording has 1 s between"), ("all", "cues, gaps")])
def test_rest_that_cannot_be_had_is_refused(rest, cause):
    with pytest.raises(InputError, match=cause):
        with_rest([Recording("a", (), CUES[1:3])], None, rest)
