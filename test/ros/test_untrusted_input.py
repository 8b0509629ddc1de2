"""Late signals, played bags, stuck sensors and bad models, on the running graph."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from bci_limb.msg import Intent
from bci_limb_nodes.models.file import load_model, save_model
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.robots.assistive import load_assistive_profile
from bci_limb_nodes.ros.messages.assistive import CMD_VEL
from bci_limb_nodes.ros.messages.limb import JOINT_COMMANDS, JOINT_STATES, SAFETY_STATE
from bci_limb_nodes.ros.messages.signals import block_message, stamp_at
from bci_limb_nodes.ros.messages.topics import INTENT, SIGNALS
from bci_limb_nodes.ros.runtime.base import OK, WARN
from bci_limb_nodes.signals.blocks import Block
from bci_limb_nodes.sources.simulated.gyroscope import MOTION_INFO
from support.console import address_of, browser_page, printed
from support.gestures import saved
from support.hardware import Operator
from support.models import with_threshold
from support.outlets import unique
from support.waiting import wait_until

STORED = Path(__file__).parents[1] / "fixtures" / "v1"
MODEL, HEAD_MODEL = STORED / "simulated.model", STORED / "library" / "head.model"


def at_chance(path, folder):
    model = load_model(path)
    score = replace(model.score, balanced_accuracy=model.score.chance, low=0.0, right=0.1)
    save_model(replace(model, score=score), folder / "poor.model")
    return folder / "poor.model"


@pytest.mark.parametrize(("error_s", "late"), [(-3.0, True), (1.7e9, False)], ids=["3 s old", "another clock"])
def test_late_lsl_drives_the_limb(spawn, probe, sender, error_s, late):
    layout = load_model(MODEL).layout
    stream = sender(unique("Amp"), rate_hz=layout.rate_hz, channels=layout.channels)
    stream.clock_error_s = error_s
    intents, commands = probe.hear(INTENT), probe.hear(JOINT_COMMANDS)
    run = spawn.cli("run", "--source", f"lsl:{stream.name}", "--model", MODEL, "--headless")
    wait_until(lambda: len(intents) > 50, "four seconds of decisions", 90)
    timing = {each.key: each.value for each in probe.status("/decoder: timing").values}
    assert (float(timing["latency_ms"]) > 2900) == late == (not commands)
    assert (intents[-1].hold == "late signal") == late
    if late:
        assert {intent.command for intent in intents} == {"rest"} and "old on arrival" in run.output()
        probe.status("/decoder: signal", lambda status: "late signal" in status.message)


def test_bad_model_drives_hardware_unwarned(spawn, probe, tmp_path):
    hardware = spawn("hardware", driver="ros2_control")
    spawn("decoder", model=at_chance(MODEL, tmp_path))
    printed(hardware, "poor.model is not good enough")
    assert probe.status("/hardware: model").level == WARN


def test_a_profile_can_refuse_a_bad_model(spawn, probe, tmp_path):
    profile = tmp_path / "strict.yaml"
    profile.write_text((share_dir() / "config" / "aids" / "wheelchair.yaml").read_text() + "bad_model: refuse\n")
    states, good = probe.hear(SAFETY_STATE), saved("wheelchair", tmp_path)
    spawn("wheelchair", driver="ros2_control", profile=profile, arm=True)
    wait_until(lambda: states and states[-1].state == "armed", "the arming")
    decoder = spawn("decoder", model=at_chance(good, tmp_path), profile=profile)
    wait_until(lambda: "bad_model: refuse" in states[-1].reason, "the refusal")
    answer = probe.call(Trigger, "arm")
    assert not answer.success and "not good enough" in answer.message
    decoder.terminate()
    decoder.wait(30)
    spawn("decoder", model=good, profile=profile)
    probe.status("/wheelchair: model", lambda status: status.level == OK)
    assert probe.call(Trigger, "arm").success


def test_the_arm_button_asks_about_a_bad_model(spawn, probe, tmp_path):
    states, model = probe.hear(SAFETY_STATE), at_chance(HEAD_MODEL, tmp_path)
    spawn("wheelchair", driver="ros2_control")
    spawn("decoder", model=model, profile="wheelchair")
    console = spawn("console", port=0)
    probe.status("/wheelchair: model")
    with browser_page() as page:
        page.goto(address_of(console))
        page.click("button:text-is('Arm')")
        page.wait_for_selector("#question >> text=not good enough")
        page.click("button:text-is('Cancel')")
        page.click("button:text-is('Arm')")
        assert [state.state for state in states] == ["disarmed"]
        page.click("button:text-is('Arm anyway')")
        wait_until(lambda: any(state.state == "armed" for state in states), "the arming")


@pytest.mark.parametrize(("aid", "gesture"), [("wheelchair", "nod_up"), ("keyboard", "blink"), ("room", "nod_down")])
def test_a_played_bag_drives_no_aid(spawn, probe, aid, gesture):
    states, classes = probe.hear(SAFETY_STATE), list(load_assistive_profile(aid).classes)
    spawn(aid, arm=True)
    intents = probe.publisher(INTENT, subscribers=1)
    wait_until(lambda: states and states[-1].state == "armed", "the arming")

    def play(age_s):
        for command in ("rest", gesture):
            intent = Intent(time_s=time.monotonic(), label=command, command=command, classes=classes)
            intent.header.stamp = stamp_at(time.time_ns() - age_s * 10**9)
            intents.publish(intent)
            time.sleep(0.08)

    def n_done():
        return sum(int(each.value) for each in probe.status(f"/{aid}: gestures").values)

    play(5)
    wait_until(lambda: play(3600) or "played bag" in states[-1].reason, "the disarming")
    time.sleep(1.1)
    assert states[-1].state == "disarmed" and not n_done()
    wait_until(lambda: probe.call(Trigger, "arm").success and not play(0) and n_done(), "a fresh gesture to count")


@pytest.mark.parametrize("value", [0.01, np.nan])
def test_a_stuck_gyroscope_axis_stops_the_chair(spawn, probe, tmp_path, value):
    intents, velocities = probe.hear(INTENT), probe.hear(CMD_VEL)
    spawn("wheelchair")
    spawn("decoder", model=saved("wheelchair", tmp_path), profile="wheelchair")
    motion, rng, indices = probe.publisher(SIGNALS["motion"], subscribers=1), np.random.default_rng(0), []
    forged = probe.publisher(INTENT, subscribers=2)

    def send(stuck):
        samples = rng.normal(0.0, 0.005, (3, 8)).astype(np.float32)
        if stuck:
            samples[1] = value
        indices.append(8 * len(indices))
        # The stamps are the sensor's own, which must not be taken for a played bag's.
        motion.publish(block_message(Block(MOTION_INFO, indices[-1], samples), stamp_at((indices[-1] + 1) * 10**7)))
        time.sleep(0.08)

    def go():
        send(False)
        if intents and probe.call(Trigger, "arm").success:
            forged.publish(Intent(time_s=intents[-1].time_s, command="nod_up", classes=intents[-1].classes))
        return velocities and velocities[-1].twist.linear.x > 0.1

    wait_until(go, "the chair to go")
    for _ in range(6):
        send(True)
    wait_until(lambda: intents[-1].hold == "stuck gyro_y", "the hold")
    for _ in range(8):
        send(True)
    assert velocities[-1].twist.linear.x == 0


@pytest.mark.parametrize("before_arming", [False, True])
def test_foreign_joint_states_move_the_limb(spawn, probe, tmp_path, before_arming):
    save_model(with_threshold(load_model(MODEL), 2.0), tmp_path / "shut.model")
    operator, commands = Operator(probe), probe.hear(JOINT_COMMANDS)
    spawn("hardware")
    spawn("decoder", model=tmp_path / "shut.model")
    spawn("headset", sources=["sim"])
    wait_until(lambda: len(commands) > 10 and operator.joint_states, "the graph", 90)
    other = probe.publisher(JOINT_STATES)

    def intrude(n_commands):
        end = len(commands) + n_commands
        wait_until(lambda: other.publish(JointState(name=["elbow"], position=[-1.2])) or len(commands) > end)

    if before_arming:
        intrude(5)
    assert operator.call("arm").success
    n_commands = len(commands)
    wait_until(lambda: before_arming or len(commands) > n_commands + 3)
    intrude(20)
    own = [message for message in operator.joint_states if len(message.name) > 1]
    assert max(abs(message.position[0]) for message in own) < 0.01
    assert own[-1].effort[0] > 0.5
