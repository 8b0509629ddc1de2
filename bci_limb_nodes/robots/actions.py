"""What a profile says about shared control: poses, the actions made of them, and how they are chosen."""

from collections.abc import Mapping
from dataclasses import dataclass

from bci_limb_nodes.robots.limits import Limits
from bci_limb_nodes.yaml_file import Section

Pose = Mapping[str, float]
MAX_ACTIONS, MAX_STEPS = 12, 50


@dataclass(frozen=True)
class Action:
    name: str
    #: A joint that a pose leaves out stays where it is.
    steps: tuple[Pose, ...]
    #: After the last: "wait" until asked to go back the same way, "return" at once, or "stay".
    then: str = "wait"


@dataclass(frozen=True)
class Choosing:
    #: The share of choices that may be wrong.
    error_rate: float = 0.05
    #: It locks after this long with no choice. 0 is never.
    lock_after_s: float = 0.0
    #: For rehabilitation: the CSV file of repetitions, and whether they come at random in place of on an attempt.
    log: str = ""
    sham: bool = False


def read_actions(top: Section, limits: Mapping[str, Limits]) -> tuple[Action, ...]:
    if "actions" not in top:
        return ()
    named = top.section("poses") if "poses" in top else None
    poses = {name: _pose(named.section(name), limits) for name in named.names()} if named else {}
    section, actions = top.section("actions"), []
    if len(section.names()) > MAX_ACTIONS:
        top.refuse("actions", f"has more than {MAX_ACTIONS} entries, which nobody could choose among")
    for name in section.names():
        action = section.section(name)
        names = [step for step in action.names() if step != "then"]
        if not 0 < len(names) <= MAX_STEPS:
            section.refuse(name, f"must have from 1 to {MAX_STEPS} steps, such as 'reach: {{elbow: 0.5}}'")
        # A step with no joints of its own is the pose of its name.
        steps = [_pose(action.section(step), limits) or poses.get(step, {}) for step in names]
        for step in (step for step, pose in zip(names, steps, strict=True) if not pose):
            action.refuse(step, "moves no joint, and is not under 'poses'. Give it positions, such as {elbow: 0.5}")
        then = action.choice("then", ("wait", "return", "stay")) if "then" in action else "wait"
        actions.append(Action(name, tuple(steps), then))
    return tuple(actions)


def read_choosing(section: Section) -> Choosing:
    section.allow(("error_rate", "lock_after_s", "log", "sham"))
    if section.flag("sham") and "log" not in section:
        section.refuse("sham", "is for rehabilitation, which needs 'log' too, such as 'log: repetitions.csv'")
    return Choosing(
        section.number("error_rate", 0.05, (0.0001, 0.3)),
        section.number("lock_after_s", 0.0, (0.0, 86_400.0)),
        str(section.path.parent / section.text("log")) if "log" in section else "",
        section.flag("sham"),
    )


def _pose(section: Section, limits: Mapping[str, Limits]) -> Pose:
    section.allow(limits, "one of this profile's joints")
    return {name: section.number(name, within=(limits[name].lower, limits[name].upper)) for name in section.names()}
