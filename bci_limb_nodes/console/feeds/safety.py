"""Disarmed, armed or stopped, and whether that is still known."""

from typing import Any

from bci_limb_nodes.console import diagnostics
from bci_limb_nodes.console.feed import Heard

#: The first report of a node that has just been heard of may take this long.
_FIRST_REPORT_S = 3.0


class SafetyFeed(diagnostics.DiagnosticsFeed):
    TOPICS = ("safety_state", diagnostics.TOPIC)
    SERVICES = ("arm", "reset", "stop")
    _newest: Heard | None = None

    def take(self, heard: Heard) -> None:
        if heard.topic == diagnostics.TOPIC:
            super().take(heard)
        else:
            self._newest = heard

    def frame(self, now_s: float) -> Any:
        if self._newest is None:
            return {"state": "absent", "reason": "no hardware node is heard"}
        reporting = any(entry.name == "safety" and not entry.silent(now_s) for entry in self.diagnostics.entries())
        if not reporting and now_s - self._newest.at_s > _FIRST_REPORT_S:
            return {"state": "unknown", "reason": "the hardware node has gone silent"}
        doubts = [each.message for each in self.diagnostics.entries() if each.name == "model" and each.level != "ok"]
        return {
            "state": self._newest.message.state,
            "reason": self._newest.message.reason,
            # None until the node has reported, so that no click can come before the warning.
            "caution": "; ".join(doubts) if reporting else None,
        }
