"""Descriptions as labs publish them, and the commands that make and check their profiles."""

import math
import re
import subprocess

import pytest

from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.hardware.driver import open_driver
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.robots.review import doubts
from bci_limb_nodes.robots.template import draft_profile
from support.limbs import Bench
from support.processes import bci_limb
from support.tools import require_tool

LIMIT = '<limit lower="0" upper="1.6" velocity="2" effort="9"/>'
INERTIA = 'ixx="0.004" iyy="0.004" izz="0.001" ixy="0" ixz="0" iyz="0"'
BODY = f"""<link name="cuff"/>
<link name="splint"><inertial><mass value="0.6"/><inertia {INERTIA}/></inertial></link>
<joint name="elbow" type="revolute"><parent link="cuff"/><child link="splint"/><axis xyz="0 1 0"/>{LIMIT}</joint>"""
BRACE = f'<?xml version="1.0"?>\n<robot name="brace">\n{BODY}\n</robot>'
ENDLESS = BRACE.replace("revolute", "continuous").replace(LIMIT, "")
XACRO = '<robot name="brace" xmlns:xacro="http://www.ros.org/wiki/xacro">{}</robot>'


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)

    def write_and_load(description=BRACE, elbow="{}", top="urdf: brace.urdf"):
        content = description if isinstance(description, bytes) else description.encode()
        (tmp_path / "brace.urdf").write_bytes(content)
        text = f"version: 1\n{top}\njoints:\n  elbow: {elbow}\nclasses: {{left: {{elbow: 1}}}}\n"
        (tmp_path / "limb.yaml").write_text(text)
        return load_profile(tmp_path / "limb.yaml")

    return write_and_load


def adding(inside_joint="", beside=""):
    return BRACE.replace("</joint>", f"{inside_joint}</joint>{beside}")


def control(kind, **ends):
    params = "".join(f'<param name="{key}">{value}</param>' for key, value in ends.items())
    interface = f'<command_interface name="{kind}">{params}</command_interface>'
    return f'<ros2_control name="c" type="system"><joint name="elbow">{interface}</joint></ros2_control>'


def follower(mimic, limit):
    ends = '<parent link="splint"/><child link="tip"/>'
    inside = f'{ends}<mimic joint="elbow" {mimic}/><limit {limit}/>'
    return f'<link name="tip"/><joint name="tip" type="revolute">{inside}</joint>'


def reaches(profile, target):
    bench = Bench(profile, open_driver("sim", profile)).arm()
    return bench.run(2.5, elbow=target)[-1]["elbow"] == pytest.approx(target, abs=1e-3)


@pytest.mark.parametrize(
    ("description", "expected"),
    [
        (adding('<safety_controller soft_lower_limit="0.1" soft_upper_limit="9"/>'), (0.1, 1.6, 2, 9)),
        (
            adding('<safety_controller soft_upper_limit="1.3"/>', control("position", min=0.2, max=1.4)),
            (0.2, 1.3, 2, 9),
        ),
        (adding(beside=control("position", max=1.2) + control("position", max=1.5)), (0, 1.2, 2, 9)),
        (adding(beside=control("velocity", min=-0.5, max=1) + control("effort", max=3)), (0, 1.6, 0.5, 3)),
        (adding(beside=follower('multiplier="-2" offset="1"', 'lower="-1" upper="1" velocity="3"')), (0, 1, 1.5, 9)),
        (adding(beside=follower('multiplier="-1"', 'lower="0" upper="-1.2"')), (0, 1.2, 2, 9)),
        (adding(beside=follower("", 'lower="0.5" upper="0.5"')), (0, 1.6, 2, 9)),
        (adding('<safety_controller soft_lower_limit="0" soft_upper_limit="0"/>'), (0, 1.6, 2, 9)),
    ],
)
def test_the_strictest_limit_wins(load, description, expected):
    limits = load(description).joints[0].limits
    assert (limits.lower, limits.upper, limits.speed, limits.effort) == expected


def test_a_stated_acceleration_is_kept_to(load):
    assert load(adding(beside=control("acceleration", max=3))).joints[0].acceleration == 3


