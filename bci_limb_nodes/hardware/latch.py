"""Disarmed, armed or stopped: whether a machine may move. It knows nothing of what the machine is."""

from collections.abc import Callable
from enum import StrEnum

NOT_ARMED_YET = "not armed yet"
#: A device that answers later than this was mended by hand, and the hand may still be in the machine.
_ARM_WITHIN_S = 10.0


class ArmingState(StrEnum):
    DISARMED = "disarmed"
    ARMED = "armed"
    STOPPED = "stopped"


class Latch:
    """Only ``arm`` leads to armed, and only ``reset`` leads out of stopped. Both return why they refuse, or ``""``."""

    def __init__(self) -> None:
        self.state = ArmingState.DISARMED
        self.reason = NOT_ARMED_YET
        #: Each gives a reason why the machine cannot be armed at present, or ``""``.
        self.interlocks: list[Callable[[], str]] = []
        #: Each gives a cause for a stop that is still there, or ``""``.
        self.hazards: list[Callable[[], str]] = []
        #: Each is called after a change of state, in order. Put what halts the machine first.
        self.observers: list[Callable[[], None]] = []

    @property
    def armed(self) -> bool:
        return self.state is ArmingState.ARMED

    def arm(self, reason: str) -> str:
        if self.state is ArmingState.STOPPED:
            return f"it was stopped ({self.reason}). Reset it first"
        if self.armed:
            return ""
        if refusal := _first_reason(self.hazards + self.interlocks):
            return refusal
        self._change(ArmingState.ARMED, reason)
        return ""

    def arm_at_start(self, ready: bool, waited_s: float) -> str | None:
        """Arm once the device is ready, unless that took too long. None means: ask again."""
        if waited_s > _ARM_WITHIN_S:
            return f"the device was not ready within {_ARM_WITHIN_S:g} s. Once it is, use 'bci-limb arm'"
        return self.arm("at start") if ready else None

    def disarm(self, reason: str) -> None:
        if self.armed:
            self._change(ArmingState.DISARMED, reason)

    def stop(self, reason: str) -> None:
        """The first reason is kept, since later ones tend to be its effects."""
        if self.state is not ArmingState.STOPPED:
            self._change(ArmingState.STOPPED, reason)

    def reset(self) -> str:
        """Go to disarmed, from armed as well as from stopped."""
        if self.state is ArmingState.STOPPED and (refusal := _first_reason(self.hazards)):
            return refusal
        if self.state is not ArmingState.DISARMED:
            self._change(ArmingState.DISARMED, "reset")
        return ""

    def unhook(self) -> None:
        """Forget the checks and observers. The state stays, so a stop outlasts the machine's driver."""
        for hooks in (self.interlocks, self.hazards, self.observers):
            hooks.clear()

    def _change(self, state: ArmingState, reason: str) -> None:
        self.state, self.reason = state, reason
        for observer in self.observers:
            observer()


def _first_reason(checks: list[Callable[[], str]]) -> str:
    return next(filter(None, (check() for check in checks)), "")
