"""The one description of the graph, which ``bci-limb run`` and the launch files both start. It needs no ROS."""

import re
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.sources.options import ReadOptions, with_sim_settings

#: How far ahead a sped-up simulated person is told of a cue, since the headset may take a second's signal at a time.
_LEAD_S = 3.0


@dataclass(frozen=True)
class CalibrationSettings:
    """The calibration node's parameters of the same names."""

    protocol: str = ""
    classes: tuple[str, ...] = ()
    rounds: int = 0
    decoder: str = ""
    teacher: str = "cues"
    output: str = ""
    save: str = ""
    unattended: bool = False
    false_starts: float = 0.0


@dataclass(frozen=True)
class TaskSettings:
    """The task node's parameters of the same names."""

    task: str
    trials: int = 10
    seed: int = 0
    scores: str = ""
    report: str = ""


@dataclass(frozen=True)
class GraphSettings:
    #: With none, there is no headset node, and another process publishes the signals.
    sources: tuple[str, ...] = ()
    #: With none, there is no decoder node.
    model: str = ""
    #: Further models. The profile says how they combine.
    fused_models: tuple[str, ...] = ()
    #: Whether the model reads the other side of the head.
    mirror: bool = False
    #: The rule by which the decoder adapts. With none, there is no adaptation node.
    adapt: str = ""
    #: A model of gestures that selects the joint which ``model`` drives. With none, there is no selector node.
    selector: str = ""
    #: Whether a simulated person works the assistive device, by way of the source ``sim``.
    simulated_user: bool = False
    profile: str = "arm"
    driver: str = "sim"
    arm: bool = False
    #: The bag to create, if any.
    record: str = ""
    speed: float = 1.0
    #: How much signal to run for. 0 means all.
    duration_s: float = 0.0
    options: ReadOptions = field(default_factory=ReadOptions)
    #: Whether to serve the browser page.
    console: bool = False
    #: Whether SSVEP targets are LEDs, so that nothing waits for the page to draw them.
    leds: bool = False
    task: TaskSettings | None = None
    #: With this the graph calibrates, and has no limb. ``record`` is its bag, and an empty ``profile`` the protocol's.
    calibration: CalibrationSettings | None = None


@dataclass(frozen=True)
class NodeSpec:
    """``name`` is the node's, and its executable's. Parameters that are left out keep their defaults."""

    name: str
    parameters: dict[str, Any]


def describe_graph(settings: GraphSettings) -> list[NodeSpec]:
    """The nodes, in the order in which to start them."""
    console = [_node("console", profile=settings.profile)] if settings.console else []
    if settings.calibration is not None:
        return console + _calibration(settings, settings.calibration)
    # The command line imports this module before it can answer --help.
    from bci_limb_nodes.robots.assistive import device_of

    device, settings = device_of(settings.profile), _with_selector(settings)
    nodes = [_node(device or "hardware", profile=settings.profile, driver=settings.driver, arm=settings.arm)]
    nodes += _gestures(settings, device)
    if settings.model:
        nodes += _decoding(settings)
    if settings.task:
        simulated = any(map(is_simulated, settings.sources))
        own = {"model": settings.model, "profile": settings.profile, "simulated": simulated}
        nodes.append(_node("task", **asdict(settings.task), **own))
    if settings.record:
        nodes.append(_node("recorder", path=settings.record, notes=_notes(settings)))
    if settings.sources:
        listeners = [node.name for node in nodes if node.name in ("decoder", "selector", "adaptation", "recorder")]
        nodes.append(_headset(_gesturing(settings) if device else _performing(settings), listeners))
    return console + nodes


def is_simulated(source: str) -> bool:
    name, _, argument = source.lower().partition(":")
    return name == "sim" or (name == "brainflow" and argument.startswith(("synthetic", "-1")))


def _with_selector(settings: GraphSettings) -> GraphSettings:
    """A model whose role is to select runs in a node of its own."""
    if not settings.fused_models:
        return settings
    from bci_limb_nodes.robots.assistive import load_any_profile

    roles = load_any_profile(settings.profile).fusion.roles_for(len(settings.fused_models))
    if roles.count("select") + bool(settings.selector) > 1:
        raise InputError("Only one model can select the joint. Leave out --selector, or the role 'select'.")
    return replace(settings, selector=settings.fused_models[roles.index("select")]) if "select" in roles else settings


def _flicker_page(settings: GraphSettings) -> dict[str, bool]:
    """A person who sits at the console needs its targets. A recording or a simulated person does not."""
    unreal = settings.sources and all(is_simulated(each) or each.startswith("file:") for each in settings.sources)
    return {"flicker_page": True} if settings.console and not settings.leds and not unreal else {}


