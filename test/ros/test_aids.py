"""The wheelchair, the keyboard, the room and the joint selector, on the running graph."""

import math
import signal
import time
from contextlib import closing

import numpy as np
import pytest
from std_srvs.srv import Trigger

from bci_limb.msg import Cue
from bci_limb_nodes.assistive.tasks import COURSE, GATE_RADIUS_M, SENTENCE
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.ros.messages.assistive import CHAIR_POSE, CMD_VEL, DEVICE_STATES, HEAD_POSE, SELECTED_JOINT, TEXT
from bci_limb_nodes.ros.messages.limb import JOINT_STATES, SAFETY_STATE
from bci_limb_nodes.ros.messages.topics import CUES, INTENT
from support.board import Board
from support.console import Client, address_of, browser_page, printed
from support.gestures import saved
from support.processes import bci_limb
from support.sessions import model_of
from support.waiting import wait_until

RIDER = "sim:cued=no,classes=nod_up"


def asker(probe):
    """Gives a function that asks the simulated person for something, again and again, until a condition is met."""
    intents, cues = probe.hear(INTENT), probe.publisher(CUES, subscribers=1)

    def ask_until(label, condition, duration_s=2.5):
        wait_until(lambda: intents, "decisions")
        for _ in range(12):
            onset_s = intents[-1].time_s
            cues.publish(Cue(label=label, onset_s=onset_s, duration_s=duration_s))
            wait_until(lambda end_s=onset_s + duration_s: condition() or intents[-1].time_s > end_s, label)
            if condition():
                return
        pytest.fail(f"{label} had no effect")

    return ask_until


def speed(velocities):
    return velocities[-1].twist.linear.x


def test_the_chair_moves_only_while_it_is_armed_and_the_person_is_heard(spawn, probe, tmp_path):
    velocities, states, intents = probe.hear(CMD_VEL), probe.hear(SAFETY_STATE), probe.hear(INTENT)
    spawn("wheelchair")
    headset = spawn("headset", sources=[RIDER], speed=2.0)
    decoder = spawn("decoder", model=saved("wheelchair", tmp_path), profile="wheelchair")
    ask_until = asker(probe)
    wait_until(lambda: velocities, "cmd_vel")
    ask_until("nod_up", lambda: any(intent.command == "nod_up" for intent in intents))

    def stays_still():
        n_heard = len(velocities)
        wait_until(lambda: len(velocities) > n_heard + 25, "half a second of cmd_vel")
        return not any(each.twist.linear.x for each in velocities[n_heard:])

    def go():
        ask_until("nod_up", lambda: probe.call(Trigger, "arm").success and speed(velocities) > 0.1)

    assert stays_still() and not any(each.twist.linear.x for each in velocities)
    go()
    assert probe.call(Trigger, "stop").success and not probe.call(Trigger, "arm").success
    wait_until(lambda: not speed(velocities), "the chair to stop")
    assert probe.call(Trigger, "reset").success and probe.call(Trigger, "arm").success and stays_still()
    for process, number in ((headset, signal.SIGSTOP), (decoder, signal.SIGKILL)):
        go()
        process.send_signal(number)
        wait_until(lambda: states[-1].state == "disarmed" and not speed(velocities), "the chair to give up")
        assert "no decision" in states[-1].reason
        process.send_signal(signal.SIGCONT)
        assert stays_still()


def test_the_last_velocity_of_a_run_is_zero(spawn, probe, tmp_path):
    velocities = probe.hear(CMD_VEL)
    run = spawn.cli(
        "run", "--profile=wheelchair", "--source=sim:cued=no", "--speed=2", "--headless", "--driver=ros2_control",
        "--model", saved("wheelchair", tmp_path),
    )  # fmt: skip
    poses, ask_until = probe.hear(HEAD_POSE), asker(probe)
    wait_until(lambda: velocities and poses, "cmd_vel and head_pose")
    assert probe.call(Trigger, "recentre").success
    ask_until("nod_up", lambda: probe.call(Trigger, "arm").success and speed(velocities) > 0.1)
    run.send_signal(signal.SIGINT)
    assert run.wait(30) == 0
    wait_until(lambda: not speed(velocities), "a last cmd_vel of zero", 5)


def kept_armed(probe, condition):
    """A machine that stalls for a second disarms an aid, as it should."""

    def check():
        time.sleep(0.2)
        if not probe.call(Trigger, "arm").success:
            probe.call(Trigger, "reset")
        return condition()

    return wait_until(check, "the task to be done", 400)


@pytest.mark.slow
def test_the_chair_completes_a_course_with_turns(spawn, probe):
    poses, velocities = probe.hear(CHAIR_POSE), probe.hear(CMD_VEL)
    demo = spawn.cli("demo", "--profile=wheelchair", "--headless", "--speed=2")
    kept_armed(probe, lambda: "completed lap 1" in demo.output())
    track = iter((each.pose.position.x, each.pose.position.y) for each in poses[:])
    for gate in COURSE:
        assert any(math.dist(place, gate) < GATE_RADIUS_M + 0.1 for place in track), gate
    twists = np.array([(each.twist.linear.x, each.twist.angular.z) for each in velocities[:]])
    np.testing.assert_allclose([twists.min(axis=0), twists.max(axis=0)], [(0, -0.8), (0.5, 0.8)])


