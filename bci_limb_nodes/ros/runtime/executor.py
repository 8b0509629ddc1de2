"""An executor that spends less time getting ready to wait."""

import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.executors import ShutdownException, SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.subscription import Subscription

#: How often parameter services and lifecycle queries are looked at, and how often all else that is rare.
_CHORES_S, _EVERYTHING_S = 0.25, 5.0
_CHORE_PACKAGES = ("rcl_interfaces", "lifecycle_msgs", "type_description_interfaces")
#: In the order in which a wait set counts them.
_KINDS = ("subscription", "guard_condition", "timer", "client", "service")


class LeanExecutor(SingleThreadedExecutor):
    """Keeps its wait set, and calls timers and subscriptions directly. All else it leaves to rclpy, and loses none.

    rclpy builds a wait set, a timer and a task anew for every message, which is half of a graph's work.
    """

    def __init__(self) -> None:
        super().__init__()
        self._chores_due_s = self._everything_due_s = 0.0
        #: The entities in the wait sets. One that is destroyed lives on until it is let go of here.
        self._held = ExitStack()

    def shutdown(self, timeout_sec: float | None = None) -> bool:
        self._held.close()
        return bool(super().shutdown(timeout_sec))

    def spin_once(self, timeout_sec: float | None = None) -> None:
        now_s = time.monotonic()
        try:
            if now_s >= self._everything_due_s:
                self._do_everything()
            if now_s >= self._chores_due_s:
                self._chores_due_s = now_s + _CHORES_S
                if self._chores.wait(0.0):
                    self._do_everything()
            rare = False
            for kind, entity in self._urgent.wait(_CHORES_S if timeout_sec is None else min(timeout_sec, _CHORES_S)):
                if kind == "timer":
                    _call_timer(entity)
                elif kind == "subscription":
                    _take_message(entity)
                else:
                    rare = True
            if rare:
                self._do_everything()
        except InvalidHandle:
            self._everything_due_s = 0.0

    def _do_everything(self) -> None:
        """One pass of rclpy's own, after which the nodes may have other entities."""
        self._held.close()
        with suppress(TimeoutException, ShutdownException):
            while True:
                handler, _, _ = self.wait_for_ready_callbacks(0.0)
                handler()
                handler.result()

        def gather(name: str) -> list[Any]:
            return [each for node in self.get_nodes() for each in getattr(node, name) if self.can_execute(each)]

        services = gather("services")
        urgent = {name.removesuffix("s"): gather(name) for name in ("timers", "subscriptions", "clients")}
        # A node triggers the guard whenever it makes or destroys an entity.
        urgent |= {"service": [each for each in services if not _is_chore(each)], "guard_condition": [self._guard]}
        self._urgent = _WaitSet(urgent, self.context, self._held)
        self._chores = _WaitSet({"service": list(filter(_is_chore, services))}, self.context, self._held)
        self._everything_due_s = time.monotonic() + _EVERYTHING_S


class _WaitSet:
    def __init__(self, entities: Mapping[str, list[Any]], context: Any, held: ExitStack) -> None:
        self._entities = {kind: {each.handle.pointer: each for each in own} for kind, own in entities.items() if own}
        with context.handle:
            counts = (len(entities.get(kind, ())) for kind in _KINDS)
            self._set: Any = rclpy_implementation.WaitSet(*counts, 0, context.handle) if self._entities else None
        self._additions = [
            (getattr(self._set, f"add_{kind}"), each.handle) for kind, own in entities.items() for each in own
        ]
        for _, handle in self._additions:
            held.enter_context(handle)

    def wait(self, timeout_s: float) -> list[tuple[str, Any]]:
        if self._set is None:
            return []
        self._set.clear_entities()
        for add, handle in self._additions:
            add(handle)
        self._set.wait(round(timeout_s * 1e9))
        return [(kind, own[at]) for kind, own in self._entities.items() for at in self._set.get_ready_entities(kind)]


def _call_timer(timer: Any) -> None:
    with timer.handle:
        if not timer.handle.is_timer_ready():
            return
        timer.handle.call_timer()
    timer.callback()


def _take_message(subscription: Any) -> None:
    with subscription.handle:
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    if taken is not None:
        subscription.callback(
            *taken[: 1 if subscription._callback_type is Subscription.CallbackType.MessageOnly else 2]
        )


def _is_chore(service: Any) -> bool:
    return bool(service.srv_type.__module__.startswith(_CHORE_PACKAGES) and service.srv_type.__name__ != "ChangeState")
