"""A protocol: which cues a calibration gives, how often and for how long. It is read from a YAML file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bci_limb_nodes.decoding.catalogue import decoder_class, decoder_names
from bci_limb_nodes.decoding.settings import checked_settings, parse_value
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.robots.assistive import AssistiveProfile, device_of, load_any_profile
from bci_limb_nodes.robots.profile import Joint, Profile
from bci_limb_nodes.signals.blocks import REST, is_resting
from bci_limb_nodes.yaml_file import Section, read_sections

FORMAT_VERSION = 1
MAX_ROUNDS = 200
#: What a stored protocol that names no decoder has always trained.
_UNNAMED_DECODER = "riemann"
_MAX_SETS, _MAX_STEPS, _MOST_MOVEMENTS = 20, 40, 4
_SECONDS = (0.2, 600.0)
_KEYS = (
    "version",
    "profile",
    "decoder",
    "baselines",
    "order",
    "sets",
    "break_s",
    "rounds",
    "cue_s",
    "rest_s",
    "steps",
    "settings",
    "end_early",
)


@dataclass(frozen=True)
class Step:
    """One thing that the person is shown."""

    #: What is recorded as the cue. Empty: the time is left unlabelled.
    label: str
    duration_s: float
    prompt: str
    hint: str = ""
    #: Where the limb on screen goes: from -1 to 1 for each joint, and home for the others. Empty: it stays.
    pose: Mapping[str, float] = field(default_factory=dict)
    #: Whether the model learns it as a class.
    learn: bool = True


@dataclass(frozen=True)
class Protocol:
    name: str
    profile: Profile | AssistiveProfile
    #: Those of the limb on screen.
    joints: tuple[Joint, ...]
    decoder: str
    settings: Mapping[str, Any]
    #: One round.
    steps: tuple[Step, ...]
    shuffled: bool
    n_rounds: int
    n_sets: int
    break_s: float
    #: The shortest and longest rest before each step. None: the steps follow each other directly.
    rest_s: tuple[float, float] | None
    rest_baseline_s: float
    effort_baseline_s: float
    eyes_closed_s: float
    talking_s: float
    #: Whether it ends once more cues would not help.
    ends_early: bool

    @property
    def classes(self) -> tuple[str, ...]:
        """Those that are learnt, in the order that a model has them."""
        movements = (step.label for step in self.steps if step.learn and not is_resting(step.label))
        return self.rest_label, *sorted(movements)

    @property
    def rest_label(self) -> str:
        return next((step.label for step in self.steps if step.learn and is_resting(step.label)), REST)


def protocol_names() -> list[str]:
    """The protocols that come with the package."""
    return sorted(path.stem for path in _folder().glob("*.yaml"))


def load_protocol(name: str = "", profile_name: str = "", classes: Sequence[str] = (), n_rounds: int = 0) -> Protocol:
    """Load one of ``protocol_names()``, or a lab's own file. The other arguments, where given, override the file.

    With no name it is the protocol that is called like the profile or its device, or else the standard one.
    """
    usual = profile_name if profile_name in protocol_names() else device_of(profile_name) or "standard"
    top = read_sections(_find(name or usual))
    if (version := top.integer("version")) != FORMAT_VERSION:
        top.refuse("version", f"is {version}, but this release reads version {FORMAT_VERSION}. Upgrade bci_limb")
    top.allow(_KEYS)
    profile = load_any_profile(profile_name or _profile_of(top))
    decoder = top.choice("decoder", decoder_names()) if "decoder" in top else _UNNAMED_DECODER
    protocol = Protocol(
        name=top.path.stem,
        profile=profile,
        joints=_limb(profile)[0],
        decoder=decoder,
        settings=_read_settings(top.section("settings"), decoder) if "settings" in top else {},
        steps=_read_steps(top, profile, classes),
        shuffled="order" not in top or top.choice("order", ("random", "fixed")) == "random",
        n_rounds=top.integer("rounds", within=(1, MAX_ROUNDS)),
        n_sets=top.integer("sets", 1, (1, _MAX_SETS)),
        break_s=top.number("break_s", 30.0, _SECONDS),
        rest_s=top.interval("rest_s", _SECONDS) if "rest_s" in top else None,
        rest_baseline_s=_baseline_s(top, "rest_s"),
        effort_baseline_s=_baseline_s(top, "effort_s"),
        eyes_closed_s=_baseline_s(top, "eyes_closed_s"),
        talking_s=_baseline_s(top, "talking_s"),
        ends_early=top.flag("end_early") and not n_rounds,
    )
    protocol = replace(protocol, n_rounds=n_rounds or protocol.n_rounds)
    _check_learnable(protocol, top)
    return protocol


def main_classes(profile: Profile | AssistiveProfile) -> tuple[str, ...]:
    """Rest, and the first few movements. ``left`` and ``right`` are stand-ins, unless the profile has no others."""
    movements = [name for name in profile.classes if not is_resting(name)]
    own = [name for name in movements if name not in ("left", "right")]
    return REST, *(own or movements)[:_MOST_MOVEMENTS]


def _limb(profile: Profile | AssistiveProfile) -> tuple[tuple[Joint, ...], Mapping[str, Mapping[str, float]]]:
    """The joints on screen, and how each class moves them."""
    return (profile.joints, profile.classes) if isinstance(profile, Profile) else ((), {})


def _read_settings(section: Section, decoder: str) -> dict[str, Any]:
    defaults, settings = decoder_class(decoder).DEFAULTS, dict[str, Any]()
    section.allow(defaults, f"a setting of the decoder {decoder}")
    for name in section.names():
        try:
            settings |= checked_settings({name: parse_value(section.flow(name))}, defaults, decoder)
        except InputError:
            section.refuse(name, f"must be like {defaults[name]}")
    return settings


def _folder() -> Path:
    return share_dir() / "config" / "protocols"


def _find(name: str) -> Path:
    if name in protocol_names():
        return _folder() / f"{name}.yaml"
    path = os.path.expanduser(name)  # noqa: PTH111 (never raises)
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        raise InputError(
            f"There is no protocol called {name!r}. Choose from {', '.join(protocol_names())}, or give the path of a "
            "YAML file."
        )
    return Path(path)


def _profile_of(top: Section) -> str:
    name = top.text("profile") if "profile" in top else "arm"
    beside = top.path.parent / name
    return str(beside) if os.path.isfile(beside) else name  # noqa: PTH113 (never raises)


def _baseline_s(top: Section, key: str) -> float:
    if "baselines" not in top:
        return 0.0
    baselines = top.section("baselines")
    baselines.allow(("rest_s", "effort_s", "eyes_closed_s", "talking_s"))
    return baselines.number(key, 0.0, (0.0, _SECONDS[1]))


def _read_steps(top: Section, profile: Profile | AssistiveProfile, classes: Sequence[str]) -> tuple[Step, ...]:
    cue_s = top.number("cue_s", within=_SECONDS)
    steps: dict[str, Step] = {}
    if "steps" in top:
        section = top.section("steps")
        if len(section.names()) > _MAX_STEPS:
            top.refuse("steps", f"has more than {_MAX_STEPS} entries. Split the protocol")
        wanted = [label for label in section.names() if not classes or label in classes]
        steps = {label: _read_step(section, _plain_step(label, cue_s, profile), profile) for label in wanted}
    elif not classes:
        classes = main_classes(profile)
    for label in classes:
        if label not in steps and not is_resting(label):
            if label not in profile.classes:
                raise InputError(
                    f"--classes: the profile {profile.name} has no class {label!r}. "
                    f"Choose from: {', '.join(profile.classes)}."
                )
            steps[label] = _plain_step(label, cue_s, profile)
    return tuple(steps.values())


def _plain_step(label: str, duration_s: float, profile: Profile | AssistiveProfile) -> Step:
    pose = _limb(profile)[1].get(label, {})
    return Step(label, duration_s, label.replace("_", " ").capitalize(), pose=pose)


def _read_step(steps: Section, plain: Step, profile: Profile | AssistiveProfile) -> Step:
    section = steps.section(plain.label)
    section.allow(("say", "hint", "cue_s", "pose", "learn"))
    learn = section.flag("learn", True)
    if learn and plain.label not in profile.classes and not is_resting(plain.label):
        steps.refuse(
            plain.label,
            f"is not a class of the profile {profile.name}, which has {', '.join(profile.classes)}. "
            "Choose another profile, or add 'learn: no'",
        )
    pose = plain.pose
    if "pose" in section:
        drives = section.section("pose")
        drives.allow([joint.name for joint in _limb(profile)[0]], f"a joint of the profile {profile.name}")
        pose = {joint: drives.number(joint, within=(-1.0, 1.0)) for joint in drives.names()}
    return Step(
        label=plain.label,
        duration_s=section.number("cue_s", plain.duration_s, _SECONDS),
        prompt=section.text("say") if "say" in section else plain.prompt,
        hint=section.text("hint") if "hint" in section else "",
        pose=pose,
        learn=learn,
    )


def _check_learnable(protocol: Protocol, top: Section) -> None:
    """Refuse now what training would refuse after the person has sat through it."""
    resting = [is_resting(step.label) for step in protocol.steps if step.learn]
    if all(resting):
        top.refuse("", "cues no movement to learn. Name one under 'steps', or with --classes")
    if not any(resting) and protocol.rest_s is None:
        top.refuse("", "cues no rest, without which a limb cannot be kept still. Add 'rest_s: [3, 5]'")
    if protocol.n_rounds * protocol.n_sets < 2:
        top.refuse("rounds", "gives each cue only once, so none could be held out. Use 2 or more, and better 8")