@pytest.mark.parametrize("profile", [pytest.param("keyboard", marks=pytest.mark.slow), "keyboard_qwerty"])
def test_a_sentence_is_typed_and_shown(spawn, probe, profile):
    texts = probe.hear(TEXT)
    demo = spawn.cli("demo", "--profile", profile, "--speed=4")
    kept_armed(probe, lambda: any(text.data == SENTENCE for text in texts))
    with closing(Client(address_of(demo))) as client:
        client.connect()
        assert client.until("aid", lambda aid: aid["text"].startswith(SENTENCE.strip()))["aid"] == "keyboard"


def test_a_nod_raises_a_lamps_pin_and_the_stop_button_leaves_it_on(spawn, probe, tmp_path):
    devices, states = probe.hear(DEVICE_STATES), probe.hear(SAFETY_STATE)
    with Board(tmp_path) as board:
        spawn("room", driver=f"arduino:{board.port}")
        spawn("simulated_user", profile="room")
        spawn("decoder", model=saved("room", tmp_path), profile="room")
        spawn("headset", sources=[RIDER], speed=2.0)
        wait_until(lambda: devices and not devices[-1].message, "the board to answer")
        assert not board.edges(14)
        kept_armed(probe, lambda: board.is_high(14))
        board.press_stop()
        wait_until(lambda: states[-1].state == "stopped" and "button" in devices[-1].message, "the stop")
        assert {each.key: each.value for each in devices[-1].values}["living room/lamp"] == "on"
        assert board.is_high(14) and not probe.call(Trigger, "reset").success


def test_a_board_that_answers_only_after_being_mended_does_not_arm_the_room(spawn, probe, tmp_path):
    devices, states = probe.hear(DEVICE_STATES), probe.hear(SAFETY_STATE)
    with Board(tmp_path) as board:
        board.cut_line()
        room = spawn("room", arm=True, driver=f"arduino:{board.port}")
        wait_until(lambda: "not ready within 10 s" in room.output(), "the request to lapse")
        board.cut_line(False)
        wait_until(lambda: states and devices and not devices[-1].message, "the board to answer")
        board.wait(0.3)
        assert [message.reason for message in states] == ["not armed yet"]


def test_a_nod_selects_the_joint_that_the_eeg_drives(spawn, probe, tmp_path):
    save_model(model_of(), model := tmp_path / "elbow.model")
    selections, joints = probe.hear(SELECTED_JOINT), probe.hear(JOINT_STATES)
    spawn.cli(
        "run", "--source=sim:cued=no,classes=elbow_flex+nod_down", "--speed=2", "--headless",
        "--model", model, "--selector", saved("room", tmp_path),
    )  # fmt: skip
    ask_until = asker(probe)
    wait_until(lambda: selections and joints, "the graph")
    assert selections[0].data == "elbow"
    ask_until("nod_down", lambda: selections[-1].data == "wrist")
    ask_until("elbow_flex", lambda: probe.call(Trigger, "arm").success and joints[-1].position[1] > 0.2, 6.0)
    assert joints[-1].position[0] == pytest.approx(joints[0].position[0], abs=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--profile=wheelchair"], "the model has no class for go (nod_up)"),
        (["--profile=keyboard", "--driver=maestro:none"], "cannot work a keyboard"),
        (["--profile=room", "--driver=ros2_control"], "has no digital outputs"),
    ],
)
def test_a_set_up_that_cannot_work_is_refused(ros_env, tmp_path, options, message):
    done = bci_limb("run", "--source=sim", "--headless", "--model", saved("room", tmp_path), *options, check=False)
    assert done.returncode and message in " ".join(done.stderr.split())


@pytest.mark.slow
def test_gestures_are_calibrated_through_the_graph(ros_env, tmp_path):
    options = ("--protocol=wheelchair", "--source=sim", "--rounds=6", "--speed=20", "--headless", "--yes")
    bci_limb("calibrate", *options, "--record", tmp_path / "bag", "-o", tmp_path / "head.model", timeout=300)
    model = load_model(tmp_path / "head.model")
    assert model.decoder_name == "head" and model.score.right > 0.75


@pytest.mark.slow
@pytest.mark.parametrize(
    ("profile", "selector"),
    [("wheelchair", "#aid .command.moving"), ("keyboard", "#aid .typed:has-text('h')"), ("room", "#aid li b.on")],
)
def test_the_page_shows_the_aid_at_work(spawn, profile, selector):
    demo = spawn.cli("demo", "--profile", profile, "--speed=2")
    with browser_page() as page:
        page.goto(address_of(demo))
        page.wait_for_selector(selector)
        page.keyboard.press("Escape")
        printed(demo, "stopped")
        assert not page.inner_text("#notices")
