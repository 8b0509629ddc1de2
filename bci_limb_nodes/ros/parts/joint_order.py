"""Asks a forward controller in which order it takes its joints, since its commands carry no names."""

import math
from collections.abc import Sequence
from typing import Any

from rcl_interfaces.srv import GetParameters

from bci_limb_nodes.ros.runtime.base import LimbNode

#: Discovery may find a controller's subscription this long before its services. A lost request is repeated as often.
_PATIENCE_S = 2.0


class JointOrder:
    def __init__(self, node: LimbNode, topic: str, names: Sequence[str]) -> None:
        self._node, self._controller, self._wanted = node, topic.removesuffix("/commands"), list(names)
        self._client = node.add_client(GetParameters, f"{self._controller}/get_parameters")
        self.names = self._wanted
        self.forget()

    def forget(self) -> None:
        """The controller has gone, and the next may have another order."""
        self._verdict: str | None = None
        self._answer: Any = None
        self._asked_s = math.inf

    def check(self, now_s: float) -> str:
        """Why the controller cannot be sent anything, or ``""`` once ``names`` is its order."""
        if self._verdict is None:
            self._enquire(now_s)
        return f"{self._controller} has yet to tell its joints" if self._verdict is None else self._verdict

    def _enquire(self, now_s: float) -> None:
        self._asked_s = min(self._asked_s, now_s)
        overdue = now_s - self._asked_s > _PATIENCE_S
        if self._answer is not None and self._answer.done():
            self._take([name for value in self._answer.result().values for name in value.string_array_value])
        elif self._client.service_is_ready():
            if self._answer is None or overdue:
                self._answer, self._asked_s = self._client.call_async(GetParameters.Request(names=["joints"])), now_s
        elif overdue:
            self._take([])

    def _take(self, names: list[str]) -> None:
        self.names, self._verdict = self._wanted, ""
        if not names:
            self._node.log.warning(
                f"{self._controller} has no parameter 'joints', so it is taken to want {', '.join(self._wanted)}, "
                "in that order."
            )
        elif sorted(names) == sorted(self._wanted):
            self.names = names
        else:
            self._verdict = f"{self._controller} drives {', '.join(names)}, and not {', '.join(self._wanted)}"
