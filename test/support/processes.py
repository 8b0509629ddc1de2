import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

# Only pip puts it beside the interpreter.
BCI_LIMB = shutil.which("bci-limb", path=Path(sys.executable).parent) or "bci-limb"


def bci_limb(*arguments, check=True, **options):
    """Run the real program to its end. It must never show a traceback."""
    done = subprocess.run([BCI_LIMB, *map(str, arguments)], capture_output=True, text=True, check=False, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert not check or done.returncode == 0, done.stderr
    return done


class Processes:
    """Starts child processes, and ends those that are left. Each has ``output()``."""

    def __init__(self, folder, quiet=False):
        self._folder, self._quiet, self._started = folder, quiet, []

    def __call__(self, node, *ros_arguments, **parameters):
        settings = [word for key, value in parameters.items() for word in ("-p", f"{key}:={_yaml(value)}")]
        return self.start(sys.executable, "-m", "bci_limb_nodes.nodes", node, "--ros-args", *ros_arguments, *settings)

    def cli(self, *arguments):
        return self.start(BCI_LIMB, *arguments)

    def start(self, *command, **options):
        log = self._folder / f"process{len(self._started)}.log"
        with log.open("w") as file:
            process = subprocess.Popen([str(word) for word in command], stdout=file, stderr=file, **options)
        process.output = log.read_text
        self._started.append(process)
        return process

    def close(self):
        for process in self._started:
            process.send_signal(signal.SIGCONT)
            process.terminate()
        for process in self._started:
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
            if not self._quiet:
                print(process.args, process.output(), sep="\n")


def _yaml(value):
    return json.dumps(value, default=str, ensure_ascii=False)
