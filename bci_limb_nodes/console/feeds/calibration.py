"""The stage and the cue of a guided calibration."""

from typing import Any

from bci_limb_nodes.calibration.state import EYES_CLOSED, asks_to_move
from bci_limb_nodes.console import diagnostics
from bci_limb_nodes.console.feed import Heard, numbers

_AS_THEY_ARE = ("stage", "protocol", "label", "prompt", "hint", "problem", "report", "good")


class CalibrationFeed(diagnostics.DiagnosticsFeed):
    TOPICS = ("calibration_state", diagnostics.TOPIC)
    SERVICES = tuple(f"calibration/{name}" for name in ("start", "pause", "finish", "save"))
    _state: Any = None

    def take(self, heard: Heard) -> None:
        if heard.topic == diagnostics.TOPIC:
            super().take(heard)
        else:
            self._state = heard.message

    def frame(self, now_s: float) -> Any:
        if (state := self._state) is None:
            return None
        return {
            **{name: getattr(state, name) for name in _AS_THEY_ARE},
            **{name: numbers(getattr(state, name), 3) for name in ("step_done", "all_done", "left_s")},
            "eyes_closed": state.label == EYES_CLOSED,
            "moving": asks_to_move(state.label, state.prompt),
            "lost": any(entry.name == "stage" and entry.silent(now_s) for entry in self.diagnostics.entries()),
        }
