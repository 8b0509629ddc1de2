import os
import re
import sys

import pytest

from support.installs import colcon, colcon_workspace, files_under, in_colcon_install, run

pytestmark = [pytest.mark.xdist_group("colcon"), pytest.mark.usefixtures("ros_env")]


@pytest.fixture
def source():
    return colcon_workspace() / "src" / "bci_limb"


@pytest.fixture
def prefix():
    return colcon_workspace() / "install" / "bci_limb"


def test_each_node_is_an_executable(source, prefix):
    nodes = {path.name.removesuffix("_node.py") for path in source.glob("bci_limb_nodes/ros/nodes/*_node.py")}
    assert {"headset", "decoder", "hardware"} <= nodes
    assert {path.name for path in (prefix / "lib" / "bci_limb").iterdir() if os.access(path, os.X_OK)} == nodes


def test_every_file_is_installed(source, prefix):
    package = next(prefix.glob("**/*-packages/bci_limb_nodes"))
    assert files_under(package) == files_under(source / "bci_limb_nodes")
    for name in ("config", "firmware", "launch", "urdf"):
        assert files_under(prefix / "share" / "bci_limb" / name) == files_under(source / name)


def test_a_sourced_shell_takes_code_messages_and_files_from_the_install(prefix, tmp_path):
    script = (
        "import bci_limb.msg, bci_limb_nodes.resources as resources;"
        "from ament_index_python import get_package_share_directory as share;"
        "print(bci_limb.msg.__file__, resources.__file__, resources.share_dir(), share('bci_limb'), sep='\\n')"
    )
    paths = run(*in_colcon_install(sys.executable, "-c", script), cwd=tmp_path).splitlines()
    assert len(paths) == 4 and all(path.startswith(str(prefix)) for path in paths)


def test_the_installed_program_runs_the_demo(prefix, tmp_path):
    demo = in_colcon_install(prefix / "bin" / "bci-limb", "demo", "--headless", "--duration", "3")
    assert "simulated" in run(*demo, cwd=tmp_path, timeout=300).lower()


def test_colcon_test_runs_a_quick_set(source):
    colcon("test")
    summary = colcon("test-result", "--verbose")
    assert int(re.search(r"(\d+) tests, 0 errors, 0 failures, 0 skipped", summary)[1]) > 50
    assert not list(source.glob("bci_limb_nodes/**/__pycache__")), "it ran the source tree, and not the install"
