"""A calibration in a terminal: large cues, and Enter to go on."""

import math
import os
import select
import sys

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from bci_limb_nodes.calibration.session import CalibrationSession
from bci_limb_nodes.calibration.state import EYES_CLOSED, CalibrationProgress, Stage, asks_to_move

_QUESTIONS = {
    Stage.CHECKING: "Press Enter to start.",
    Stage.PAUSED: "Paused. Press Enter to go on, or type f and Enter to finish early and train.",
    Stage.REVIEW: "To save the model to the library, type a name and Enter. Enter alone ends without.",
}
_ON_THE_PAGE = "To end, save the model to the library on the page, or press Not now there."


class Terminal:
    """Says what has changed. It takes answers only from a keyboard, and never waits for one."""

    def __init__(self, session: CalibrationSession, large: bool, unattended: bool) -> None:
        self._session, self._large, self._unattended = session, large, unattended
        self._console = Console(highlight=False, markup=False, emoji=False)
        self._listening = sys.stdin is not None and sys.stdin.isatty()
        self._shown = CalibrationProgress(Stage.DONE, "")

    def show(self, state: CalibrationProgress) -> None:
        before, self._shown = self._shown, state
        if before.label == EYES_CLOSED != state.label:
            self._console.bell()
        if state.stage is Stage.RECORDING:
            if (state.prompt, state.hint, state.problem) != (before.prompt, before.hint, before.problem):
                self._cue(state)
            return
        if state.stage is Stage.TRAINING and before.stage is not Stage.TRAINING:
            self.say("Training.")
        self.say(*(line for line in state.report if line not in before.report))
        if state.stage in _QUESTIONS and (state.stage, state.problem) != (before.stage, before.problem):
            self.say(*self._question(state))

    def listen(self) -> None:
        if not (self._listening and select.select([sys.stdin], [], [], 0)[0]):
            return
        try:
            typed = os.read(sys.stdin.fileno(), 1000)
        except OSError:
            typed = b""
        self._listening = bool(typed)
        if typed and (refusal := self._act(typed.decode(errors="replace").strip())):
            self.say(refusal)

    def say(self, *lines: str) -> None:
        for line in lines:
            self._console.print(_printable(line), soft_wrap=True)

    def _act(self, answer: str) -> str:
        session = self._session
        match session.stage:
            case Stage.PAUSED if answer.lower() == "f":
                return session.finish()
            case Stage.CHECKING | Stage.PAUSED:
                return session.start()
            case Stage.RECORDING:
                return session.pause() or "Pausing after this cue."
            case Stage.REVIEW:
                return session.save(answer) if answer else session.finish()
        return ""

    def _question(self, state: CalibrationProgress) -> list[str]:
        if state.problem:
            return [state.problem]
        length = [f"Ready for the protocol {state.protocol}: {_minutes(state)}."] * (state.stage is Stage.CHECKING)
        asking = self._listening and (state.stage is Stage.PAUSED or not self._unattended)
        waiting = state.stage is Stage.REVIEW and not (asking or self._unattended)
        return length + [_QUESTIONS[state.stage]] * asking + [_ON_THE_PAGE] * waiting

    def _cue(self, state: CalibrationProgress) -> None:
        hint = state.problem or state.hint
        if not (self._large and self._console.is_terminal):
            self.say(f"{state.all_done:4.0%}  {state.prompt}. {hint}".rstrip())
            return
        colour = "red" if state.problem else "green" if asks_to_move(state.label, state.prompt) else "grey23"
        text = Text(" ".join(_printable(state.prompt).upper()), "bold", justify="center")
        text.append(f"\n\n{_printable(hint)}", "not bold")
        self._console.clear()
        self._console.print(
            Padding(text, (max(self._console.height // 2 - 3, 1), 2), style=f"bright_white on {colour}")
        )
        self.say(*state.report[-1:], f"{_minutes(state)} left. Enter pauses. Ctrl-C ends, and keeps what was recorded.")


def _minutes(state: CalibrationProgress) -> str:
    return f"{math.ceil(state.left_s / 60)} min"


def _printable(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
