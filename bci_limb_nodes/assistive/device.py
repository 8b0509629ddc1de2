"""What an aid is, and the only way from a decision to one."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from bci_limb_nodes.control.command import MAX_AGE_S, START_S
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.hardware.supervisor import SILENCE_S
from bci_limb_nodes.signals.blocks import is_resting
from bci_limb_nodes.signals.lateness import FOREIGN_S
from bci_limb_nodes.yaml_file import Section

#: Without a decision for this long, the person cannot be heard, and whatever they set going ends.
QUIET_S = 0.3
#: A longer step on the signal's clock means that decisions are missing, and one of them may have been a stop.
_LONGEST_STEP_S = 0.5
#: A hold that lasts this long is no passing fault, and whoever mends it must not be taken by surprise.
_LONGEST_HOLD_S = 10.0
STOP = "stop"


class AssistiveDevice(Protocol):
    @property
    def actions(self) -> Mapping[str, str]:
        """The action of each class."""

    def needs(self) -> Sequence[str]:
        """The actions without which it cannot be used."""

    def act(self, action: str, time_s: float) -> None:
        """Called for each decision while armed, with its time on the signal's clock. ``action`` is mostly empty."""

    def let_go(self) -> None:
        """End whatever is under way, since the person has no say at present."""

    def view(self) -> dict[str, Any]:
        """What the person is shown, fit for JSON. Its ``line`` says the same in a few words."""


def read_actions(classes: Section, choices: Collection[str]) -> dict[str, str]:
    actions = {name: classes.text(name) for name in classes.names()}
    for name, action in actions.items():
        if is_resting(name):
            classes.refuse(name, "must do nothing, since doubt and lost signal give rest. Leave it out")
        if action not in choices:
            classes.refuse(name, f"cannot be {action[:40]!r}. Choose from: {', '.join(choices)}")
    return actions


def lack(aid: AssistiveDevice, classes: Collection[str]) -> str:
    """Why a model with these classes cannot work the aid, or ``""``."""
    given = {aid.actions.get(name) for name in classes}
    missing = [action for action in aid.needs() if action not in given]
    wanted = [" or ".join(name for name in aid.actions if aid.actions[name] == action) for action in missing]
    return "the model has no class for " + ", ".join(map("{} ({})".format, missing, wanted)) if missing else ""


@dataclass(frozen=True)
class Choice:
    """One decision, as it arrived."""

    time_s: float
    label: str
    command: str
    classes: Sequence[str]
    hold: str = ""
    age_s: float = 0.0


class AssistiveSupervisor:
    """Call ``hear`` for each decision, and ``tick`` often. ``now_s`` is steady time."""

    def __init__(self, aid: AssistiveDevice, latch: Latch) -> None:
        self.n_done = Counter[str]()
        #: Why the decoder that is heard cannot work this aid.
        self.unfit = ""
        self._device, self._latch = aid, latch
        self._classes: Sequence[str] | None = None
        self._command = ""
        self._now_s = self._armed_s = -math.inf
        #: When the last decision of this arming was heard, and its time on the signal's clock.
        self._heard_s: float | None = None
        self._signal_s = 0.0
        #: How long the next valid decision may take, and when the last one came that was not held.
        self._patience_s, self._free_s = SILENCE_S, -math.inf
        latch.interlocks.append(lambda: self.unfit)
        latch.observers.insert(0, self._on_change)

    def tick(self, now_s: float) -> None:
        self._now_s = now_s
        if not self._latch.armed:
            return
        quiet_s = now_s - (self._armed_s if self._heard_s is None else self._heard_s)
        if quiet_s > QUIET_S:
            self._device.let_go()
        if quiet_s > self._patience_s:
            self._latch.disarm(f"no decision came in time for {self._patience_s:g} s")

    def await_start(self) -> None:
        """Call this after arming at the start."""
        self._patience_s = START_S

    def hear(self, choice: Choice, now_s: float) -> None:
        self.tick(now_s)
        if choice.classes != self._classes:
            self._classes, self.unfit = choice.classes, lack(self._device, choice.classes)
        if self.unfit:
            self._latch.disarm(self.unfit)
        if choice.age_s > FOREIGN_S:
            self._latch.disarm("a decision was stamped long ago or by another clock, as in a played bag")
        # A command that lasts counts once, and not at all if it began before the arming.
        began, self._command = choice.command != self._command, choice.command
        if not self._latch.armed or now_s - choice.age_s < self._armed_s:
            return
        if not (choice.age_s <= MAX_AGE_S and math.isfinite(choice.time_s)):
            self._device.let_go()
            return
        step_s = 0.0 if self._heard_s is None else choice.time_s - self._signal_s
        if self._heard_s is None or not choice.hold:
            self._free_s = now_s
        self._heard_s, self._signal_s, self._patience_s = now_s, choice.time_s, SILENCE_S
        if now_s - self._free_s > _LONGEST_HOLD_S:
            self._latch.disarm(f"the decisions were held for {_LONGEST_HOLD_S:g} s: {choice.hold}")
        # A decoder whose own signal steps back starts anew with a hold. Any other step back comes from decisions that
        # are not the person's, which could switch things and would hide a silent headset.
        if step_s < 0 and not choice.hold:
            self._latch.disarm("the decisions went back in time, as with a replayed bag or a second decoder")
            return
        if choice.hold or step_s > _LONGEST_STEP_S:
            self._device.let_go()
            return
        action = self._device.actions.get(choice.command, "") if began else ""
        # A stop need not pass the gate: being the likeliest class is enough.
        action = STOP if self._device.actions.get(choice.label) == STOP else action
        self.n_done.update([action] * bool(action))
        self._device.act(action, choice.time_s)

    def _on_change(self) -> None:
        self._device.let_go()
        self._armed_s, self._heard_s, self._patience_s = self._now_s, None, SILENCE_S
