"""An executor that spends less time getting ready to wait."""

import time
from typing import Any

from rclpy.event_handler import EventHandler
from rclpy.executors import SingleThreadedExecutor
from rclpy.service import Service

_CHORES_S = 0.15
_CHORE_PACKAGES = ("rcl_interfaces", "lifecycle_msgs", "type_description_interfaces")


class LeanExecutor(SingleThreadedExecutor):
    """Looks at parameter services, lifecycle queries and QoS events only a few times a second. None of them is lost.

    rclpy builds its wait set anew for every message. Those are most of its entries, and a quarter of a graph's work.
    """

    def __init__(self) -> None:
        super().__init__()
        self._chores_due_s = 0.0
        self._with_chores = self._looked = False

    def spin_once(self, timeout_sec: float | None = None) -> None:
        now_s = time.monotonic()
        if self._looked:
            self._looked, self._chores_due_s = False, now_s + _CHORES_S
        self._with_chores = now_s >= self._chores_due_s
        super().spin_once(timeout_sec)

    def can_execute(self, entity: Any) -> bool:
        if self._with_chores:
            self._looked = True
        elif _is_chore(entity):
            return False
        return bool(super().can_execute(entity))


def _is_chore(entity: Any) -> bool:
    if isinstance(entity, Service):
        kind: Any = entity.srv_type
        return kind.__module__.startswith(_CHORE_PACKAGES) and kind.__name__ != "ChangeState"
    return isinstance(entity, EventHandler)
