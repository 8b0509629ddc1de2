"""What a panel's Python half is, and what the server asks of the graph."""

import json
import pkgutil
from collections.abc import Callable, Collection, Iterable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from bci_limb_nodes.console import feeds
from bci_limb_nodes.console.meshes import Meshes
from bci_limb_nodes.errors import InputError


@dataclass(frozen=True)
class Heard:
    """A message. Signals come as ``Block``, and all else as the ROS message that it is."""

    topic: str
    message: Any
    #: When it arrived, on ``time.monotonic``.
    at_s: float


@dataclass(frozen=True)
class Context:
    """What every feed may know."""

    namespace: str = "/"
    profile: str = ""
    #: What the page may fetch, each as ``files/<key>``. A feed adds to it.
    meshes: Meshes = field(default_factory=Meshes)


class Feed:
    """Turns messages into JSON for the panel of the same name. Each browser has its own, made when it connects."""

    #: Any that a node lists in ``PUBLISHES``, and ``/diagnostics``.
    TOPICS: ClassVar[tuple[str, ...]] = ()
    #: The services that the panel may call. They are ``std_srvs/Trigger``, unless the console node knows better.
    SERVICES: ClassVar[tuple[str, ...]] = ()

    def __init__(self, context: Context) -> None:
        self.context = context

    def take(self, heard: Heard) -> None:
        """Note a message. It may raise ``InputError``, which the page then shows."""
        raise NotImplementedError

    def frame(self, now_s: float) -> Any:
        """What the panel should get now. None, or the same as last time, sends nothing."""
        raise NotImplementedError


class Tap(Protocol):
    """Subscriptions that last as long as one browser's visit. They keep only the newest messages."""

    def read(self) -> Iterable[Heard]: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class Graph:
    """The ROS graph, as the server sees it. These are called on the server's thread, and never block."""

    tap: Callable[[Collection[str]], Tap]
    #: Gives ``success`` and ``message``.
    call: Callable[[str, Mapping[str, Any]], Future[tuple[bool, str]]]


def feed_classes() -> dict[str, type[Feed]]:
    found = {}
    for each in pkgutil.iter_modules(feeds.__path__):
        module = import_module(f"{feeds.__name__}.{each.name}")
        for member in vars(module).values():
            if isinstance(member, type) and issubclass(member, Feed) and member.__module__ == module.__name__:
                found[each.name] = member
    return found


def json_object(heard: Heard) -> dict[str, Any]:
    """What a message of the type ``String`` holds."""
    try:
        return dict(json.loads(heard.message.data, parse_constant=lambda _: None))
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"The topic {heard.topic} does not hold a JSON object. Check its publisher.") from error


def numbers(values: ArrayLike, decimals: int) -> Any:
    """Nested lists for JSON, which has no NaN: what is not finite becomes None."""
    rounded = np.round(np.asarray(values, float), decimals)
    return np.where(np.isfinite(rounded), rounded.astype(object), None).tolist()  # type: ignore[call-overload]
