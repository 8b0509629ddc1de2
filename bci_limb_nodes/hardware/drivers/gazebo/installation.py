"""Finds Gazebo, and a Python that has its bindings."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.resources import share_dir

#: Names the folder that ``make gazebo`` filled, for an install that is not in the clone.
FOLDER_VARIABLE = "BCI_LIMB_GAZEBO"
HOW_TO_INSTALL = f"Run 'make gazebo' in the clone, name its .gazebo in {FOLDER_VARIABLE}, or source ROS 2 Jazzy"
BRIDGE = Path(__file__).with_name("bridge.py")
_ANSWER_S = 60
#: These would lead a conda prefix's programs to the libraries of ROS 2.
_FOREIGN = ("LD_LIBRARY_PATH", "PYTHONPATH", "PYTHONHOME", "GZ_CONFIG_PATH")


@dataclass(frozen=True)
class Program:
    path: Path
    environment: Mapping[str, str]
    version: str


def find_gazebo(environment: Mapping[str, str] = os.environ) -> Program:
    """The ``gz`` on the PATH if it has Gazebo Sim 8 or newer, or else ours."""
    for path in filter(None, (shutil.which("gz", path=environment.get("PATH")), f"{_own(environment)}/sim/bin/gz")):
        program = _try(Path(path), environment, "sim", "--versions")
        if program and (major := program.version.partition(".")[0]).isdigit() and int(major) >= 8:
            return program
    raise InputError(f"Gazebo Harmonic was not found. {HOW_TO_INSTALL}.")


def find_bindings(gazebo: Program, environment: Mapping[str, str] = os.environ) -> Program:
    """A Python that can run the bridge."""
    for path in dict.fromkeys(_pythons(gazebo, environment)):
        if program := _try(path, environment, str(BRIDGE), "--probe"):
            return program
    raise InputError(
        f"Gazebo's Python bindings were not found, here or beside {gazebo.path}. "
        "Install python3-gz-transport13 and python3-gz-msgs10, or run 'make gazebo' in the clone."
    )


def _own(environment: Mapping[str, str]) -> Path:
    return Path(environment.get(FOLDER_VARIABLE) or share_dir() / ".gazebo").absolute()


def _pythons(gazebo: Program, environment: Mapping[str, str]) -> Iterator[Path]:
    own = _own(environment)
    if not gazebo.path.is_relative_to(own):
        yield from (Path(sys.executable), Path("/usr/bin/python3"), gazebo.path.with_name("python3"))
        yield gazebo.path.parent.parent.parent / "bindings/bin/python3"
        yield from (Path(folder, "python3") for folder in os.get_exec_path(environment))
    yield own / "bindings/bin/python3"


def _try(path: Path, environment: Mapping[str, str], *arguments: str) -> Program | None:
    settings = dict(environment)
    # Gazebo's topics are open to anybody who finds them.
    settings.setdefault("GZ_IP", "127.0.0.1")
    if ((prefix := path.parent.parent) / "conda-meta").is_dir():
        settings = {name: value for name, value in settings.items() if name not in _FOREIGN}
        settings["PATH"] = os.pathsep.join([str(path.parent), *os.get_exec_path(environment)])
        settings.setdefault("OGRE2_RESOURCE_PATH", str(prefix / "lib" / "OGRE-Next"))
    with suppress(OSError, subprocess.SubprocessError):
        done = subprocess.run(
            [path, *arguments],
            env=settings,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_ANSWER_S,
            check=True,
        )
        return Program(path, settings, done.stdout.decode(errors="replace").strip().partition("\n")[0])
    return None
