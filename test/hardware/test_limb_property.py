"""The real controller, supervisor and each driver's emulator, through seeded commands, faults, obstacles and stops.

The rules are checked on the emulator's own joint, and not on what the host believes.
"""

import random
from collections import Counter

import pytest

from bci_limb_nodes.control.command import Command
from bci_limb_nodes.hardware.driver import TICK_S
from support.driving import edited_profile
from support.rig import Rig

EFFORT = 3.0
#: Runs of 100,000 steps in the long form. The firmware and the Dynamixel bus are the slowest to emulate.
LONG_RUNS = {"dynamixel": 20, "maestro": 74, "sim": 5, "arduino": 1}
#: Radians. A pulse on the emulated board's pin jitters by 5 us.
NOISE = {"dynamixel": 0.002, "maestro": 0.002, "sim": 0.002, "arduino": 0.025}
#: After its last drive a joint may finish the 0.48 rad by which its target can lead, at its top speed of 1.5 rad/s.
SETTLE_S = 0.6


class Ordeal:
    def __init__(self, rig, name, seed):
        self.rig, self.device, self.name, self.rng = rig, rig.device, name, random.Random(seed)
        self.servo = rig.device.servos[1] if name == "dynamixel" else None
        self.efforts, self.garbage, self.cut, self.seen = {}, False, False, Counter()
        rig.arm().run(0.5, {})
        self.at = self.anchor = self.position()
        self.lapses_s = self.device.now_s + 1
        self.still_from_s, self.pressed_s, self.unfinished = 0.0, 0.0, False

    def position(self):
        if self.servo:
            return (self.servo.position - 2048) / 651.9
        if self.name == "sim":
            return self.rig.supervisor.positions["elbow"]
        pulse_us = self.device.pulse_us(3) if self.name == "arduino" else self.device.outputs[0] / 4
        return (pulse_us - 1590) / 450

    def step(self):
        if self.rng.random() < 0.06:
            weights = {self.intend: 12, self.arm: 8, self.stop: 1, self.line: 1, self.obstruct: 2, self.restart: 0.3}
            self.rng.choices(list(weights), weights.values())[0]()
        rig, n_accepted = self.rig, self.rig.supervisor.n_accepted
        rig.tick(self.efforts)
        now_s = self.device.now_s
        if self.garbage:
            rig.supervisor.command([Command(["elbow"], [0.5], age_s=3.0), Command(["elbow"], [9.0])], now_s)
        if rig.supervisor.n_accepted > n_accepted:
            self.lapses_s = now_s + 1
            # Rest after a gap lets a joint finish what it was asked for before the gap.
            if any(self.efforts.values()) or self.unfinished:
                self.still_from_s, self.unfinished = now_s + SETTLE_S, False
        self.unfinished |= self.efforts is None and now_s < self.still_from_s
        if not rig.latch.armed:
            self.still_from_s, self.unfinished = min(self.still_from_s, now_s + 0.25), False
        self.check(now_s)

    def check(self, now_s):
        before, self.at = self.at, self.position()
        noise = NOISE[self.name]
        assert -1.3 - noise - 0.01 <= self.at <= 0.9 + noise + 0.01
        assert abs(self.at - before) <= 1.5 * 1.3 * TICK_S + noise
        assert not self.rig.latch.armed or now_s <= self.lapses_s + 2 * TICK_S, "armed with no sign of life"
        if now_s <= self.still_from_s:
            self.anchor = self.at
        assert abs(self.at - self.anchor) <= noise, f"it moved with no command at {now_s:.2f} s"
        self.seen["moving"] += abs(self.at - before) > 0.005
        self.seen["still and armed"] += now_s > self.still_from_s and self.rig.latch.armed
        if self.servo:
            assert abs(self.servo.pwm) * 4.8 <= EFFORT
            # Beyond the joint's slack and the lag of a moving servo. A host that is cut off can do nothing.
            pressing = abs(self.servo.pwm) > 0.35 and self.servo.blocked and self.rig.supervisor.feedback.ready
            self.pressed_s = self.pressed_s + TICK_S if pressing and not self.cut else 0.0
            self.seen["pressing"] += pressing
            assert self.pressed_s <= 0.3, "a blocked joint goes on pressing"

    def intend(self):
        self.garbage = self.rng.random() < 0.3
        drive = {self.rng.choice(["left", "right"]): self.rng.choice([1.0, self.rng.random()])}
        self.efforts = self.rng.choice([None, {}, {}, drive, drive])

    def arm(self):
        if self.cut:
            self.line()
        latch = self.rig.latch
        if not latch.armed and not latch.reset() and not latch.arm(""):
            self.rig.controller.place(self.rig.supervisor.positions)
            self.lapses_s = self.device.now_s + 5
            self.seen["armed"] += 1

    def stop(self):
        self.rig.latch.stop("")

    def line(self):
        self.cut = not self.cut and self.name != "sim"
        if self.name == "arduino":
            self.device.cut_line(self.cut)
        else:
            self.device.hears = not self.cut

    def obstruct(self):
        if self.servo:
            self.servo.blocked = not self.servo.blocked and self.rng.random() < 0.5
            # It springs by as much as it was pressing.
            self.still_from_s = max(self.still_from_s, self.device.now_s + 0.3)

    def restart(self):
        if self.name != "sim":
            self.rig.driver.close()
            self.rig.open()


def endure(folder, name, n_steps, seed):
    # The simulated arm needs nearly that much just to carry itself.
    effort = 20 if name == "sim" else EFFORT
    with Rig(folder, edited_profile(folder, "arm", "elbow:\n", f"elbow:\n    effort: {effort}\n"), name) as rig:
        ordeal = Ordeal(rig, name, seed)
        for _ in range(n_steps):
            ordeal.step()
    events = ("moving", "still and armed", "armed", *["pressing"] * (name == "dynamixel"))
    assert all(ordeal.seen[event] > 5 for event in events), ordeal.seen


@pytest.mark.parametrize(
    ("name", "n_steps"), [("dynamixel", 20_000), ("maestro", 20_000), ("sim", 10_000), ("arduino", 3000)]
)
def test_the_rules_hold(tmp_path, name, n_steps):
    endure(tmp_path, name, n_steps, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "seed"), [(name, seed + 1) for name, n in LONG_RUNS.items() for seed in range(n)])
def test_the_rules_hold_for_ten_million_steps(tmp_path, name, seed):
    endure(tmp_path, name, 100_000, seed)
