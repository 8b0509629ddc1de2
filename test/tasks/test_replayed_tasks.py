import json
from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.tasks.catalogue import open_task
from bci_limb_nodes.tasks.replay import replay_trials
from bci_limb_nodes.tasks.splice import CueSplicer
from bci_limb_nodes.tasks.stand_in import StandIn
from bci_limb_nodes.tasks.task import Outcome, Scene, summarise
from support.muscles import GESTURES, armband, band_model
from support.processes import bci_limb
from support.sessions import model_of, session

LATER = armband(("rest", *GESTURES) * 4, 1)


def trials(name, n_trials, assisted, shuffled=False, change=lambda profile: profile):
    task = open_task(name, "", band_model().signal.movements, 0)
    task.profile = change(task.profile)
    return list(
        replay_trials(task, band_model(), CueSplicer(band_model(), [LATER], None, 0), n_trials, assisted, shuffled)
    )


def test_the_command_fetches_each_cup_and_puts_it_back(tmp_path):
    band_model().save(tmp_path / "model")
    write_recording(LATER, tmp_path / "bag", {})
    done = bci_limb("task", "drink", "--model", "model", "--replay", "bag", "--trials", 3, "--json", cwd=tmp_path)
    figures = json.loads(done.stdout)
    assert figures.items() >= {"success": 1, "wrong_goal": 0, "drops": 0, "trials": 3}.items()
    assert 10 < figures["median_time_s"] < 30


def test_a_weak_grasp_drops_the_cup():
    def weak(profile):
        *others, grasp = profile.joints
        feeble = replace(grasp, holding_effort=0.02, limits=replace(grasp.limits, effort=0.3))
        return replace(profile, joints=(*others, feeble))

    assert trials("drink", 1, True, change=weak)[0].outcome is not Outcome.SUCCESS


@pytest.mark.parametrize("assisted", [False, True])
def test_targets_are_reached_and_held(assisted):
    figures = summarise(trials("targets", 4, assisted))
    assert figures["success"] == 1 and 0.4 < figures["path_efficiency"] <= 1


def test_with_shuffled_labels_success_falls_to_chance():
    assert summarise(trials("targets", 5, False, shuffled=True))["success"] <= 0.2


def test_cues_are_drawn_without_replacement():
    splicer = CueSplicer(band_model(), [LATER], None, 0)
    starts = [(splicer.take("rest", 100), splicer.take("grasp", 100))[1].samples[0, 50] for _ in range(8)]
    assert len(set(starts[:4])) == 4 and set(starts[:4]) == set(starts[4:])


def test_a_joint_between_two_cues_tells_the_decoder_nothing():
    """The signal is all rest, under made-up labels. The scores just after a joint are those at any other time."""
    model, rest = model_of(decoder="imagery"), session(seed=4, classes=("rest",))
    cues = tuple(Cue(5.0 * number, 5.0, model.classes[number % 3]) for number in range(30))
    splicer, pipeline = CueSplicer(model, [replace(rest, cues=cues)], None, 0), Pipeline(model)
    rows = [list(pipeline.push(splicer.take(label, 500))) for label in model.classes * 20][3:]
    assert not any(each.hold for row in rows for each in row)
    at_rest = np.array([[each.probabilities[0] for each in row] for row in rows])
    assert abs(at_rest[:, :12].mean() - at_rest[:, 35:].mean()) < 0.03
    assert np.ptp([at_rest[place::3].mean() for place in range(3)]) < 0.06


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["fly", "--replay", "bag"], "no task called 'fly'"), (["drink"], "either --source")],
)
def test_a_mistake_is_named(words, cause):
    assert cause in bci_limb("task", *words, "--model", "none", check=False).stderr


def test_the_stand_in_relaxes_when_its_choice_gets_nowhere():
    signal = replace(band_model().signal, fades=True)
    task = open_task("drink", "", signal.movements, 0)
    scene = Scene(0.0, {joint.name: joint.home for joint in task.profile.joints}, {}, {})
    task.begin(scene)

    def wishes(evidence):
        option = {"name": task.goal, "class": "grasp", "evidence": evidence}
        view = {"phase": "choosing", "action": "", "returning": False, "options": [option]}
        stand_in = StandIn(task, task.profile, signal)
        return [stand_in.wish(replace(scene, time_s=50 + step / 2, view=view)) for step in range(30)][4::6]

    assert wishes(0.5) == ["grasp"] * 5 and wishes(0.1) == ["grasp", "grasp", "", "grasp", "grasp"]
