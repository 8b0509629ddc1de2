"""What users stored with an earlier release opens whole, and gives the same decisions."""

import json
from collections import Counter
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

from bci_limb_nodes.adaptation.offline import adapted_decisions
from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.calibration.protocol import load_protocol
from bci_limb_nodes.models.file import load_model
from bci_limb_nodes.models.library import Library
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.robots.assistive import load_assistive_profile
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.sources.files import open_recording
from support.decisions import assert_same_decisions, decoded_rows
from support.muscles import GESTURES, armband
from support.sessions import samples_of

V1 = Path(__file__).parent / "fixtures" / "v1"
DECISIONS = json.loads((V1 / "decisions.json").read_text())


def test_the_bag_holds_its_signals_cues_and_notes():
    recording = open_recording(V1 / "bag")
    assert [samples_of(stream).shape for stream in recording.streams] == [(4, 6250), (22, 500)]
    assert Counter(cue.label for cue in recording.cues).keys() == {"rest", "left", "right"}
    assert Bag(V1 / "bag").notes().items() >= {"profile": "arm", "adapt": "delayed"}.items()


def test_the_model_repeats_the_recorded_run_with_its_weight_updates(tmp_path):
    assert len(list(Bag(V1 / "bag").messages("weights_applied"))) > 5
    intents = [intent for _, intent in Bag(V1 / "bag").messages("intent")]
    assert_same_decisions(intents, decoded_rows(V1 / "bag", V1 / "simulated.model", tmp_path))


def test_the_model_keeps_its_score_and_can_still_adapt():
    model, recording = load_model(V1 / "simulated.model"), open_recording(V1 / "bag")
    assert model.score.above_chance and model.held_out.startswith("cues")
    frozen, adapted = list(Pipeline(model).run(recording))[-1], list(adapted_decisions(model, recording))[-1]
    assert frozen.probabilities.tolist() != adapted.probabilities.tolist()


def test_every_model_of_the_library_opens():
    library = Library(V1 / "library")
    assert {library.load(name).decoder_name for name in library.names()} == {*DECISIONS, "head", "gaze-eog"} - {
        "emg-taught"
    }


@pytest.mark.parametrize("name", DECISIONS)
def test_a_stored_decoder_decides_as_it_did(name):
    decisions = list(Pipeline(Library(V1 / "library").load(name)).run(open_recording(V1 / "bag")))[50::100]
    np.testing.assert_allclose([(*each.probabilities, each.effort) for each in decisions], DECISIONS[name], atol=1e-4)


def test_the_profiles_and_the_protocol_open():
    assert load_profile(V1 / "arm.yaml").classes["wrist_flex"] == {"wrist": 1}
    assert [joint.name for joint in load_profile(V1 / "exoskeleton.yaml").joints] == ["slide"]
    assert load_assistive_profile(V1 / "room.yaml").name == "room"
    assert load_protocol(str(V1 / "protocol.yaml")).decoder == "riemann"


V2 = V1.with_name("v2")


def decisions_of(model):
    """Every fortieth decision, and every command."""
    recording = armband(("rest", *GESTURES), 7) if model.decoder.kind == "emg" else open_recording(V1 / "bag")
    decisions = list(Pipeline(model).run(recording))
    commands = [[name, len(list(run))] for name, run in groupby(each.command for each in decisions)]
    return [[*each.probabilities, each.effort, *each.leads] for each in decisions[45::40] if not each.hold], commands


@pytest.mark.parametrize("name", ["imagery", "emg", "two-site", "ssvep", "nirs"])
def test_a_model_of_format_version_2_decides_as_it_did(name):
    numbers, commands = decisions_of(load_model(V2 / f"{name}.model"))
    stored = json.loads((V2 / "decisions.json").read_text())[name]
    np.testing.assert_allclose(numbers, stored[0], atol=1e-3)
    assert commands == stored[1]


def test_a_profile_with_actions_and_a_protocol_with_idle_baselines_open():
    assert [len(action.steps) for action in load_profile(V2 / "shoulder_arm.yaml").actions] == [6, 6, 6]
    assert load_protocol(str(V2 / "protocol.yaml")).eyes_closed_s == 30
