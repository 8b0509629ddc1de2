"""How far, how fast and how hard a joint may move. Every limit that is stated counts, and the strictest wins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.yaml_file import Section

PROFILE = "the profile"
#: The limits that are one number above 0, by their name in a URDF, in ros2_control and in a profile.
MAGNITUDES = ("velocity", "effort", "acceleration")
#: A limit that is stricter by less than this differs only by rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Limits:
    """A joint's travel in ``unit``, and its top speed in ``unit`` a second."""

    lower: float
    upper: float
    speed: float
    unit: str = "rad"
    #: The most torque in N m, or force in N. Infinite where none is stated.
    effort: float = math.inf
    #: Where ``lower``, ``upper`` and each of ``MAGNITUDES`` comes from, if it is stated.
    sources: Mapping[str, str] = field(default_factory=dict, compare=False)

    def clip(self, position: float) -> float:
        return min(max(position, self.lower), self.upper)


class StatedLimits:
    """The strictest of all that a description says about one joint. What it does not say is infinite."""

    def __init__(self, robot: Element, name: str, path: Path) -> None:
        self.name, self._path = name, path
        joint = urdf.joints(robot)[name]
        self._mimics = joint.find("mimic") is not None
        self.endless = joint.get("type") == "continuous"
        self.unit = "m" if joint.get("type") == "prismatic" else "rad"
        self.values = {"lower": -math.inf} | dict.fromkeys(("upper", *MAGNITUDES), math.inf)
        self.sources: dict[str, str] = {}
        #: What is stated, but could not be used.
        self.doubts: list[str] = []
        self._read_limit(joint)
        self._read_soft_limits(joint)
        for control in robot.iterfind("ros2_control/joint"):
            if control.get("name") == name:
                self._read_interfaces(control)
        for follower, (leader, multiplier, offset) in urdf.followers(robot).items():
            if leader == name and multiplier:
                self._follow(robot, follower, multiplier, offset)

    @property
    def missing(self) -> list[str]:
        """The keys that a profile must supply."""
        bounded = not self.endless and math.isfinite(self.values["upper"] - self.values["lower"])
        return ["range"] * (not bounded) + ["velocity"] * math.isinf(self.values["velocity"])

    def narrowed(self, section: Section) -> Limits:
        """Take in the joint's section of a profile, which may narrow any limit and must supply a missing one."""
        if lacking := [key for key in self.missing if key not in section]:
            section.refuse("", self._advice(lacking))
        given = {key: section.positive(key) for key in MAGNITUDES if key in section}
        if "range" in section:
            given["lower"], given["upper"] = section.interval("range", (-1e6, 1e6))
        for key, value in given.items():
            if self._margin(key, value) < -_ROUNDING:
                allowed = (
                    (self.values["lower"], self.values["upper"]) if key not in MAGNITUDES else (0, self.values[key])
                )
                section.refuse(
                    key if key in MAGNITUDES else "range",
                    f"must be from {allowed[0]:g} to {allowed[1]:g}, not {value:g}. A profile can only narrow the "
                    f"limit from {self.sources[key]} in {self._path.name}",
                )
            self._state(PROFILE, **{key: value})
        lower, upper, speed, effort = (self.values[key] for key in ("lower", "upper", "velocity", "effort"))
        return Limits(lower, upper, speed, self.unit, effort, self.sources)

    def _advice(self, lacking: list[str]) -> str:
        examples = {"range": "range: [LOWEST, HIGHEST]", "velocity": "velocity: TOP_SPEED"}
        what = "is a continuous joint, with no end stops" if self.endless else "has no usable limits"
        if lacking == ["velocity"]:
            what = "has no usable limits of speed"
        keys = " and ".join(f"'{examples[key]}'" for key in lacking)
        return (
            f"cannot be driven. {self._path.name}: the joint {self.name} {what}. Add {keys} here, in {self.unit} and s"
        )

    def _read_limit(self, joint: Element) -> None:
        stated = {key: urdf.attribute(joint, "limit", key) for key in ("lower", "upper", *MAGNITUDES, "deceleration")}
        given = {key: self._number(text or "0", f"<limit> {key}") for key, text in stated.items()}
        # Exporters write 0 for whatever was not filled in.
        if given["lower"] < given["upper"] or (not self.endless and (given["lower"] or given["upper"])):
            ends = given["lower"], given["upper"]
            # Where a joint mimics with a negative multiplier, its limits are often written the same way round.
            lower, upper = sorted(ends) if self._mimics else ends
            self._state("<limit>", lower=lower, upper=upper)
        self._state("<limit>", **{key: abs(given[key]) for key in MAGNITUDES if given[key] > 0})
        self._state("<limit>", acceleration=abs(given["deceleration"]) or math.inf)

    def _read_soft_limits(self, joint: Element) -> None:
        texts = {end: urdf.attribute(joint, "safety_controller", f"soft_{end}_limit") for end in ("lower", "upper")}
        ends = {end: self._number(text, f"soft_{end}_limit") for end, text in texts.items() if text}
        if ends == {"lower": 0, "upper": 0}:
            self.doubts.append(f"{self.name} has soft limits of 0 to 0, which are taken as not filled in.")
        else:
            self._state("<safety_controller>", **ends)

    def _read_interfaces(self, control: Element) -> None:
        for interface in control.iterfind("command_interface"):
            kind = interface.get("name", "")
            stated = [*interface.items(), *((each.get("name"), each.text) for each in interface.iterfind("param"))]
            for key, text in stated:
                if key not in ("min", "max") or kind not in ("position", *MAGNITUDES) or not (text or "").strip():
                    continue
                value = self._number(str(text), f"<ros2_control> {kind} {key}")
                if kind == "position":
                    self._state("<ros2_control>", **{"lower" if key == "min" else "upper": value})
                elif (value < 0) if key == "min" else (value > 0):
                    self._state("<ros2_control>", **{kind: abs(value)})
                else:
                    self.doubts.append(
                        f"{self.name} has a {key} {kind} of {value:g} in <ros2_control>, which is not kept to: "
                        "a joint is driven both ways."
                    )

    def _follow(self, robot: Element, name: str, multiplier: float, offset: float) -> None:
        source = f"{name}, which mimics it"
        follower = StatedLimits(robot, name, self._path)
        ends = [(follower.values[end] - offset) / multiplier for end in ("lower", "upper")]
        lower, upper = ends if multiplier > 0 else reversed(ends)
        if min(upper, self.values["upper"]) - max(lower, self.values["lower"]) > _ROUNDING:
            self._state(source, lower=lower, upper=upper)
        else:
            self.doubts.append(
                f"{name} mimics {self.name}, but its limits would allow no movement, so they are not used. "
                "Check their signs."
            )
        self._state(source, **{key: follower.values[key] / abs(multiplier) for key in ("velocity", "acceleration")})

    def _state(self, source: str, **values: float) -> None:
        for key, value in values.items():
            if self._margin(key, value) > _ROUNDING:
                self.values[key], self.sources[key] = value, source
        lower, upper = self.values["lower"], self.values["upper"]
        if lower >= upper and not self._mimics:
            ends = (f"{end} {self.values[end]:g} from {self.sources.get(end, source)}" for end in ("lower", "upper"))
            raise InputError(
                f"{self._path}: the joint {self.name} has no usable limits: {' and '.join(ends)} leave it no travel. "
                "Correct them."
            )

    def _margin(self, key: str, value: float) -> float:
        """By how much this value is stricter than what is known."""
        return value - self.values[key] if key == "lower" else self.values[key] - value

    def _number(self, text: str, what: str) -> float:
        try:
            if not math.isnan(value := float(text)):
                return value
        except ValueError:
            pass
        raise InputError(
            f"{self._path}: the joint {self.name} has no usable limits: its {what} is {text.strip()[:40]!r}. "
            "Write a number such as 0.5, with no unit."
        )
