import random
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.graph import GraphSettings
from bci_limb_nodes.ros.launching.arguments import Values


def test_the_defaults_are_those_of_the_graph():
    assert Values({}).graph_settings() == GraphSettings()


@pytest.mark.parametrize(
    ("text", "sources"),
    [
        ("file:my day, take 2.edf", ("file:my day, take 2.edf",)),
        ("[lsl:eeg, lsl:emg]", ("lsl:eeg", "lsl:emg")),
        ("['file:a, b.edf', sim]", ("file:a, b.edf", "sim")),
    ],
)
def test_one_source_is_taken_whole_and_several_as_a_list(text, sources):
    assert Values({"source": text}).sources() == sources


@pytest.mark.parametrize(
    ("text", "pushed", "namespace"),
    [("", "", "/"), ("left", "", "/left"), ("left/", "/lab", "/lab/left"), ("/left", "/lab", "/left")],
)
def test_the_namespace_is_made_absolute(text, pushed, namespace):
    assert Values({"namespace": text}).namespace(pushed) == namespace


def test_a_path_that_looks_like_a_number_stays_a_path():
    assert Values({"record": "1e3"}).graph_settings().record == str(Path.cwd() / "1e3")


@pytest.mark.parametrize("text", ["0 0.5 1", "[0, 0.5, 1]"])
def test_a_position_is_three_numbers(text):
    assert Values({"position": text}).numbers("position") == [0, 0.5, 1]


def read_all(values):
    values.graph_settings(), values.namespace(), values.numbers("position"), values.existing_file("world")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("source", "[sim"),
        ("source", "[lsl: eeg]"),
        ("source", "[!file a.edf]"),
        ("namespace", "left-arm"),
        ("namespace", "2"),
        ("speed", "fast"),
        ("position", "0 1"),
        ("position", "0 nan 0"),
        ("world", "missing.sdf"),
    ],
)
def test_a_bad_value_is_refused_by_name(name, text):
    with pytest.raises(InputError, match=f"^{name}:="):
        read_all(Values({name: text}))


def test_damaged_values_are_read_or_refused():
    generator = random.Random(0)
    for _ in range(2000):
        name = generator.choice(["source", "namespace", "speed", "position", "record", "world"])
        text = generator.choice(["", "["]) + "".join(generator.choices("[]{}:,'\"&*!~/ \t\n-.0e1aé", k=6))
        with suppress(InputError):
            read_all(Values({name: text}))


def test_launching_needs_no_library_that_rosdep_cannot_install():
    """``ros2 launch`` runs in the system's Python, outside the environment of the nodes."""
    script = "import sys; from bci_limb_nodes.ros.launching import arguments, gazebo; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "xacro" in modules
    assert not {"brainflow", "mcap", "mne", "mujoco", "pylsl", "pyriemann", "rosbags", "safetensors"} & set(modules)
