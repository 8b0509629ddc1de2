"""A profile: one limb's URDF, what each class does to which joint, and how the joints are wired."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.resources import share_dir
from bci_limb_nodes.robots import urdf
from bci_limb_nodes.robots.actions import Action, Choosing, read_actions, read_choosing
from bci_limb_nodes.robots.actuators import (
    DYNAMIXEL_TICKS,
    Actuator,
    CurrentSense,
    Servo,
    Valve,
    Valves,
    connections,
    read_actuator,
    read_current_sense,
    read_servo,
)
from bci_limb_nodes.robots.fusion import FusionSettings, read_fusion
from bci_limb_nodes.robots.keys import JOINT_KEYS, PROFILE_KEYS
from bci_limb_nodes.robots.laws import Law, OneSpeed, Travel, Velocity, read_law
from bci_limb_nodes.robots.limits import PROFILE, Limits, StatedLimits
from bci_limb_nodes.robots.packages import HOW_TO_FIND, SCHEME, find_file
from bci_limb_nodes.signals.blocks import REST
from bci_limb_nodes.yaml_file import Section, read_sections

FORMAT_VERSION = 1
DEVICES = ("wheelchair", "keyboard", "room")
#: The class that goes on to the next joint. A profile may give another class this meaning.
NEXT_JOINT = "next_joint"
# What a joint gets by default: the time to reach top speed, and how long it may lag behind at that speed.
_RAMP_S, _LAG_S = 0.07, 0.2
# For each unit: the one that it is mistaken for, its name, and the most travel and speed that a worn joint has.
_PLAUSIBLE = {"rad": ("degrees", "radians", 13.0, 15.0), "m": ("millimetres", "metres", 3.0, 3.0)}


@dataclass(frozen=True)
class Joint:
    """One driven joint. Everything is in radians, or in metres for a slide."""

    name: str
    limits: Limits
    #: The neutral position, and where a joint whose position cannot be read is taken to be at the start.
    home: float
    acceleration: float
    #: How far the measured position may be from its setpoint.
    tolerance: float
    law: Law
    #: The wiring for drivers that put out pulses and switch outputs.
    actuator: Actuator | None = None
    #: The wiring on a Dynamixel bus, in ticks.
    dynamixel: Servo | None = None
    #: What a grasp keeps pressing with once it is blocked, in N m or N. Any other joint backs off.
    holding_effort: float | None = None
    current_sense: CurrentSense | None = None
    #: Numbers of this joint that look like degrees or millimetres, or could not be used.
    doubts: tuple[str, ...] = ()

    @property
    def slack(self) -> float:
        """The play that backlash and friction may give the joint."""
        return min(self.tolerance, (self.limits.upper - self.limits.lower) / 4) / 10


@dataclass(frozen=True)
class Profile:
    path: Path
    urdf_path: Path
    #: The plain URDF.
    description: str = field(repr=False)
    joints: tuple[Joint, ...]
    #: For each class, how strongly it drives which joints, from -1 to 1.
    classes: Mapping[str, Mapping[str, float]]
    #: How long a movement must be commanded before it starts.
    dwell_s: float = 0.0
    #: What a real driver does about a model that is not good enough: warn or refuse.
    bad_model: str = "warn"
    #: The classes that go on to the next joint.
    switches: frozenset[str] = frozenset({NEXT_JOINT})
    fusion: FusionSettings = field(default_factory=FusionSettings)
    actions: tuple[Action, ...] = ()
    #: With this, the classes choose among actions and drive no joint themselves.
    choosing: Choosing | None = None

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def folders(self) -> list[Path]:
        """Where the search for a mesh or a package starts."""
        return [self.urdf_path.absolute().parent, self.path.absolute().parent]

    @property
    def cautions(self) -> list[str]:
        """What the wearer must be told before the limb is used."""
        return [
            f"{joint.name} has a single valve, so it cannot hold or stop: it runs on to one end of its travel. "
            "Fit a valve for each direction."
            for joint in self.joints
            if isinstance(joint.actuator, Valve)
        ] + [doubt for joint in self.joints for doubt in joint.doubts]

    def check_classes(self, classes: Iterable[str]) -> None:
        """Refuse a model that has a class to which this profile gives no meaning."""
        unknown = [name for name in classes if name not in self.classes and name not in self.switches]
        if unknown and self.choosing is None:
            raise InputError(
                f"{self.path}: does not say what the model's class {', '.join(unknown)} should move. "
                f"It knows {', '.join(self.classes)}. Train with --labels that give those names, choose another "
                "profile, or add the class to a copy of this one."
            )


def profile_names(folder: str = "") -> list[str]:
    """The limbs that come with the package, or with ``aids`` its wheelchair, keyboards and room."""
    return sorted(path.stem for path in (share_dir() / "config" / folder).glob("*.yaml"))


def open_profile(name_or_path: str | Path) -> Section:
    top = read_sections(_find(str(name_or_path)))
    if (version := top.integer("version")) != FORMAT_VERSION:
        top.refuse("version", f"is {version}, but this release reads version {FORMAT_VERSION}. Upgrade bci_limb")
    return top


def load_profile(name_or_path: str | Path) -> Profile:
    """Load one of ``profile_names()``, or a lab's own file."""
    top = open_profile(name_or_path)
    if any(key in top for key in ("aid", *DEVICES)):
        device = top.choice("aid", DEVICES)
        raise InputError(f"{top.path}: is the profile of a {device}, and this needs a limb's. Choose another profile.")
    top.allow(PROFILE_KEYS)
    urdf_path, description = read_description(top)
    joints = _read_joints(top.section("joints"), description, urdf_path)
    classes, switches = _read_classes(top.section("classes"), joints)
    actions = read_actions(top, {joint.name: joint.limits for joint in joints})
    return Profile(
        top.path,
        urdf_path,
        description,
        joints,
        classes,
        dwell_s=top.number("dwell_s", 0.0, (0.0, 5.0)),
        bad_model=read_bad_model(top),
        switches=switches,
        fusion=read_fusion(top),
        actions=actions,
        choosing=read_choosing(top.section("choosing")) if "choosing" in top else Choosing() if actions else None,
    )


