"""The targets of an SSVEP model, and which of them is cued or chosen."""

from typing import Any

from bci_limb_nodes.console.feed import Feed, Heard, json_object


class FlickerFeed(Feed):
    TOPICS = ("flicker_targets", "intent", "calibration_state")
    SERVICES = ("flicker_shown",)
    _targets: dict[str, float] | None = None
    _marked = ""

    def take(self, heard: Heard) -> None:
        if heard.topic == "flicker_targets":
            self._targets = json_object(heard)
        else:
            self._marked = heard.message.command if heard.topic == "intent" else heard.message.label

    def frame(self, now_s: float) -> Any:
        return self._targets and {"targets": self._targets, "marked": self._marked}
