"""The conversation with the firmware. Every request is answered by a status."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import Feedback, Setpoint
from bci_limb_nodes.hardware.drivers.arduino import protocol, wiring
from bci_limb_nodes.hardware.drivers.arduino.protocol import BoardState, Message, Status
from bci_limb_nodes.hardware.drivers.serial_driver import SerialDriver
from bci_limb_nodes.hardware.drivers.serial_line import DeviceError
from bci_limb_nodes.robots.actuators import Servo
from bci_limb_nodes.robots.profile import Profile

_HALTS = {
    BoardState.HALTED_BY_WATCHDOG: "was halted by its watchdog, since commands did not reach it",
    BoardState.HALTED_BY_NOISE: "receives damaged commands. Check the line for noise and loose wires",
    BoardState.HALTED_BY_OVERLOAD: "was halted because a joint pressed harder than its effort allows. Free the joint",
}


class ArduinoDriver(SerialDriver):
    """A ``Driver`` with ``DigitalOutputs``."""

    device = "Arduino"
    advice = "Flash the firmware, as docs/drivers.md describes"

    def __init__(self, address: str, profile: Profile) -> None:
        wired = {joint.name: wiring.wire(joint, profile) for joint in profile.joints}
        self._actuators = {name: actuator for name, (actuator, _) in wired.items()}
        self._layout = protocol.layout_payload([channel for _, channel in wired.values()])
        self._pin_users = {pin: name for name, (_, used) in wired.items() for pin in (used.pin, used.reverse_pin)}
        self._sensors = protocol.sense_payload(wiring.wire_sensors(profile, self._pin_users))
        self._senses = {joint.name: joint.current_sense for joint in profile.joints if joint.current_sense}
        self._pin_users |= {wiring.ANALOG_PIN + sense.input: name for name, sense in self._senses.items()}
        self._switches: dict[int, bool] = {}
        self._sequence = 0
        self._forget()
        super().__init__(address, protocol.BAUD, profile)

    def set_output(self, channel: int, on: bool) -> None:
        """Switch a lamp or the like, armed or not. It outlasts a halt, and is restored after a fault."""
        pin = wiring.output_pin(channel, "A switch")
        if pin in self._pin_users:
            raise InputError(
                f"Output {channel} works a sensor or valve of {self._pin_users[pin]}. Choose another output."
            )
        self._switches[pin] = bool(on)
        if self._ready:
            with suppress(DeviceError):  # The next poll reports a lost port.
                self._send(Message.SWITCH, bytes((pin, bool(on))))

    def blink(self, frequencies_hz: Sequence[float]) -> bool:
        """Flicker the first outputs for the next 200 ms. Gives whether any of them was last seen lit."""
        pins = {wiring.output_pin(channel, "An LED"): hz for channel, hz in enumerate(frequencies_hz)}
        if self._ready:
            with suppress(DeviceError):
                self._send(Message.BLINK, protocol.blink_payload(pins))
        return self._status is not None and any(self._status.high_pins >> pin & 1 for pin in pins)

    def _forget(self) -> None:
        self._reader = protocol.StatusReader()
        self._status: Status | None = None
        # The sequence number of a CONFIGURE or a HALT. Replies from before it tell of a permit that has lapsed.
        self._awaited: int | None = None
        # The permit that the present motion began with. It is not renewed without a halt.
        self._permit: int | None = None
        self._asked = False

    def _exchange(self, now_s: float) -> Feedback | None:
        pressed = False
        for status in self._reader.feed(self._line.read()):
            if status is None:
                self._note_damage(now_s)
            elif self._accept(status):
                pressed |= status.button_open
        if self._status is None:
            if self._awaited is None:
                self._awaited = self._send(Message.CONFIGURE, self._layout)
                if self._senses:
                    self._awaited = self._send(Message.SENSE, self._sensors)
            return None
        self._ask(self._status)
        positions = {
            name: actuator.from_device(level)
            for (name, actuator), level in zip(self._actuators.items(), self._status.levels, strict=False)
            if isinstance(actuator, Servo) and level
        }
        readings = self._status.levels[len(self._actuators) :]
        efforts = {
            name: (reading / wiring.STEPS_PER_VOLT - sense.zero) / sense.scale
            for (name, sense), reading in zip(self._senses.items(), readings, strict=True)
        }
        # A press too short to be seen shows in the permit.
        pressed |= self._status.button_open or self._revoked()
        return Feedback(positions=positions, stop_pressed=pressed, efforts=efforts, effort_limited=frozenset(efforts))

    def _accept(self, status: Status) -> bool:
        if self._status is None and status.sequence != self._awaited:
            return False
        self._note_answer()
        if self._senses and len(status.levels) == len(self._actuators):
            raise DeviceError("has a firmware that reads no current sensor. Flash the firmware of this release")
        if status.state is BoardState.UNCONFIGURED or len(status.levels) != len(self._actuators) + len(self._senses):
            raise DeviceError("has restarted. Check its power" if self._status else "refuses the profile's wiring")
        if status.state is not BoardState.RUNNING and self._is_after_awaited(status):
            self._awaited = None
        self._status = status
        if self._revoked() and status.state is not BoardState.HALTED_BY_BUTTON:
            raise DeviceError(_HALTS.get(status.state, "was halted by another program"))
        return True

    def _is_after_awaited(self, status: Status) -> bool:
        return self._awaited is not None and (status.sequence - self._awaited) % 256 < 128

    def _revoked(self) -> bool:
        return self._status is not None and self._permit not in (None, self._status.permit)

    def _ask(self, status: Status) -> None:
        for pin, on in self._switches.items():
            if bool(status.high_pins >> pin & 1) != on:
                self._send(Message.SWITCH, bytes((pin, on)))
        if status.state is BoardState.RUNNING and self._is_after_awaited(status):
            self._hold()  # The last one was lost on the way.
        if not self._asked:
            self._send(Message.POLL)
        self._asked = False

    def _drive(self, setpoints: Mapping[str, Setpoint]) -> None:
        if self._status is None or self._awaited is not None:
            return
        if self._permit is None:
            self._permit = self._status.permit
        targets = [wiring.target_level(actuator, setpoints[name]) for name, actuator in self._actuators.items()]
        self._send(Message.SET, protocol.set_payload(self._permit, targets))

    def _hold(self) -> None:
        self._permit = None
        self._awaited = self._send(Message.HALT)

    def _send(self, message: Message, payload: bytes = b"") -> int:
        self._sequence = (self._sequence + 1) % 256
        self._asked = True
        self._line.write(protocol.encode(message, self._sequence, payload))
        return self._sequence
