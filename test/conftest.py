import gc
import os
import platform
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from support.domains import claim_domain
from support.processes import Processes

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
os.environ["LSLAPICFG"] = str(Path(__file__).resolve().parent / "support" / "lsl_api.cfg")
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

ROS_EXPECTED = sys.platform == "linux" and platform.machine() == "x86_64"
if not ROS_EXPECTED and find_spec("rclpy") is None:
    collect_ignore_glob = ["ros/*"]

#: These run against the wall clock, where a watchdog rightly fires if the machine stalls the test itself. List no
#: module that tests safety: a rerun would excuse a fault that shows only now and then.
RERUN = {
    "test_adaptation_node",
    "test_calibration_node",
    "test_every_decoder_live",
    "test_marker_node",
    "test_mirror_run",
}


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.stem in RERUN:
            item.add_marker(pytest.mark.flaky(reruns=1))


def pytest_runtest_call(item):
    # With every library loaded, one full collection outlasts a watchdog.
    gc.freeze()


@pytest.fixture(scope="session")
def recordings():
    folder = Path(__file__).resolve().parents[2] / "shared" / "recordings"
    if not folder.is_dir():
        pytest.skip("the real recordings are not beside this checkout, in ../shared/recordings")
    return folder


@pytest.fixture
def ros_env(monkeypatch):
    """A ROS domain that no other test uses. Gives the environment for child processes."""
    if find_spec("rclpy") is None:
        (pytest.fail if ROS_EXPECTED else pytest.skip)("rclpy is not installed")
    with claim_domain() as domain:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
        yield dict(os.environ)


@pytest.fixture
def probe(ros_env):
    """A node on a thread of its own, through which a test hears, publishes and calls."""
    from support.probe import Probe

    probe = Probe()
    yield probe
    probe.close()


@pytest.fixture
def spawn(ros_env, tmp_path):
    """``spawn("decoder", model=path)`` starts a node, and ``spawn.cli("run", ...)`` the program, in a process."""
    processes = Processes(tmp_path)
    yield processes
    processes.close()


@pytest.fixture
def cyton(tmp_path):
    """``cyton(dropped=[7])`` plugs an emulated board in."""
    from support.cyton import Cyton

    boards = []

    def plug_in(**options):
        boards.append(Cyton(tmp_path / f"ttyUSB{len(boards)}", **options))
        return boards[-1]

    yield plug_in
    for board in boards:
        board.unplug()


@pytest.fixture
def sender():
    """``sender(name, "EMG", 1000)`` starts an LSL outlet."""
    from support.outlets import Sender

    senders = []

    def start(*arguments, **options):
        senders.append(Sender(*arguments, **options))
        return senders[-1]

    yield start
    for each in senders:
        each.close()


@pytest.fixture(scope="session")
def simulated_model(tmp_path_factory):
    """The path of a default model of simulated person 0."""
    from bci_limb_nodes.models.file import save_model
    from bci_limb_nodes.sources.simulated import simulated_recording
    from bci_limb_nodes.training.fit import train

    path = tmp_path_factory.mktemp("model") / "simulated.model"
    save_model(train([simulated_recording(seed=1)]), path)
    return path


@pytest.fixture
def gazebo(monkeypatch, tmp_path):
    """``gazebo.limb(profile)`` starts or joins a world. The test and its children are in a network namespace."""
    from support.gazebo import gazebo_lab

    with gazebo_lab(monkeypatch, tmp_path) as lab:
        yield lab
