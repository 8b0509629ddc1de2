"""What a wheelchair, a keyboard or a room shows; and in a calibration, the key to glance at."""

from contextlib import suppress
from functools import cache
from typing import Any

from bci_limb_nodes.assistive.keyboard import Keyboard
from bci_limb_nodes.console import diagnostics
from bci_limb_nodes.console.feed import Heard, json_object
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.robots.assistive import load_assistive_profile


class AidFeed(diagnostics.DiagnosticsFeed):
    TOPICS = ("aid_view", "calibration_state", diagnostics.TOPIC)
    _view: dict[str, Any] | None = None

    def take(self, heard: Heard) -> None:
        if heard.topic == diagnostics.TOPIC:
            super().take(heard)
        elif heard.topic == "aid_view":
            self._view = json_object(heard)
        elif keyboard := _spread_keyboard(self.context.profile or heard.message.protocol):
            state = heard.message
            cue = {"cued": keyboard.actions.get(state.label), "text": state.problem or f"{state.prompt}. {state.hint}"}
            self._view = {"aid": "keyboard", **keyboard.view(), **cue} if state.stage == state.RECORDING else {}

    def frame(self, now_s: float) -> Any:
        if self._view is None:
            return None
        lost = any(entry.name == "gestures" and entry.silent(now_s) for entry in self.diagnostics.entries())
        return {**self._view, "lost": lost}


@cache
def _spread_keyboard(profile: str) -> Keyboard | None:
    """Its keys must be learnt where they will be."""
    with suppress(InputError):
        keyboard = Keyboard(load_assistive_profile(profile, "keyboard"))
        return keyboard if keyboard.view()["cursor"] is None else None
    return None
