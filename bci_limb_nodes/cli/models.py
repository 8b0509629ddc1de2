"""The options of commands that fit or use a model."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Teacher(StrEnum):
    CUES = "cues"
    EMG = "emg"


class Rest(StrEnum):
    CUES = "cues"
    GAPS = "gaps"


class Adapt(StrEnum):
    OFF = "off"
    SELF = "self"
    NIRS = "nirs"

    def rule(self, with_nirs: "AdaptRule") -> str:
        return {Adapt.OFF: "", Adapt.SELF: "self", Adapt.NIRS: with_nirs.value}[self]


class AdaptRule(StrEnum):
    DELAYED = "delayed"
    AASTED = "aasted"
    GAIN = "gain"


AdaptOption = Annotated[
    Adapt, typer.Option("--adapt", help="Retune the model as the signal goes on: by self-training, or with NIRS.")
]
AdaptRuleOption = Annotated[
    AdaptRule,
    typer.Option("--adapt-rule", help="With --adapt nirs: the default rule, Aasted's for this decoder, or his gain."),
]
ModelPath = Annotated[
    Path, typer.Option("--model", metavar="MODEL", help="A file from 'bci-limb train', or population.")
]
ModelPaths = Annotated[
    list[Path],
    typer.Option(
        "--model",
        metavar="MODEL",
        help="A file from 'bci-limb train', or population. If it repeats, the profile says how the models combine.",
    ),
]
FalseStarts = Annotated[
    float | None,
    typer.Option("--false-starts", metavar="N", help="The starts a minute of rest that you will bear. Default: 1."),
]
Mirror = Annotated[
    bool, typer.Option("--mirror", help="Drive from the other side of the head than the one that was trained.")
]
RestOption = Annotated[Rest, typer.Option("--rest", help="With gaps, the time between the events is rest too.")]
TeacherOption = Annotated[
    Teacher,
    typer.Option(
        "--teacher",
        help="Learn from the cues, or from the muscles. With emg, --labels is like EMG1=grasp,EMG2=release.",
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A setting from 'bci-limb decoders NAME'. May repeat."),
]
