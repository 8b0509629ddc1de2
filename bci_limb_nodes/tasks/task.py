"""What a task is: it asks for something, watches the scene, and judges each trial."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean, median
from typing import Any, ClassVar

from bci_limb_nodes.robots.actions import Pose
from bci_limb_nodes.robots.profile import Profile


class Outcome(StrEnum):
    SUCCESS = "success"
    WRONG_GOAL = "wrong goal"
    DROP = "drop"
    TIME_OUT = "time out"


@dataclass(frozen=True)
class Scene:
    """All that a person could see."""

    time_s: float
    positions: Pose
    objects: Mapping[str, Sequence[float]]
    #: What the limb's behaviour shows: the selected joint, or what is offered.
    view: Mapping[str, Any]


@dataclass(frozen=True)
class Trial:
    goal: str
    outcome: Outcome
    time_s: float
    #: The shortest path over the one taken, in joint space.
    path_efficiency: float | None = None


class Task(ABC):
    """The controller is never told what a task asks for. Build one as ``Task(profile, movements, seed)``."""

    PROFILE: ClassVar[str]
    DRIVER: ClassVar[str] = "sim"
    ASSISTED: ClassVar[bool]

    profile: Profile
    #: The name of what is asked for, and what the person is told.
    goal = prompt = ""
    #: For someone who steers each joint: the poses to go through, and how nearly.
    route: Sequence[Pose] = ()
    tolerances: Pose

    @abstractmethod
    def variant(self, assisted: bool) -> Profile:
        """The profile for doing it under shared control, or joint by joint."""

    @abstractmethod
    def begin(self, scene: Scene) -> None:
        """Ask for the next thing."""

    @abstractmethod
    def judge(self, scene: Scene) -> Trial | None:
        """The trial, once it is over."""


def summarise(trials: Sequence[Trial]) -> dict[str, Any]:
    """The keys of ``--json``. Times and paths are those of the successes."""
    won = [trial for trial in trials if trial.outcome is Outcome.SUCCESS]
    paths = [trial.path_efficiency for trial in won if trial.path_efficiency is not None]

    def share(outcome: Outcome) -> float:
        return sum(trial.outcome is outcome for trial in trials) / max(len(trials), 1)

    return {
        "success": share(Outcome.SUCCESS),
        "median_time_s": round(median(trial.time_s for trial in won), 2) if won else None,
        "wrong_goal": share(Outcome.WRONG_GOAL),
        "drops": share(Outcome.DROP),
        "trials": len(trials),
        "path_efficiency": round(fmean(paths), 3) if paths else None,
    }


def describe_trials(trials: Sequence[Trial]) -> str:
    figures = summarise(trials)
    time = f", in {figures['median_time_s']:.1f} s at the median" if figures["median_time_s"] else ""
    path = f" Path efficiency: {figures['path_efficiency']:.0%}." if figures["path_efficiency"] else ""
    faults = f"Wrong goal: {figures['wrong_goal']:.0%}. Drops: {figures['drops']:.0%}."
    return f"Success in {figures['success']:.0%} of {len(trials)} trials{time}. {faults}{path}"
