"""Carries the verdict on a model from the node that runs it to the node that moves something."""

from pathlib import Path

from diagnostic_msgs.msg import DiagnosticStatus

from bci_limb_nodes.hardware.driver import is_simulator
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.ros.messages.topics import MODEL_VERDICT
from bci_limb_nodes.ros.runtime.base import OK, WARN, LimbNode, Status


def publish_verdict(node: LimbNode, good: bool) -> None:
    """Call it in ``configure``, so that the verdict on the parameter ``model`` goes out before any decision."""
    name = Path(node.setting("model")).name
    text = f"the model {name} is {'' if good else 'not '}good enough to drive a real device, by its held-out score"
    node.add_publisher(MODEL_VERDICT).publish(
        DiagnosticStatus(level=OK if good else WARN, name=node.NAME, message=text)
    )


class VerdictWatcher:
    """Build it in ``configure``. A verdict stands until a node of the same kind gives another."""

    def __init__(self, node: LimbNode, bad_model: str, latch: Latch) -> None:
        self._node, self._latch = node, latch
        self._refuses = bad_model == "refuse"
        self._verdicts: dict[str, DiagnosticStatus] = {}
        if not is_simulator(node.setting("driver")):
            self._subscription = node.add_subscription(MODEL_VERDICT, lambda _: None)
            # Set afterwards, since a verdict comes only once, and perhaps while the node is inactive.
            self._subscription.callback = self._hear
            latch.interlocks.append(self._interlock)

    def statuses(self) -> list[Status]:
        """The entry ``model`` of ``/diagnostics``, once a verdict has come to a real driver."""
        if doubt := self._doubt():
            return [Status("model", WARN, self._refusal() or doubt)]
        return [Status("model", OK, "good enough")] if self._verdicts else []

    def _hear(self, verdict: DiagnosticStatus) -> None:
        self._verdicts[verdict.name] = verdict
        if refusal := self._refusal():
            self._latch.disarm(refusal)
        if verdict.level != OK:
            self._node.log.warning(f"Take care: {refusal or verdict.message}. Use --driver sim, and record more runs.")

    def _interlock(self) -> str:
        for verdict, _ in self._node.take_waiting(self._subscription):
            self._hear(verdict)
        return self._refusal()

    def _doubt(self) -> str:
        return "; ".join(verdict.message for verdict in self._verdicts.values() if verdict.level != OK)

    def _refusal(self) -> str:
        doubt = self._doubt()
        return f"{doubt}, and the profile says 'bad_model: refuse'" if doubt and self._refuses else ""
