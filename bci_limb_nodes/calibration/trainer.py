"""Turns the bag of a calibration into a model file, while the page and the terminal go on answering."""

import json
import os
import shlex
import threading
import warnings
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from bci_limb_nodes.bags.writer import check_new_bag
from bci_limb_nodes.calibration.protocol import Protocol
from bci_limb_nodes.decoding.catalogue import DEFAULT_DECODER
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.files import check_output
from bci_limb_nodes.models.file import save_model
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.sources.bag import read_bag
from bci_limb_nodes.training.fit import describe, train


@dataclass(frozen=True)
class Outcome:
    model: Model
    #: What the user is told. The verdict comes last.
    lines: tuple[str, ...]


@dataclass(frozen=True)
class Trainer:
    protocol: Protocol
    teacher: str
    bag: Path
    output: Path
    false_starts: float | None = None

    @property
    def labels(self) -> dict[str, str] | None:
        """The cues to learn from, unless that is all of them."""
        steps = self.protocol.steps
        if self.teacher != "cues" or all(step.learn for step in steps):
            return None
        return {label: label for label in (self.protocol.rest_label, *(step.label for step in steps if step.learn))}

    def train_command(self) -> str:
        """The command that does the same."""
        words = ["bci-limb", "train", str(self.bag), "-o", str(self.output)]
        words += ["--labels", ",".join(self.labels)] if self.labels else []
        words += ["--decoder", self.protocol.decoder] if self.protocol.decoder != DEFAULT_DECODER else []
        words += ["--teacher", self.teacher] if self.teacher != "cues" else []
        words += [f"--set={name}={json.dumps(value)}" for name, value in self.protocol.settings.items()]
        words += [f"--false-starts={self.false_starts:g}"] if self.false_starts else []
        return shlex.join(words)

    def run_command(self) -> str:
        """The command that puts the model to use."""
        profile = self.protocol.profile
        name = profile.name if profile.path.parent == share_dir() / "config" else str(profile.path)
        return shlex.join(["bci-limb", "run", "--source", "SPEC", "--profile", name, "--model", str(self.output)])

    def start(self) -> Future[Outcome]:
        outcome: Future[Outcome] = Future()

        def work() -> None:
            try:
                outcome.set_result(self._train())
            except Exception as error:  # noqa: BLE001 (whoever asks for the result gets it)
                outcome.set_exception(error)

        # A pool's thread would keep Ctrl-C waiting until the training is over.
        threading.Thread(target=work, name="training", daemon=True).start()
        return outcome

    def _train(self) -> Outcome:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            recording = read_bag(self.bag)
            model = train(
                [recording],
                self.labels,
                self.protocol.decoder,
                self.teacher,
                self.protocol.settings,
                false_starts=self.false_starts,
            )
        save_model(model, self.output)
        cautions = dict.fromkeys(f"Warning: {each.message}" for each in caught if each.category is InputWarning)
        return Outcome(model, (f"Recorded {recording.name}.", f"Wrote {self.output}.", *cautions, *describe(model)))


def choose_paths(bag: Path | None, output: Path | None) -> tuple[Path, Path]:
    """The bag and the model file. A model that the user did not name never replaces a file."""
    bag = bag or Path(datetime.now().strftime("calibration_%Y-%m-%d_%H%M%S"))
    check_new_bag(bag)
    if output is None:
        output = Path(f"{bag if bag.name not in ('', '..') else bag.resolve()}.model")
        if output.exists():
            raise InputError(f"{output}: already exists. Name the model with -o, or choose another bag.")
    if output.resolve() == bag.resolve():
        raise InputError(f"{output}: cannot be both the bag and the model. Choose another name for one.")
    check_output(output)
    if not os.access(output.parent, os.W_OK):
        raise InputError(f"{output}: cannot be written. Choose another place.")
    return bag, output