@pytest.mark.parametrize(
    ("description", "elbow", "told"),
    [
        (adding(beside=control("position", min=2)), "{}", "lower 2 from <ros2_control> and upper 1.6 from <limit>"),
        (adding(beside=control("position", max="1,2")), "{}", "position max is '1,2'"),
        (adding(beside=control("position", max=1)), "{range: [0, 1.2]}", "only narrow the limit from <ros2_control>"),
        (BRACE, "{velocity: 3}", "velocity must be from 0 to 2"),
        (ENDLESS, "{velocity: 1}", "elbow is a continuous joint, with no end stops. Add 'range: "),
        (BRACE.replace('velocity="2"', 'velocity="0"'), "{}", "Add 'velocity: "),
        (BRACE, "{home: !degrees 1}", "line 4: the tag !degrees"),
        (BRACE, "{range: !inches [0, 1]}", "line 4: the tag !inches"),
        (BRACE, "{home: 0,4, velocity: 1}", "home must be a number such as 0.5, with no unit, not '0,4'"),
        (BRACE, "{range: [0,1, 1,2]}", "not '[0,1, 1,2]'"),
        (XACRO.format(f'<xacro:macro name="cuffs">{BODY}</xacro:macro>'), "{}", "only defines the macro cuffs"),
        (XACRO.format('<xacro:include filename="$(find gone)/a.xacro"/>'), "{}", "the package gone, which was not"),
        (XACRO.format('<xacro:arg name="side"/><link name="$(arg side)"/>'), "{}", "xacro_args: {side: VALUE}"),
        (BRACE.removesuffix("</robot>"), "{}", "is not a valid URDF"),
        (BRACE.replace("</joint>", "</joint></robot>" + control("position", max=1)), "{}", "is not a valid URDF"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_cannot_be_used_is_refused_with_its_cause(load, description, elbow, told):
    with pytest.raises(InputError, match=re.escape(told)):
        load(description, elbow)


@pytest.mark.parametrize("description", [BRACE, ENDLESS, BRACE.replace(LIMIT, '<limit effort="0" velocity="0"/>')])
def test_a_profile_narrows_or_supplies_limits(load, description):
    profile = load(description, "{range: [0.2, 1],\tvelocity: 0.5}\t# a tab")
    limits = profile.joints[0].limits
    assert (limits.lower, limits.upper, limits.speed) == (0.2, 1, 0.5) and reaches(profile, 1.0)


@pytest.mark.parametrize(
    "description",
    [
        f"\n  <!-- Licence -->\n{BRACE}\nnotes\x1a",
        BRACE.replace('"brace"', '"R&D <1>" xmlns="http://www.ros.org"'),
        BRACE.replace('"brace"', "brace").replace('" type=', '"type='),
        adding("<!-- a -- b --->", '<gazebo><gz:frame drake:x="1">a & b</gz:frame></gazebo>'),
        adding("<!-- 92\N{DEGREE SIGN} -->").encode("cp1252"),
        adding(beside="<gazebo><a>$(find gone)/a.yaml</a></gazebo>"),
        adding(beside="<gazebo><a>$(arg prefix) ${unknown}</a></gazebo>"),
        BRACE.replace("0 1 0", "0 0 0"),
    ],
    ids=range(8),
)
def test_what_check_urdf_accepts_is_loaded_and_moves(load, description):
    profile = load(description)
    subprocess.run([require_tool("check_urdf"), profile.urdf_path], capture_output=True, check=True)
    assert reaches(profile, 0.6)


@pytest.mark.parametrize(("old", "new"), [('ixz="0"', 'ixz="0.003"'), ('ixx="', 'ixx="-'), ("0.6", "-1"), ("0.6", "x")])
def test_an_impossible_inertia_is_mended_with_a_warning(load, old, new):
    with pytest.warns(InputWarning, match="the link splint"):
        assert reaches(load(BRACE.replace(old, new)), 0.6)


def test_packages_are_found_unbuilt_by_the_name_in_their_manifest(load, tmp_path):
    top = '<xacro:arg name="top" default="9"/><xacro:include filename="$(find parts)/body.xacro"/>'
    for folder, name, file, text in (
        ("src/robots/brace-main", "brace", "top.xacro", XACRO.format(top)),
        ("src/common/v2", "parts", "body.xacro", "\n" + BRACE.replace("1.6", "$(arg top)")),
    ):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "package.xml").write_text(f"<package><name>{name}</name></package>")
        (tmp_path / folder / file).write_text(text)
    with pytest.warns(InputWarning, match="does not use the argument tpo"):
        profile = load(top="urdf: package://brace/top.xacro\nxacro_args: {top: 1.1, tpo: ''}")
    assert profile.joints[0].limits.upper == 1.1


@pytest.mark.parametrize("description", [BRACE.replace("1.6", repr(math.pi / 3)), ENDLESS.replace("elbow", "a: b")])
def test_a_new_profile_loads_also_with_its_settings_uncommented(tmp_path, description):
    (tmp_path / "my brace.urdf").write_text(description)
    text, notes = draft_profile(str(tmp_path / "my brace.urdf"), {}, tmp_path)
    assert bool(notes) == ("continuous" in description) == ("GUESS" in text)
    for variant in (text, re.sub(r"# (range|velocity|servo):", r"\1:", text)):
        (tmp_path / "new.yaml").write_text(variant)
        (joint,) = load_profile(tmp_path / "new.yaml").joints
    assert joint.actuator is not None


def test_the_commands_write_and_check_a_profile_and_replace_none(tmp_path):
    soft = adding('<safety_controller soft_upper_limit="$(arg top)"/>', follower("", 'lower="-1" upper="0"'))
    (tmp_path / "brace.urdf.xacro").write_text(soft)
    bci_limb("profile", "new", "brace.urdf.xacro", "top:=1.25", cwd=tmp_path)
    report = " ".join(bci_limb("profile", "check", "brace.yaml", cwd=tmp_path).stdout.split())
    assert "lower 0 rad from <limit> upper 1.25 rad from <safety_controller>" in report
    assert "tip mimics elbow, but its limits would allow no movement" in report
    assert "is there already" in bci_limb("profile", "new", "brace.urdf.xacro", cwd=tmp_path, check=False).stderr


@pytest.mark.parametrize("name", ["arm", "exoskeleton", "finger"])
def test_nothing_is_doubtful_in_our_own_limbs(name):
    assert list(doubts(load_profile(name))) == []
