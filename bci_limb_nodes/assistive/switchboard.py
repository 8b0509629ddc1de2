"""Keeps a driver's digital outputs as a room's devices should be."""

from collections.abc import Sequence
from pathlib import Path

from bci_limb_nodes.assistive.room import Device
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import DigitalOutputs, Driver, Feedback, open_driver
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.robots.assistive import AssistiveProfile
from bci_limb_nodes.robots.profile import Profile


class Switchboard:
    """The driver ``sim`` has no device. A fault of any other, or its stop button, stops the latch."""

    def __init__(self, spec: str, profile: AssistiveProfile, devices: Sequence[Device], latch: Latch) -> None:
        self._latch, self._was_ready = latch, False
        self._devices = {device.output: device for device in devices if device.output is not None}
        self._sent: dict[int, bool] = {}
        lacking = f"the driver {spec} has no digital outputs. Use arduino:PORT or sim."
        if spec.partition(":")[0] in ("ros2_control", "gazebo"):
            raise InputError(f"{profile.path}: {lacking}")
        self._driver: Driver | None = (
            None if spec == "sim" else open_driver(spec, Profile(profile.path, Path(), "", (), {}))
        )
        self.feedback = Feedback(ready=self._driver is None)
        try:
            if self._driver is not None and not isinstance(self._driver, DigitalOutputs):
                raise InputError(lacking)
            self._switch()
        except InputError as error:
            self.close()
            raise InputError(f"{profile.path}: {error}") from error
        latch.hazards.append(self.problem)

    def tick(self, now_s: float) -> None:
        if self._driver is not None:
            self._switch()
            self.feedback = self._driver.poll(now_s)
            self._was_ready |= self.feedback.ready
            # A device that has yet to answer for the first time is starting up, not failing.
            if self._was_ready and (problem := self.problem()):
                self._latch.stop(problem)

    def problem(self) -> str:
        return self.feedback.hazard

    def close(self) -> None:
        if self._driver is not None:
            self._driver.close()

    def _switch(self) -> None:
        for output, device in self._devices.items():
            if isinstance(self._driver, DigitalOutputs) and self._sent.get(output) != device.on:
                self._driver.set_output(output, device.on)
                self._sent[output] = device.on
