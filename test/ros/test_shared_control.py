"""Tasks, goals, flicker and fusion in the live graph."""

import json
import subprocess

import numpy as np
import pytest
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from bci_limb_nodes import read, train
from bci_limb_nodes.bags.reader import Bag
from bci_limb_nodes.bags.signals import write_recording
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.ros.messages.limb import JOINT_STATES
from bci_limb_nodes.ros.messages.shared import CHOICE_VIEW, CHOSEN_GOAL, GOALS
from bci_limb_nodes.ros.messages.topics import CUES, INTENT
from bci_limb_nodes.sources.simulated import DEFAULT_CLASSES
from support.console import address_of, browser_page
from support.decisions import assert_same_decisions, decoded_rows
from support.processes import BCI_LIMB, bci_limb
from support.sessions import flicker_model, model_of, session
from support.waiting import wait_until

_SAMPLE = """() => new Promise((done) => {
  const [lights, rows] = [[...document.querySelectorAll(".flicker i")], []];
  const loop = (now) => (rows.push([now, ...lights.map((i) => +getComputedStyle(i).opacity)]) < 120
    ? requestAnimationFrame(loop) : done(rows));
  requestAnimationFrame(loop);
})"""


def test_a_person_drinks_and_the_score_is_kept_and_the_trial_can_be_trained_on(spawn, tmp_path):
    calibration = session(classes=DEFAULT_CLASSES)
    train(calibration, decoder="emg").save(tmp_path / "me.model")
    words = "task", "drink", "--model", "me.model", "--source", "sim", "--trials", 1, "--record", "bag"
    process = spawn.start(BCI_LIMB, *words, stdin=subprocess.DEVNULL, cwd=tmp_path)
    with browser_page(700, 500) as page:
        page.goto(address_of(process))
        page.wait_for_selector("#task:has-text('Drink from the')")
        assert page.locator("#choice .choices > div").count() == 3
    assert process.wait(150) == 0 and "Success in 100% of 1 trials" in process.output()
    assert (tmp_path / "me_scores.csv").read_text().splitlines()[1].split(",")[1:4] == ["drink", "me.model", "1.0"]
    assert "<svg" in (tmp_path / "bag.html").read_text()
    assert train([calibration, read(tmp_path / "bag")], decoder="emg").is_good


def test_a_decoder_that_re_centres_gets_ten_seconds_of_rest_before_the_first_trial(
    spawn, probe, simulated_model, tmp_path
):
    cues = probe.hear(CUES)
    spawn.cli(
        "task", "targets", "--model", simulated_model, "--source", "sim", "--headless", "--record", tmp_path / "bag"
    )
    wait_until(lambda: any(cue.label != "rest" for cue in cues), "the first wish")
    assert 10 <= next(cue.onset_s for cue in cues if cue.label != "rest") < 20


def test_a_planners_goal_is_offered_chosen_and_reached(spawn, probe, tmp_path):
    model_of(decoder="emg").save(model := tmp_path / "model")
    (profile := tmp_path / "own.yaml").write_text((share_dir() / "config" / "arm.yaml").read_text() + "choosing: {}")
    chosen, views, joints = probe.hear(CHOSEN_GOAL), probe.hear(CHOICE_VIEW), probe.hear(JOINT_STATES)
    process = spawn.cli("run", "--source=sim", "--model", model, "--profile", profile, "--arm", "--headless")
    goals = probe.publisher(GOALS, subscribers=1)
    for name, position in (("too far", 45.0), ("book", 0.3)):
        goal = JointTrajectory(joint_names=["wrist"], points=[JointTrajectoryPoint(positions=[position])])
        goal.header.frame_id = name
        goals.publish(goal)
    wait_until(lambda: chosen and joints[-1].position[1] == pytest.approx(0.3, abs=0.01), "the goal")
    assert chosen[0].data == "book" and "'too far' is left out" in process.output()
    assert probe.call(Trigger, "lock").success
    wait_until(lambda: json.loads(views[-1].data)["phase"] == "locked", "the lock")


def test_the_page_flickers_at_the_models_frequencies_only_between_consent_and_a_key(spawn, probe, tmp_path):
    flicker_model().save(model := tmp_path / "model")
    intents, console = probe.hear(INTENT), spawn("console", port=0)
    spawn("decoder", model=model, flicker_page=True)
    spawn("headset", sources=["sim:classes=rest+13hz"])

    def await_hold(hold):
        wait_until(lambda: intents and intents[-1].hold == hold, repr(hold))

    with browser_page(500, 300) as page:
        page.goto(address_of(console))
        page.wait_for_selector("#flicker:has-text('seizures')")
        page.evaluate("document.querySelectorAll('.card:not(#flicker)').forEach((card) => card.remove())")
        await_hold("the flicker is not shown")
        assert not np.array(page.evaluate(_SAMPLE))[:, 1:].any()
        page.click("#flicker button")
        page.wait_for_selector("#flicker .note:has-text('frames dropped')")
        await_hold("")
        rows, frequencies_hz = np.array(page.evaluate(_SAMPLE)), np.arange(5, 29, 0.1)
        waves = np.exp(2j * np.pi * frequencies_hz[:, None] * rows[:, 0] / 1000)
        assert frequencies_hz[abs(waves @ (rows[:, 1:] - 0.5)).argmax(axis=0)] == pytest.approx([13, 17, 21], abs=0.11)
        page.keyboard.press("a")
        await_hold("the flicker is not shown")
        assert not np.array(page.evaluate(_SAMPLE))[:, 1:].any()


def test_a_fused_run_decides_as_decode_does(ros_env, tmp_path):
    model_of().save(eeg := tmp_path / "eeg")
    model_of(decoder="emg").save(emg := tmp_path / "emg")
    write_recording(session(seed=2, duration_s=10.0), source := tmp_path / "source", {})
    words = "--model", eeg, "--model", emg, "--record", tmp_path / "bag", "--headless", "--speed", 2
    bci_limb("run", "--source", f"file:{source}", *words)
    intents = [intent for _, intent in Bag(tmp_path / "bag").messages("intent")]
    assert len(intents) > 115 and {intent.command for intent in intents} > {"rest"}
    assert_same_decisions(intents, decoded_rows(source, eeg, tmp_path, "--model", emg)[: len(intents)])


def test_the_population_model_trains_itself_in_the_live_graph(ros_env, tmp_path):
    write_recording(session(classes=("rest", "left", "right"), duration_s=60.0), source := tmp_path / "source", {})
    words = "--model", "population", "--adapt", "self", "--record", tmp_path / "bag", "--headless", "--speed", 10
    assert "is learning: from the decoder's own" in bci_limb("run", "--source", f"file:{source}", *words).stdout
    assert list(Bag(tmp_path / "bag").messages("weights_applied"))
