from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.fusion import Fusion
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.robots.fusion import FusionSettings
from bci_limb_nodes.signals.blocks import Block
from support.muscles import band_model
from support.rhythms import pieces
from support.sessions import altered, model_of, samples_of, session

TEST = session(seed=2, duration_s=60.0)


def fusion(role="add", goes_on=False):
    return Fusion([model_of(), model_of(decoder="emg")], FusionSettings((role,), goes_on))


def moving(decisions):
    return np.array([each.command != "rest" for each in decisions])


def test_added_scores_answer_more_than_the_weaker_signal_alone():
    assert moving(fusion().run(TEST)).sum() > moving(Pipeline(model_of()).run(TEST)).sum() > 0


@pytest.mark.parametrize(("role", "wanted"), [("enable", (True, False)), ("veto", (False, True))])
def test_a_second_model_enables_or_vetoes(role, wanted):
    relaxed = replace(TEST, streams=(TEST.stream("eeg"), session(classes=("rest",), duration_s=60.0).stream("emg")))
    alone = moving(Pipeline(model_of()).run(TEST)).sum()
    assert tuple(moving(fusion(role).run(each)).sum() > alone / 2 for each in (TEST, relaxed)) == wanted


def test_each_start_of_a_toggle_turns_the_first_model_on_or_off():
    decisions = list(fusion("toggle").run(TEST))
    cues = [cue for cue in TEST.cues if cue.label != "rest"]
    moved = [moving(d for d in decisions if cue.onset_s + 1.5 < d.time_s < cue.end_s).any() for cue in cues]
    assert any(moved[0::2]) and not any(moved[1::2])


def test_decisions_do_not_depend_on_how_the_streams_arrive():
    def decided(lead_s, sizes):
        blocks = [
            (block.newest_s - lead_s * (kind == "emg"), block)
            for kind, size in zip(("eeg", "emg"), sizes, strict=True)
            for block in pieces(Block(TEST.stream(kind).info, 0, samples_of(TEST.stream(kind))), cycle([size]))
        ]
        pipeline = fusion()
        decisions = [each for _, block in sorted(blocks, key=lambda item: item[0]) for each in pipeline.push(block)]
        return [(each.time_s, each.command, *each.probabilities) for each in decisions][20:700]

    whole = [(each.time_s, each.command, *each.probabilities) for each in fusion().run(TEST)][20:700]
    assert decided(0.15, (5, 7)) == decided(-0.15, (3, 40)) == whole


@pytest.mark.parametrize("goes_on", [False, True])
def test_a_silent_stream_gives_rest_unless_the_profile_lets_the_other_go_on(goes_on):
    cut = altered(TEST, "emg", lambda samples: samples[:, :10_000])
    later = [each for each in fusion(goes_on=goes_on).run(cut) if each.time_s > 21]
    assert moving(later).any() == goes_on and (later[-1].hold == "no sound emg") != goes_on


def test_scores_of_other_classes_are_not_added():
    with pytest.raises(InputError, match="only for the same classes"):
        Fusion([model_of(), band_model()], FusionSettings())
