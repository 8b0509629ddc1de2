"""Hostile commands and faults in a seeded random order. The rules are checked on what reaches the device."""

import math
import random
from collections import Counter
from dataclasses import replace

import pytest

from bci_limb_nodes.control.command import Command
from bci_limb_nodes.hardware.driver import Setpoint
from bci_limb_nodes.hardware.latch import ArmingState
from bci_limb_nodes.hardware.supervisor import Drop
from bci_limb_nodes.robots.profile import load_profile
from support.limbs import Bench, PuppetDevice

ROUNDING = 1e-9


class Ordeal:
    """Keeps its own account of what is allowed, apart from the supervisor's."""

    def __init__(self, profile, seed):
        self.rng, self.joints = random.Random(seed), {joint.name: joint for joint in profile.joints}
        self.device = PuppetDevice(profile)
        self.bench = Bench(profile, self.device)
        self.may_move = self.must_reset = False
        self.seen, self.aims = Counter(), dict(self.device.positions)
        self.setpoints, self.commanded_s, self.moved_s, self.polled = {}, {}, 0.0, {}
        self.tick()

    def step(self):
        weights = {
            self.tick: 500, self.good_command: 250, self.bad_command: 100, self.arm: 40, self.reset: 4,
            self.stop: 1, self.stall: 2, self.trouble: 2, self.mend: 20, self.push: 2,
        }  # fmt: skip
        self.bench.now_s += self.rng.choice([0.0, 1e-6, 0.001, 0.02, 0.02, self.rng.uniform(0, 0.06)])
        self.rng.choices(list(weights), weights.values())[0]()
        while self.device.moves:
            self.check_move(*self.device.moves.pop(0))
        state = self.bench.latch.state
        assert state is ArmingState.STOPPED or not self.must_reset
        self.must_reset = state is ArmingState.STOPPED
        self.may_move &= state is ArmingState.ARMED
        assert self.may_move or self.device.halted

    def check_move(self, now_s, setpoints):
        assert self.may_move and not self.must_reset
        elapsed_s, self.moved_s = min(now_s - self.moved_s, 0.05), now_s
        assert setpoints.keys() == self.joints.keys()
        for name, new in setpoints.items():
            old, limits, acceleration = self.setpoints[name], self.joints[name].limits, self.joints[name].acceleration
            idle_s = now_s - self.commanded_s[name]
            if name in self.bench.supervisor.blocked and new.velocity == 0:
                at = self.polled[name]
                assert abs(new.position - at) <= abs(old.position - at) + self.joints[name].tolerance / 2
                continue
            assert min(limits.lower, old.position) <= new.position <= max(limits.upper, old.position)
            assert abs(new.velocity) <= limits.speed + ROUNDING
            assert abs(new.position - old.position) <= abs(new.velocity) * elapsed_s + ROUNDING
            if idle_s >= 0.19:
                assert new == Setpoint(old.position, effort=limits.effort)
            else:
                allowed = acceleration if idle_s <= 0.12 else max(acceleration, limits.speed / 0.07)
                assert abs(new.velocity - old.velocity) <= allowed * elapsed_s + ROUNDING
            self.seen["top speed"] += abs(new.velocity) == limits.speed
            self.seen["end stop"] += min(abs(new.position - limits.lower), abs(new.position - limits.upper)) < 1e-6
            self.seen["timed out"] += 0.12 < idle_s < 0.19 and old.velocity != 0
        self.setpoints = setpoints

    def tick(self):
        self.polled, report = dict(self.device.positions), self.device.report
        self.must_reset |= bool(report) or (
            self.may_move
            and any(
                abs(at - self.setpoints[name].position) > self.joints[name].tolerance
                for name, at in self.polled.items()
            )
        )
        self.bench.supervisor.tick(self.bench.now_s)
        self.ticked_s = self.bench.now_s
        if not self.may_move:
            self.moved_s = self.bench.now_s

    def sound_command(self):
        names = self.rng.sample(list(self.joints), self.rng.randint(1, len(self.joints)))
        for name in names:
            limits = self.joints[name].limits
            if self.rng.random() < 0.04:
                self.aims[name] = self.rng.choice(
                    [limits.lower, limits.upper, self.rng.uniform(limits.lower, limits.upper)]
                )
        return Command(names, [self.aims[name] for name in names], self.rng.choice([0, 0, 1e-9, 0.12, 2.0, 1e300]))

    def good_command(self):
        command = self.sound_command()
        self.commanded_s |= dict.fromkeys(command.names, self.bench.now_s)
        self.bench.supervisor.command([command], self.bench.now_s)

    def bad_command(self):
        command = self.sound_command()
        (name, *names), (_, *positions) = command.names, command.positions
        just_outside = math.nextafter(self.joints[name].limits.upper, math.inf)
        spoilt = self.rng.choice(
            [
                {"positions": [self.rng.choice([math.nan, math.inf, -1e308, just_outside]), *positions]},
                {"positions": positions},
                {"names": [self.rng.choice(["", "knee", name.upper()]), *names]},
                {"duration_s": self.rng.choice([-1.0, math.nan, math.inf])},
                {"age_s": self.rng.choice([0.51, 1e9, -3600.0, math.nan])},
                {"blind": True},
            ]
        )
        n_accepted = self.bench.supervisor.n_accepted
        self.bench.supervisor.command([replace(command, **spoilt)], self.bench.now_s)
        assert self.bench.supervisor.n_accepted == n_accepted

    def arm(self):
        if not self.bench.latch.arm("") and not self.may_move:
            self.may_move, self.moved_s = True, self.ticked_s
            self.setpoints = {name: Setpoint(at) for name, at in self.polled.items()}
            self.commanded_s = dict.fromkeys(self.joints, -math.inf)
            self.seen["armed"] += 1

    def reset(self):
        self.must_reset &= bool(self.bench.latch.reset())
        self.seen["reset"] += 1

    def stop(self):
        self.bench.latch.stop("")
        self.must_reset = True

    def stall(self):
        self.bench.now_s += self.rng.choice([0.1, 0.3, 1.5, 3600.0])

    def trouble(self):
        if self.rng.random() < 0.5:
            self.device.stuck = True
        else:
            self.device.report = self.rng.choice([{"fault": "noise"}, {"ready": False}, {"stop_pressed": True}])

    def mend(self):
        self.device.report, self.device.stuck = {}, False

    def push(self):
        name, joint = self.rng.choice(list(self.joints.items()))
        self.device.positions[name] = self.rng.uniform(
            joint.limits.lower - joint.tolerance, joint.limits.upper + joint.tolerance
        )


@pytest.mark.parametrize(("name", "gentleness"), [("arm", 1), ("arm", 10), ("exoskeleton", 1), ("finger", 3)])
def test_no_limit_is_broken_in_120_000_steps(name, gentleness):
    profile = load_profile(name)
    joints = tuple(replace(joint, acceleration=joint.acceleration / gentleness) for joint in profile.joints)
    ordeal = Ordeal(replace(profile, joints=joints), seed=gentleness)
    for _ in range(30_000):
        ordeal.step()
    assert ordeal.bench.supervisor.dropped.keys() == set(Drop)
    assert min(ordeal.seen[event] for event in ("top speed", "end stop", "timed out", "armed", "reset")) > 20, (
        ordeal.seen
    )
