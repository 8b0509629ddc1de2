"""Copies of the checkout, and a colcon install made from one."""

import functools
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from build_support.interfaces import wheel_environment
from build_support.requirements import ROOT, Ros, find_ros

NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "install", "log", "test")


def copy_checkout(folder):
    return Path(shutil.copytree(ROOT, folder, ignore=NOT_SOURCE))


def files_under(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in files}


def run(*command, **options):
    """Run a command to its end, and give all that it printed."""
    words = [str(word) for word in command]
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout


@functools.cache
def _colcon_workspace():
    folder = tempfile.TemporaryDirectory(prefix="colcon")
    source = copy_checkout(Path(folder.name, "src", "bci_limb"))
    shutil.copytree(ROOT / "test", source / "test", ignore=shutil.ignore_patterns("__pycache__"))
    _colcon(folder.name, "build", "--cmake-args", f"-DPython3_EXECUTABLE={sys.executable}")
    return folder


def colcon(*arguments):
    return _colcon(colcon_workspace(), *arguments)


def _colcon(folder, *arguments):
    environment = {**os.environ, **(wheel_environment() if find_ros() is Ros.WHEELS else {})}
    environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), environment["PATH"]])
    return run("colcon", *arguments, cwd=folder, env=environment)


def colcon_workspace():
    """A built workspace, made once in each process. Mark its users ``xdist_group("colcon")``."""
    return Path(_colcon_workspace().name)


def in_colcon_install(*command):
    """The command, as run in a shell that has sourced the workspace."""
    setup = colcon_workspace() / "install" / "setup.bash"
    return ["bash", "-c", 'source "$0" && exec "$@"', setup, *command]
