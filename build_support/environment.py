"""``python -m build_support.environment [dev] [neural]`` brings ``.venv`` up to date. The Makefile calls it."""

import argparse
import hashlib
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from build_support.interfaces import require_toolchain
from build_support.requirements import NO_ROS_NOTICE, ROOT, Ros, extras, find_ros, pins

#: The install is editable, so only a change to one of these calls for another.
BUILD_INPUTS = (
    "constraints.txt",
    "pyproject.toml",
    "setup.py",
    "CMakeLists.txt",
    "build_support/*.py",
    "msg/*",
    "srv/*",
)
TORCH_CPU_INDEX = "https://download.pytorch.org/whl/cpu"


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extras", nargs="*")
    parser.add_argument(
        "--oldest", type=Path, metavar="VENV", help="Fill this one, with the oldest supported versions."
    )
    options, ros = parser.parse_args(arguments), find_ros()
    venv = Venv(ROOT / (options.oldest or ".venv"), oldest=bool(options.oldest) or needs_oldest(ros))
    state = fingerprint(ros)
    for part in ("package", *options.extras):
        stamp = venv.folder / f".installed-{part}"
        if stamp.is_file() and stamp.read_text(encoding="ascii") == state:
            continue
        if part == "package":
            venv.install_package(ros)
        elif part == "neural":
            venv.install_torch(*extras(ros)[part])
        else:
            venv.install(f"the {part} tools", *extras(ros)[part])
        stamp.write_text(state, encoding="ascii")


def needs_oldest(ros: Ros) -> bool:
    """Jazzy's own packages are built for NumPy 1.26, which ends with Python 3.12."""
    return ros is Ros.NATIVE and sys.version_info[:2] <= (3, 12)


def fingerprint(ros: Ros) -> str:
    """Changes when the checkout moves, ROS 2 comes from elsewhere, or an input of the build is edited."""
    digest = hashlib.sha256(bytes(ROOT) + ros.value.encode())
    for path in sorted(path for pattern in BUILD_INPUTS for path in ROOT.glob(pattern)):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


class Venv:
    def __init__(self, folder: Path, *, oldest: bool) -> None:
        self.folder, self._oldest = folder, oldest
        self._constraints = folder / "constraints.txt"

    def install_package(self, ros: Ros) -> None:
        if ros is Ros.ABSENT:
            print(NO_ROS_NOTICE, file=sys.stderr)
        else:
            require_toolchain()
        if not (self.folder / "bin" / "pip").exists():
            if find_spec("ensurepip") is None:
                sys.exit("Error: this Python cannot make a virtual environment. Try: sudo apt install python3-venv")
            subprocess.run([sys.executable, "-m", "venv", self.folder], check=True)
        lines = (f"{name}=={version}\n" for name, version in pins(oldest=self._oldest).items())
        self._constraints.write_text("".join(lines), encoding="utf-8")
        # An older pip cannot pin what it builds with.
        self.install("pip", "--upgrade", "pip")
        self.install("bci-limb (a few minutes)", "--build-constraint", self._constraints, "--editable", ".")

    def install_torch(self, requirement: str) -> None:
        """Take a CPU build. On Linux the usual one brings gigabytes of CUDA, which no decoder here uses."""
        if sys.platform != "linux":
            self.install("PyTorch", requirement)
        elif not (self._pip("--no-index", requirement, quietly=True) or self._pip(f"{requirement}+cpu", quietly=True)):
            self.install("PyTorch, for the CPU", "--extra-index-url", TORCH_CPU_INDEX, f"{requirement}+cpu")

    def install(self, what: str, *arguments: str | Path) -> None:
        print(f"Installing {what} into {self.folder.name}", file=sys.stderr)
        if not self._pip(*arguments):
            sys.exit("Error: pip failed, for the reason above. docs/install.md lists what is needed.")

    def _pip(self, *arguments: str | Path, quietly: bool = False) -> bool:
        pip = (self.folder / "bin" / "python", "-m", "pip", "install", "--quiet", "--constraint", self._constraints)
        return subprocess.run([*pip, *arguments], cwd=ROOT, capture_output=quietly, check=False).returncode == 0


if __name__ == "__main__":
    main(sys.argv[1:])
