import math
import signal
import subprocess

import mujoco
import numpy as np
import pytest
import trimesh

from bci_limb_nodes.models.library import Library
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.ros.messages.limb import JOINT_STATES, ROBOT_DESCRIPTION, SAFETY_STATE
from bci_limb_nodes.ros.messages.signals import block_message, stamp_at
from bci_limb_nodes.ros.messages.topics import SIGNALS
from bci_limb_nodes.signals.blocks import Block, StreamInfo
from bci_limb_nodes.sources.simulated import simulated_recording
from support.console import address_of, browser_page
from support.limbs import write_profile
from support.processes import BCI_LIMB
from support.waiting import wait_until

MARKUP = "<img src=x>"
OWN_URDF = """<robot name="own">
  <link name="base"><visual><geometry><mesh filename="package://lab/part.stl"/></geometry></visual></link>
  <link name="bar"><visual><geometry><mesh filename="part.dae"/></geometry></visual>
    <visual><geometry><mesh filename="damaged.glb"/></geometry></visual></link>
  <joint name="&lt;img src=x&gt;" type="revolute">
    <parent link="base"/><child link="bar"/><origin xyz="0 0 0.2"/><limit lower="-1" upper="1" velocity="1" effort="1"/>
  </joint>
</robot>"""


@pytest.fixture
def page():
    with browser_page() as page:
        yield page


def test_the_arm_moves_and_stop_stops_it(spawn, probe, page, simulated_model):
    joints, states = probe.hear(JOINT_STATES), probe.hear(SAFETY_STATE)
    process = spawn.cli("run", "--source", "sim", "--model", simulated_model, "--speed", 2)
    page.goto(address_of(process))
    for selector in ("#eeg", "#emg", "#nirs", "#bands td", "#intent .gate >> nth=1", "text=Simulated signals"):
        page.wait_for_selector(selector)
    picture = page.locator("#limb canvas").screenshot()
    page.click("button:text-is('Arm')")
    page.wait_for_selector(r".joint output:text-matches('[1-9]\\d')")
    page.keyboard.press("Space")
    page.wait_for_selector("#safety[data-state=stopped]")
    assert page.locator("#limb canvas").screenshot() != picture

    n_stopped = len(joints) + 50
    wait_until(lambda: len(joints) > n_stopped, "the limb to settle")
    page.wait_for_selector("#intent .command:not(.moving)")
    page.wait_for_selector("#intent .command.moving")
    page.wait_for_selector("#intent .command:not(.moving)")
    assert np.ptp([message.position for message in joints[n_stopped:]], axis=0).max() < 0.01
    assert page.inner_text(".joint output") == f"{round(math.degrees(joints[-1].position[0]))}°"

    for button in ("button:text-is('Reset')", "button:text-is('Arm')", "button.stop"):
        page.click(button)
    wait_until(lambda: [state.state for state in states][-3:] == ["disarmed", "armed", "stopped"], "the second stop")
    process.send_signal(signal.SIGSTOP)
    page.wait_for_selector("#banner:has-text('Connection lost')")
    assert not page.is_visible("#safety .state")


def test_a_whole_calibration_in_the_page_yields_a_model_that_works(spawn, page, tmp_path, monkeypatch):
    monkeypatch.setenv("BCI_LIMB_LIBRARY", str(tmp_path / "library"))
    options = "calibrate", "--source", "sim", "--classes", "elbow_flex,elbow_extend", "--speed", 20
    process = spawn.start(BCI_LIMB, *options, stdin=subprocess.DEVNULL, cwd=tmp_path)
    page.goto(address_of(process))
    page.wait_for_selector("#limb:has-text('to mimic')")
    page.click("button:text-is('Start')")
    page.wait_for_selector(".prompt:has-text('Elbow')")
    page.wait_for_selector(".prompt:text-is('Good enough to drive a limb')")
    wait_until(lambda: "To end, save the model" in process.output(), "the terminal to say what it waits for")
    page.locator("input").press_sequentially("Ada L")
    page.click("text=Save to the library")
    assert process.wait(60) == 0
    page.wait_for_selector("#banner:has-text('The calibration is over')")

    later = simulated_recording(seed=7, duration_s=80, classes=("rest", "elbow_flex", "elbow_extend"))
    pipeline = Pipeline(Library().load("Ada L"))
    decisions = [each for block in later.stream("eeg").blocks() for each in pipeline.push(block)]
    moves = [
        each.command == cue.label
        for cue in later.cues
        for each in decisions
        if each.command != "rest" and cue.onset_s + 1 < each.time_s < cue.end_s
    ]
    assert len(moves) > 100 and np.mean(moves) > 0.8


def test_a_labs_own_limb_is_drawn_and_its_names_stay_text(spawn, probe, page, tmp_path):
    (tmp_path / "own.urdf").write_text(OWN_URDF)
    for name in ("part.stl", "part.dae"):
        trimesh.creation.box([0.1, 0.1, 0.1]).export(tmp_path / name)
    (tmp_path / "damaged.glb").write_text("glTF")
    page.goto(address_of(spawn("console", port=0, profile=write_profile(tmp_path, {MARKUP: {}}, "own.urdf"))))
    page.wait_for_selector("#safety[data-state=absent]")
    probe.publisher(ROBOT_DESCRIPTION).publish(ROBOT_DESCRIPTION.message(data=OWN_URDF))
    eeg, joints = probe.publisher(SIGNALS["eeg"], subscribers=1), probe.publisher(JOINT_STATES, subscribers=1)
    block = Block(StreamInfo("eeg", (MARKUP,), 100.0, MARKUP), 0, np.ones((1, 300), np.float32))

    def shown():
        eeg.publish(block_message(block, stamp_at(0)))
        joints.publish(JOINT_STATES.message(name=[MARKUP], position=[0.5]))
        page.wait_for_timeout(200)
        return page.is_visible("#bands td >> nth=0") and page.is_visible(".joint")

    wait_until(shown, "the panels")
    page.wait_for_selector("#limb:has-text('1 mesh shown as plain shapes')")
    page.wait_for_selector("#eeg.lost:has-text('EEG signal lost')")
    assert page.inner_text("#bands tbody th") == page.inner_text(".joint span") == MARKUP
    assert not page.locator("img").count() and not page.is_visible("#intent")

    check_kinematics(page)


def check_kinematics(page):
    """The page places every link of the arm, mimic joints included, where MuJoCo does."""
    description = load_profile("arm").description
    given = {"elbow": 0.4, "wrist": -0.7, "forearm_rotation": 0.9, "grasp": 0.8}
    followers = {"grasp_middle": 0.8 * 1.1, "grasp_distal": 0.8 * 0.7, "grasp_thumb": 0.8 * 0.6}
    data = mujoco.MjData(model := mujoco.MjModel.from_xml_string(description))
    for name, position in (given | followers).items():
        data.joint(name).qpos = position
    mujoco.mj_kinematics(model, data)
    script = """async ([description, given]) => {
        const { Robot } = await import("/static/scene/robot.js");
        const poses = new Robot(description).place(new Map(Object.entries(given)));
        return Object.fromEntries([...poses].map(([link, pose]) => [link, [...pose.toFloat64Array()]]));
    }"""
    poses = page.evaluate(script, [description, given])
    for link in ("hand", "distal_phalanges", "thumb"):
        pose = np.reshape(poses[link], (4, 4)).T
        assert pose[:3, 3] == pytest.approx(data.body(link).xpos, abs=1e-6)
        assert pose[:3, :3].ravel() == pytest.approx(data.body(link).xmat, abs=1e-6)