def _decoding(settings: GraphSettings) -> list[NodeSpec]:
    model = {"model": settings.model, "mirror": settings.mirror}
    files = [source.removeprefix("file:") for source in settings.sources if source.startswith("file:")]
    others = {"fused_models": list(settings.fused_models), **_flicker_page(settings)}
    others |= {"selected_joint": True} if settings.selector else {}
    decoder = _node("decoder", **model, profile=settings.profile, adapt=bool(settings.adapt), replay=files, **others)
    return [decoder, _node("adaptation", **model, rule=settings.adapt)] if settings.adapt else [decoder]


def _gestures(settings: GraphSettings, device: str) -> list[NodeSpec]:
    nodes = [_node("head")] if device in ("wheelchair", "room") or settings.selector else []
    if settings.selector:
        nodes.append(_node("selector", model=settings.selector, profile=settings.profile))
    if settings.simulated_user:
        nodes.append(_node("simulated_user", profile=settings.profile))
    return nodes


def _gesturing(settings: GraphSettings) -> GraphSettings:
    """A simulated person who is to use an assistive device must be able to make its gestures."""
    if not any(source.partition(":")[0] == "sim" for source in settings.sources):
        return settings
    from bci_limb_nodes.calibration.demo import with_gestures

    asked = settings.calibration or CalibrationSettings()
    sources = (with_gestures(source, asked.protocol, settings.profile, asked.classes) for source in settings.sources)
    return replace(settings, sources=tuple(sources))


def _performing(settings: GraphSettings) -> GraphSettings:
    """A simulated person makes the model's movements, if their usual ones lack any."""
    if not any(source.partition(":")[0] == "sim" for source in settings.sources):
        return settings
    from bci_limb_nodes.models.file import load_model
    from bci_limb_nodes.sources.simulated import DEFAULT_CLASSES

    # A fault in the file is told by the decoder node.
    with suppress(InputError):
        if not set(movements := load_model(settings.model).signal.movements) <= set(DEFAULT_CLASSES):
            usual = "classes=" + "+".join(re.sub("[,+]", " ", label) for label in (DEFAULT_CLASSES[0], *movements))
            return replace(settings, sources=tuple(with_sim_settings(source, usual) for source in settings.sources))
    return settings


def _calibration(settings: GraphSettings, calibration: CalibrationSettings) -> list[NodeSpec]:
    node = _node(
        "calibration",
        **asdict(calibration) | {"classes": list(calibration.classes)},
        profile=settings.profile,
        bag=settings.record,
        large_cues=not settings.console,
        lead_s=_LEAD_S if settings.speed > 1 else 0.0,
        simulated=any(map(is_simulated, settings.sources)),
        **_flicker_page(settings),
    )
    sources = tuple(map(_following_cues, _gesturing(settings).sources))
    return [node, _headset(replace(settings, sources=sources), [node.name])] if sources else [node]


def _following_cues(source: str) -> str:
    if source.partition(":")[0] == "file":
        raise InputError(f"--source {source}: a file cannot follow cues. Learn from its own with 'bci-limb train'.")
    # A seed of its own, or the model would meet its training noise again in "run --source sim".
    return with_sim_settings(source, "seed=2000", "cued=no")


def _headset(settings: GraphSettings, listeners: list[str]) -> NodeSpec:
    return _node(
        "headset",
        sources=list(settings.sources),
        speed=float(settings.speed),
        duration_s=float(settings.duration_s),
        wait_for=listeners,
        rate_hz=float(settings.options.rate_hz or 0),
        board=settings.options.board or "",
        channel_names=list(settings.options.channel_names),
    )


def _notes(settings: GraphSettings) -> list[str]:
    notes = {"profile": settings.profile, "driver": settings.driver, "sources": " ".join(settings.sources)}
    if settings.model:
        notes["model"] = str(Path(settings.model).expanduser().absolute())
    if settings.selector:
        notes["selector"] = str(Path(settings.selector).expanduser().absolute())
    if settings.fused_models:
        notes["fused_models"] = " ".join(str(Path(each).expanduser().absolute()) for each in settings.fused_models)
    if settings.mirror:
        notes["mirror"] = "true"
    if settings.adapt:
        notes["adapt"] = settings.adapt
    if any(map(is_simulated, settings.sources)):
        notes["simulated"] = "true"
    return [f"{key}={value}" for key, value in notes.items()]


def _node(name: str, **parameters: Any) -> NodeSpec:
    # An empty list has no type in ROS, and launch refuses one.
    return NodeSpec(name, {key: value for key, value in parameters.items() if value not in ("", [])})
