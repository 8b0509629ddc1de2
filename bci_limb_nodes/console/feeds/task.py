"""What a task asks for, where the joints are against their marks, and the trials so far."""

from typing import Any

from bci_limb_nodes.console.feed import Context, Feed, Heard, json_object, numbers


class TaskFeed(Feed):
    TOPICS = ("task_view", "joint_states")

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._view: dict[str, Any] = {}
        self._positions: dict[str, float] = {}

    def take(self, heard: Heard) -> None:
        if heard.topic == "task_view":
            self._view = json_object(heard)
        elif self._view:
            self._positions.update(zip(heard.message.name, numbers(heard.message.position, 3), strict=False))

    def frame(self, now_s: float) -> Any:
        if not self._view:
            return None
        return {**self._view, "positions": {name: self._positions.get(name) for name in self._view["marks"]}}