def read_bad_model(top: Section) -> str:
    return top.choice("bad_model", ("warn", "refuse")) if "bad_model" in top else "warn"


def _find(name: str) -> Path:
    for folder in ("", "aids"):
        if name in profile_names(folder):
            return share_dir() / "config" / folder / f"{name}.yaml"
    if (path := find_file(name, [Path()])) is None:
        choices = ", ".join(profile_names() + profile_names("aids"))
        raise InputError(
            f"There is no profile called {name!r}. Choose from {choices}, or give the path of a YAML file."
        )
    return path


def read_description(top: Section) -> tuple[Path, str]:
    """The file that a profile's ``urdf`` names, and its plain URDF."""
    name = top.text("urdf")
    if (path := find_file(name, [top.path.parent]) or find_file(name, [share_dir() / "urdf"])) is None:
        remedy = HOW_TO_FIND if name.startswith(SCHEME) else "Give its path from the profile's folder"
        top.refuse("urdf", f"names {name!r}, which was not found. {remedy}")
    given = top.section("xacro_args") if "xacro_args" in top else None
    arguments = {key: given.verbatim(key) for key in given.names()} if given else {}
    return path, urdf.expand(path, arguments, [top.path.parent])


def _read_joints(section: Section, description: str, urdf_path: Path) -> tuple[Joint, ...]:
    robot = urdf.parse(description)
    drivable, described, followers = urdf.drivable_joints(robot), urdf.joints(robot), urdf.followers(robot)
    what = f"a revolute or prismatic joint of {urdf_path.name} that moves by itself"
    for name in section.names():
        if name in followers:
            section.refuse(name, f"is not {what}: it mimics {followers[name][0]}. Drive that one")
        if name in described and name not in drivable:
            section.refuse(
                name, f"is not {what}: it is {described[name].get('type')}. Leave it out, or change its type"
            )
    if not drivable:
        section.refuse("", f"cannot be driven: {urdf_path.name} has no joint that turns or slides. Name another")
    section.allow(drivable, what)
    if not section.names():
        section.refuse("", f"is empty. List the joints to drive, from: {', '.join(drivable)}")
    joints, users = [], dict[str, str]()
    for name in section.names():
        joint = _read_joint(name, section.section(name), StatedLimits(robot, name, urdf_path))
        for connection in connections(joint.actuator) + [f"Dynamixel {used}" for used in connections(joint.dynamixel)]:
            if connection in users:
                section.refuse(name, f"uses {connection}, which {users[connection]} already uses. Choose another")
            users[connection] = name
        joints.append(joint)
    return tuple(joints)


