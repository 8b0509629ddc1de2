"""Puts a latch on the graph: the services ``arm``, ``stop`` and ``reset``, the topic ``stop``, and its state."""

import os
from collections.abc import Callable

from std_srvs.srv import Trigger

from bci_limb.msg import SafetyState
from bci_limb_nodes.hardware.latch import NOT_ARMED_YET, ArmingState, Latch
from bci_limb_nodes.network import HOW_TO_CLOSE, open_to_network
from bci_limb_nodes.ros.messages.limb import (
    ARM_SERVICE,
    RESET_SERVICE,
    SAFETY_STATE,
    STOP,
    STOP_SERVICE,
    from_any_publisher,
)
from bci_limb_nodes.ros.runtime.base import ERROR, OK, WARN, LimbNode, Status

_LEVELS = {ArmingState.ARMED: OK, ArmingState.DISARMED: WARN, ArmingState.STOPPED: ERROR}


class SafetyServices:
    """Build it in ``configure``. Disarm the latch in ``deactivate``, and call ``close`` in ``cleanup``."""

    def __init__(self, node: LimbNode, latch: Latch) -> None:
        self._node, self._latch = node, latch
        self._publisher = node.add_publisher(SAFETY_STATE)
        latch.interlocks.append(lambda: "" if node.active else f"the {node.NAME} node is not active")
        latch.observers.append(self._announce)
        self._offer(ARM_SERVICE, lambda: latch.arm("on request"))
        self._offer(STOP_SERVICE, self._stop)
        self._offer(RESET_SERVICE, latch.reset)
        # Only a reliable subscriber is sure to get a stop, but it hears nothing from a best-effort publisher.
        for topic in (STOP, from_any_publisher(STOP, depth=1)):
            # Set afterwards, so that a stop counts while the node is inactive too.
            node.add_subscription(topic, lambda _: None).callback = lambda _: self._stop()
        self._announce()
        if open_to_network(os.environ):
            node.log.warning(
                "Other machines can reach this graph, and anyone on them can arm and move the limb. "
                f"To close it: {HOW_TO_CLOSE}"
            )

    def close(self) -> None:
        self._latch.unhook()

    def status(self) -> Status:
        """The entry ``safety`` of ``/diagnostics``."""
        state = self._latch.state
        return Status("safety", _LEVELS[state], f"{state}: {self._latch.reason}", {"state": state})

    def summary(self) -> list[str]:
        """Why nothing could move at the end of a run, if that is so."""
        state, reason = self._latch.state, self._latch.reason
        if reason == NOT_ARMED_YET:
            return ["The limb was never armed, so it did not move. Give --arm, or use 'bci-limb arm' while it runs."]
        return [] if self._latch.armed else [f"The limb was {state} before the end: {reason}."]

    def _stop(self) -> str:
        self._latch.stop("on request")
        return ""

    def _offer(self, name: str, action: Callable[[], str]) -> None:
        def answer(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            refusal = action()
            response.success, response.message = not refusal, refusal or str(self._latch.state)
            return response

        self._node.serve(Trigger, name, answer)

    def _announce(self) -> None:
        message = SafetyState(state=str(self._latch.state), reason=self._latch.reason)
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
        self._node.log.info(f"{message.state}: {message.reason}")
