"""The arguments of the launch files, each described once, and the reading of their values."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import yaml

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.graph import GraphSettings

#: What every launch file that decodes takes.
DECODING = ("model", "fused_model", "mirror", "adapt", "profile", "record", "console", "rviz")
BOOLEANS = ("true", "false", "True", "False")


@dataclass(frozen=True)
class Argument:
    #: None if a value must be given.
    default: str | None
    description: str


ARGUMENTS = {
    "profile": Argument("arm", "The limb: a profile's name or path."),
    "model": Argument("", "The model file. Without one nothing is decoded."),
    "fused_model": Argument("", "A second model. The profile says how the two combine."),
    "mirror": Argument("false", "Drive from the other side of the head than the one that was trained."),
    "adapt": Argument("off", "off; or self or nirs, to retune the decoder while it runs."),
    "selector": Argument("", "A model of nods, which select the joint that the other model drives."),
    "source": Argument("", "file:PATH, brainflow:BOARD, lsl:NAME or sim; or several, as in [lsl:eeg, lsl:emg]."),
    "driver": Argument(
        "sim", "sim, gazebo[:WORLD], arduino:PORT, maestro:PORT, dynamixel:PORT or ros2_control[:CONTROLLER]."
    ),
    "arm": Argument("false", "Arm at the start. Otherwise nothing moves before the arm service is called."),
    "record": Argument("", "The bag to create."),
    "bag": Argument(None, "The bag's folder."),
    "speed": Argument("1", "How many times faster than real time a file or a simulated person runs."),
    "protocol": Argument("", "A calibration protocol's name or path. Without one, the profile's usual one."),
    "output": Argument("", "The model file to write. Without one, it is put beside the bag."),
    "save": Argument("", "Store the model in the library under this name."),
    "unattended": Argument("false", "Start once the signal check is passed, and end without asking."),
    "console": Argument("false", "Serve the browser page."),
    "rviz": Argument("false", "Show the limb and the intent in RViz."),
    "world": Argument("", "A Gazebo world file, in place of the empty one."),
    "gui": Argument("true", "Open Gazebo's window."),
    "start_gazebo": Argument("true", "Start Gazebo and the clock bridge. Turn off to add a limb to a running one."),
    "ros2_control": Argument("auto", "true: through gz_ros2_control. false: the gazebo driver. auto: as installed."),
    "position": Argument("0 0 0", "Where the limb stands in Gazebo: x, y and z in metres."),
    "namespace": Argument("", "The limb's namespace. Give each limb its own."),
    "use_sim_time": Argument("false", "Stamp messages with the time on /clock."),
    "params_file": Argument("", "A ROS parameter file for the bci_limb nodes. It overrides the other arguments."),
}


class Values:
    """What one launch file was given. An argument that it does not declare has its usual default."""

    def __init__(self, given: Mapping[str, str]) -> None:
        self._given = dict(given)

    def text(self, name: str) -> str:
        return self._given.get(name, ARGUMENTS[name].default or "")

    def replacing(self, **others: str) -> "Values":
        return Values(self._given | others)

    def flag(self, name: str) -> bool:
        return self.text(name).lower() == "true"

    def path(self, name: str) -> str:
        """An absolute path, which no parameter file can take for a number; or an empty text."""
        try:
            return self.text(name) and str(Path(self.text(name)).expanduser().absolute())
        except RuntimeError as error:
            raise InputError(f"{name}:={self.text(name)}: there is no such user. Give the whole path.") from error

    def existing_file(self, name: str) -> str:
        if (path := self.path(name)) and not Path(path).is_file():
            raise InputError(f"{name}:={self.text(name)}: there is no such file. Check the path.")
        return path

    def numbers(self, name: str) -> list[float]:
        """As many finite numbers as the default has."""
        example = ARGUMENTS[name].default or ""
        try:
            numbers = [float(word) for word in self.text(name).strip("[]").replace(",", " ").split()]
        except ValueError:
            numbers = []
        if len(numbers) != len(example.split()) or not all(map(math.isfinite, numbers)):
            raise InputError(f'{name}:={self.text(name)}: cannot be read. Write it like {name}:="{example}".')
        return numbers

    def namespace(self, pushed: str = "") -> str:
        """The absolute namespace, under the one that an including launch file has ``pushed``."""
        text = self.text("namespace")
        parts = [part for part in (text if text.startswith("/") else f"{pushed}/{text}").split("/") if part]
        if not all(re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", part) for part in parts):
            raise InputError(f"namespace:={text}: is not a ROS name. Use letters, digits and _, as in left_arm.")
        return "/" + "/".join(parts)

    def sources(self) -> tuple[str, ...]:
        text = self.text("source").strip()
        if not text.startswith("["):
            return (text,) if text else ()
        try:
            tagged = any(isinstance(token, yaml.TagToken) for token in yaml.scan(text, yaml.BaseLoader))
            sources = None if tagged else yaml.load(text, yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError):
            sources = None
        if not isinstance(sources, list) or not all(isinstance(source, str) for source in sources):
            raise InputError(f'source:={text}: is not a list of sources. Write it like source:="[lsl:eeg, lsl:emg]".')
        return tuple(sources)

    def adapt_rule(self) -> str:
        """The default rule, or none. A ``params_file`` can choose another."""
        if self.text("adapt") not in ("off", "self", "nirs"):
            raise InputError(f"adapt:={self.text('adapt')}: is not understood. Use off, self or nirs.")
        return {"off": "", "self": "self", "nirs": "delayed"}[self.text("adapt")]

    def graph_settings(self) -> GraphSettings:
        return GraphSettings(
            sources=self.sources(),
            model=self.text("model"),
            fused_models=tuple(filter(None, [self.text("fused_model")])),
            mirror=self.flag("mirror"),
            selector=self.text("selector"),
            adapt=self.adapt_rule(),
            profile=self.text("profile"),
            driver=self.text("driver"),
            arm=self.flag("arm"),
            record=self.path("record"),
            speed=self.numbers("speed")[0],
            console=self.flag("console"),
        )
