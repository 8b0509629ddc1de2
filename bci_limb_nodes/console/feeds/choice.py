"""What shared control offers, and how the evidence for it grows."""

from typing import Any

from bci_limb_nodes.console.feed import Feed, Heard, json_object

_SILENT_S = 1.5


class ChoiceFeed(Feed):
    TOPICS = ("choice_view",)
    SERVICES = ("lock",)
    _newest: Heard | None = None

    def take(self, heard: Heard) -> None:
        self._newest = heard

    def frame(self, now_s: float) -> Any:
        return self._newest and {**json_object(self._newest), "lost": now_s - self._newest.at_s > _SILENT_S}
