"""What every serial driver does about faults: halt, fall silent, shake hands again, and never carry on by itself."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import WATCHDOG_S, Feedback, Setpoint
from bci_limb_nodes.hardware.drivers.serial_line import DeviceError, SerialLine
from bci_limb_nodes.robots.profile import Profile

#: A device's own speed limit is this much above the URDF's, so that it catches up after a late command.
SPEED_MARGIN = 1.25
#: Opening its port restarts an Arduino, which takes up to 3 s.
FIRST_ANSWER_S = 4.0
# Longer than any device's watchdog, which our questions would otherwise feed.
_QUIET_S = 0.25
# Commands that came faster than the line carries them would queue up ahead of a halt. So each takes this much of the
# line's time, and only one may wait behind another: enough for a new command that comes just after a tick.
_LINE_TIME_S = 0.008
_NOISE_COUNT, _NOISE_WINDOW_S = 3, 1.0


class SerialDriver(ABC):
    """A ``Driver`` but for the conversation with the device. Its hooks raise ``DeviceError`` on trouble."""

    #: What the device is called in messages, and what to try if it never answers.
    device: str
    advice: str

    def __init__(self, port: str, baud: int, profile: Profile) -> None:
        if not port:
            raise InputError(f"The {self.device} driver needs a port, as in {self.device.lower()}:/dev/ttyACM0.")
        self._name = f"The {self.device} on {port}"
        self._joint_names = [joint.name for joint in profile.joints]
        self._line = SerialLine(port, baud)
        self._ready = self._closed = False
        # The first lasts until the next handshake; the second, set if the limb was moving, until the next halt.
        self._fault = self._interruption = ""
        self._moved_s: float | None = None
        self._moving: list[bool] = []
        self._unanswered_s: float | None = None
        self._complain_s: float | None = None
        self._quiet_until_s = self._line_free_s = -math.inf
        self._damage_s: deque[float] = deque(maxlen=_NOISE_COUNT)

    def poll(self, now_s: float) -> Feedback:
        feedback = None
        if not self._closed and now_s >= self._quiet_until_s and self._line.keep_open(now_s):
            try:
                self._check_commands(now_s)
                feedback = self._exchange(now_s)
                self._check_answers(now_s)
            except DeviceError as error:
                feedback = None
                self._fail(error, now_s)
        if feedback is None:
            return Feedback(ready=False, fault=self._fault or self._interruption)
        self._ready, self._fault = True, ""
        return replace(feedback, fault=self._interruption) if self._interruption else feedback

    def move(self, setpoints: Mapping[str, Setpoint], now_s: float) -> None:
        if not self._ready and not self._interruption:
            self._interruption = self._fault or f"{self._name} was told to move before it had answered."
        # A valve's position is reckoned from its velocity, so a start or an end of motion may wait behind two.
        moving = [setpoint.velocity != 0 for setpoint in setpoints.values()]
        longest_wait_s = _LINE_TIME_S * (1 if moving == self._moving else 2)
        if self._interruption or (self._moved_s is not None and self._line_free_s - now_s > longest_wait_s):
            return
        self._moving = moving
        self._line_free_s = max(self._line_free_s, now_s) + _LINE_TIME_S
        try:
            self._check_commands(now_s)
            self._moved_s = now_s
            for name in self._joint_names:
                if name not in setpoints or not math.isfinite(setpoints[name].position + setpoints[name].velocity):
                    raise DeviceError(f"was given no usable setpoint for {name}")
            self._drive(setpoints)
        except DeviceError as error:
            self._fail(error, now_s)

    def halt(self) -> None:
        moved_s, self._moved_s, self._interruption = self._moved_s, None, ""
        if moved_s is not None:
            try:
                self._hold()
            except DeviceError as error:
                self._fail(error, moved_s)

    def close(self) -> None:
        self.halt()
        self._ready, self._closed = False, True
        self._line.close()

    @abstractmethod
    def _exchange(self, now_s: float) -> Feedback | None:
        """Take in the replies, and ask again. Gives None until the handshake is done."""

    @abstractmethod
    def _drive(self, setpoints: Mapping[str, Setpoint]) -> None:
        """Pass on a finite setpoint for every joint."""

    @abstractmethod
    def _hold(self) -> None:
        """End the motion that ``_drive`` began."""

    @abstractmethod
    def _forget(self) -> None:
        """Drop the conversation, so that the next ``_exchange`` begins the handshake."""

    def _note_answer(self) -> None:
        self._unanswered_s = None

    def _note_damage(self, now_s: float) -> None:
        self._damage_s.append(now_s)
        if self._ready and len(self._damage_s) == _NOISE_COUNT and now_s - self._damage_s[0] < _NOISE_WINDOW_S:
            raise DeviceError("sends damaged replies. Check the line for noise and loose wires")

    def _check_commands(self, now_s: float) -> None:
        if self._moved_s is not None and now_s - self._moved_s > WATCHDOG_S:
            raise DeviceError(f"was halted by the watchdog, after {WATCHDOG_S * 1000:.0f} ms without a command")

    def _check_answers(self, now_s: float) -> None:
        if self._complain_s is None:
            self._complain_s = now_s + FIRST_ANSWER_S
        if self._unanswered_s is None:
            self._unanswered_s = now_s
        elif now_s - self._unanswered_s > WATCHDOG_S:
            if self._ready:
                raise DeviceError("has stopped answering. Check its cable and its power")
            if now_s > self._complain_s and not self._fault:
                self._fault = f"{self._name} does not answer. {self.advice}."
            self._unanswered_s = None
            self._forget()

    def _fail(self, error: DeviceError, now_s: float) -> None:
        self._fault = f"{self._name} {error}."
        if self._moved_s is not None:
            self._interruption = self._fault
            with suppress(DeviceError):
                self._hold()
        self._ready, self._moved_s, self._unanswered_s = False, None, None
        self._quiet_until_s = now_s + _QUIET_S
        self._damage_s.clear()
        self._forget()
