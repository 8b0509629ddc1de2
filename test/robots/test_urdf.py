"""The limbs in urdf/."""

import subprocess
from xml.etree import ElementTree

import mujoco
import numpy as np
import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots.profile import load_profile, profile_names
from support.limbs import write_profile
from support.tools import require_tool


def build(description):
    spec = mujoco.MjSpec.from_string(description)
    spec.compiler.fusestatic = False
    return spec.compile()


def posed(model, **positions):
    data = mujoco.MjData(model)
    for name, position in positions.items():
        data.joint(name).qpos = position
    mujoco.mj_kinematics(model, data)
    return lambda link: data.body(link).xpos.copy()


@pytest.fixture(scope="module")
def arm():
    return build(load_profile("arm").description)


@pytest.mark.parametrize("name", profile_names())
def test_check_urdf_accepts_it(name, tmp_path):
    (tmp_path / "limb.urdf").write_text(load_profile(name).description)
    done = subprocess.run(
        [require_tool("check_urdf"), tmp_path / "limb.urdf"], capture_output=True, text=True, check=True
    )
    assert "root Link: world" in done.stdout and not done.stderr


@pytest.mark.parametrize("name", profile_names())
def test_each_inertia_is_that_of_the_links_solid(name):
    """MuJoCo works the inertias out from the collision shapes, at a density of its own."""
    robot = ElementTree.fromstring(load_profile(name).description)
    stated = build(ElementTree.tostring(robot, encoding="unicode"))
    for link in robot.findall("link[inertial]"):
        link.remove(link.find("inertial"))
    derived = build(ElementTree.tostring(robot, encoding="unicode"))

    def tensor_per_kg(body):
        turn = np.empty(9)
        mujoco.mju_quat2Mat(turn, body.iquat)
        return turn.reshape(3, 3) @ np.diag(body.inertia / body.mass) @ turn.reshape(3, 3).T

    assert stated.nbody > 3
    for index in range(1, stated.nbody):
        assert stated.body(index).ipos == pytest.approx(derived.body(index).ipos)
        assert tensor_per_kg(stated.body(index)) == pytest.approx(tensor_per_kg(derived.body(index)), abs=1e-9)


def test_the_arm_has_the_proportions_of_an_adult(arm):
    """The fractions of height and body mass are those of Winter's anthropometric tables."""
    at, height, mass = posed(arm), 1.75, 70
    assert np.linalg.norm(at("upper_forearm") - at("upper_arm")) == pytest.approx(0.186 * height, rel=0.05)
    assert np.linalg.norm(at("hand") - at("upper_forearm")) == pytest.approx(0.146 * height, rel=0.05)
    assert np.linalg.norm(at("distal_phalanges") - at("hand")) + 0.02 == pytest.approx(0.108 * height, rel=0.05)
    assert arm.body("upper_arm").mass == pytest.approx(0.028 * mass, rel=0.05)
    assert arm.body("upper_forearm").subtreemass == pytest.approx(0.022 * mass, rel=0.05)
    assert arm.body("hand").subtreemass == pytest.approx(0.006 * mass, rel=0.05)


def test_positive_flexes_pronates_and_closes(arm):
    neutral = posed(arm)
    assert posed(arm, elbow=0.5)("hand")[2] > neutral("hand")[2] + 0.1
    # The palm of a right hand with its thumb up faces left, along y.
    assert posed(arm, wrist=0.5)("distal_phalanges")[1] > neutral("distal_phalanges")[1] + 0.05
    assert posed(arm, forearm_rotation=1.0)("thumb")[1] > neutral("thumb")[1] + 0.01
    assert posed(arm, grasp=1.0)("distal_phalanges")[1] > neutral("distal_phalanges")[1] + 0.03


@pytest.mark.parametrize(
    "limit", ["", '<limit lower="1" upper="0" velocity="1"/>', '<limit upper="1" velocity="nan"/>']
)
def test_a_joint_without_usable_limits_is_refused(tmp_path, limit):
    (tmp_path / "knee.urdf").write_text(
        f'<robot name="knee"><joint name="knee" type="revolute">{limit}</joint></robot>'
    )
    with pytest.raises(InputError, match=r"knee\.urdf: the joint knee has no usable limits"):
        load_profile(write_profile(tmp_path, {"knee": {}}, "knee.urdf"))