def _read_joint(name: str, section: Section, stated: StatedLimits) -> Joint:
    section.allow(JOINT_KEYS)
    limits = stated.narrowed(section)
    holding_effort = section.positive("holding_effort", at_most=limits.effort) if "holding_effort" in section else None
    home = section.number("home", limits.clip(0.0), (limits.lower, limits.upper))
    law, actuator = read_law(section, Travel(home, limits)), read_actuator(section, limits)
    if isinstance(actuator, Valve | Valves):
        if not isinstance(law, Velocity) or law.speed < 2 * actuator.threshold:
            least = f"{2 * actuator.threshold:g}, which is half the velocity in the URDF"
            section.refuse("law", f"must be velocity for valves, with the joint's true speed, of at least {least}")
        law = OneSpeed(law.speed)
    travel = limits.upper - limits.lower
    tolerance = section.positive("tolerance", min(limits.speed * _LAG_S, travel / 4))
    acceleration = section.positive("acceleration", min(limits.speed / _RAMP_S, stated.values["acceleration"]))
    sensed = "current_sense" in section
    return Joint(
        name=name,
        limits=limits,
        home=home,
        acceleration=acceleration,
        tolerance=tolerance if tolerance <= travel / 2 else travel / 4,
        law=law,
        actuator=actuator,
        dynamixel=read_servo(section.section("dynamixel"), limits, DYNAMIXEL_TICKS) if "dynamixel" in section else None,
        holding_effort=holding_effort,
        current_sense=read_current_sense(section.section("current_sense"), limits) if sensed else None,
        doubts=(*stated.doubts, *_doubts(name, limits, tolerance)),
    )


def _doubts(name: str, limits: Limits, tolerance: float) -> Iterator[str]:
    wrong, right, longest, fastest = _PLAUSIBLE[limits.unit]
    hint = f"which looks like {wrong}. Give it in {right}"
    where = {key: source if source == PROFILE else "the URDF" for key, source in limits.sources.items()}
    if (travel := limits.upper - limits.lower) > longest:
        yield f"{name} has limits of {limits.lower:g} to {limits.upper:g} in {where['upper']}, {hint}."
    if limits.speed > fastest:
        yield f"{name} has a velocity of {limits.speed:g} in {where['velocity']}, {hint} a second."
    if tolerance > travel / 2:
        yield f"{name} has a tolerance of {tolerance:g}, {hint}. A quarter of its travel, {travel / 4:.3g}, is used."


def _read_classes(section: Section, joints: tuple[Joint, ...]) -> tuple[dict[str, dict[str, float]], frozenset[str]]:
    switches = [name for name in section.names() if name != REST and section.is_word(name, NEXT_JOINT)]
    classes: dict[str, dict[str, float]] = {REST: {}}
    for name in section.names():
        if name in switches:
            classes[name] = {}
            continue
        drives = section.section(name)
        drives.allow([joint.name for joint in joints], "one of this profile's joints")
        if name == REST and drives.names():
            section.refuse(name, "must move nothing, since doubt and lost signal give rest. Leave it empty")
        classes[name] = {joint: drives.number(joint, within=(-1.0, 1.0)) for joint in drives.names()}
    return classes, frozenset(switches) | ({NEXT_JOINT} - classes.keys())
