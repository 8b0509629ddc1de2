"""The real controller, supervisor and driver on counted time, against an emulator."""

from contextlib import ExitStack, closing

from bci_limb_nodes.control.command import LIFE_S, Command
from bci_limb_nodes.control.controller import Controller
from bci_limb_nodes.hardware.driver import TICK_S, open_driver
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.hardware.supervisor import Supervisor
from support.board import SteppedBoard
from support.dynamixel import DynamixelBus
from support.maestro import Maestro


def _bus(folder, profile):
    servos = [(joint.dynamixel, joint.home) for joint in profile.joints]
    return DynamixelBus(folder, {servo.channel: round(servo.to_device(home)) for servo, home in servos})


class _Clock(ExitStack):
    """The built-in physics has no far end."""

    port, now_s = "", 0.0

    def run(self, duration_s):
        self.now_s += duration_s


EMULATORS = {
    "arduino": lambda folder, _: SteppedBoard(folder),
    "maestro": lambda folder, _: Maestro(folder),
    "dynamixel": _bus,
    "sim": lambda *_: _Clock(),
}


class Rig(ExitStack):
    def __init__(self, folder, profile, name, device=None):
        super().__init__()
        self.profile, self._name, self._n_ticks = profile, name, 0
        self.device = self.enter_context(device or EMULATORS[name](folder, profile))
        self.open()

    def open(self):
        """Start the host, as a new process would."""
        self.latch, self.controller = Latch(), Controller(self.profile)
        self.driver = self.enter_context(closing(open_driver(f"{self._name}:{self.device.port}", self.profile)))
        self.supervisor = Supervisor(self.profile, self.driver, self.latch)

    def arm(self):
        self.run(0.5)
        assert (self.latch.reset(), self.latch.arm("for a test")) == ("", "")
        self.controller.place(self.supervisor.positions)
        return self

    def tick(self, efforts=None):
        """With efforts ({} is rest), a decision goes out 12.5 times a second, as the decoder node's would."""
        self.device.run(TICK_S)
        now_s, self._n_ticks = self.device.now_s, self._n_ticks + 1
        self.supervisor.tick(now_s)
        if efforts is not None and self._n_ticks % 4 == 0:
            if not self.latch.armed:
                self.controller.place(self.supervisor.positions)
            targets = self.controller.step(efforts, now_s, self.supervisor.positions)
            self.supervisor.command([Command(list(targets), list(targets.values()), LIFE_S)], now_s)

    def run(self, for_s, efforts=None, watch=lambda: None):
        """Gives what ``watch`` gave after each tick."""
        return [self.tick(efforts) or watch() for _ in range(round(for_s / TICK_S))]
