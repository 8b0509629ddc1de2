import math
import random
from dataclasses import replace

import numpy as np
import pytest

from bci_limb_nodes.assistive.device import START_S, AssistiveSupervisor, Choice
from bci_limb_nodes.assistive.simulated_chair import SimulatedChair
from bci_limb_nodes.assistive.wheelchair import Wheelchair
from bci_limb_nodes.hardware.latch import Latch
from bci_limb_nodes.robots.assistive import load_assistive_profile

PROFILE = load_assistive_profile("wheelchair")
CLASSES = tuple(PROFILE.classes)


class Rig:
    def __init__(self):
        self.chair, self.latch, self.floor = Wheelchair(PROFILE), Latch(), SimulatedChair(PROFILE)
        self.supervisor, self.now_s, self.velocities = AssistiveSupervisor(self.chair, self.latch), 0.0, [(0.0, 0.0)]
        self.supervisor.tick(0.0)
        self.latch.arm("")
        self.run(1.0)

    def hear(self, command, label=None, classes=CLASSES, **others):
        self.supervisor.hear(Choice(self.now_s, label or command, command, classes, **others), self.now_s)

    def run(self, duration_s, command="rest"):
        for _ in range(round(duration_s / 0.02)):
            self.now_s += 0.02
            self.hear(command) if command else self.supervisor.tick(self.now_s)
            self.floor.drive(self.chair.speed, self.chair.turning, 0.02)
            self.chair.step(0.02)
            self.velocities.append((self.chair.speed, self.chair.turning))
        return self.velocities[-1]


@pytest.fixture
def going():
    rig = Rig()
    rig.hear("nod_up")
    assert rig.run(2.0) == (0.5, 0.0)
    return rig


@pytest.mark.parametrize(("gesture", "sign"), [("turn_left", 1), ("turn_right", -1)])
def test_a_turn_ends_after_its_angle_and_sets_nothing_going(gesture, sign):
    rig = Rig()
    rig.hear(gesture)
    assert rig.run(3.0) == (0.0, 0.0)
    assert math.degrees(rig.floor.heading) == pytest.approx(45 * sign, abs=1)
    assert math.hypot(rig.floor.x_m, rig.floor.y_m) < 1e-9


def test_no_gestures_take_it_past_its_limits():
    rig, rng = Rig(), random.Random(1)
    for _ in range(300):
        rig.hear(rng.choice(CLASSES))
        rig.run(rng.uniform(0.02, 1.0))
    velocities = np.array(rig.velocities)
    changes = np.diff(velocities, axis=0) / 0.02
    np.testing.assert_allclose([velocities.min(axis=0), velocities.max(axis=0)], [(0, -0.8), (0.5, 0.8)])
    np.testing.assert_allclose([changes.min(axis=0), changes.max(axis=0)], [(-1.5, -2), (0.5, 2)])


@pytest.mark.parametrize(
    "event",
    [
        lambda rig: rig.hear("nod_down"),
        lambda rig: rig.hear("rest", label="nod_down"),
        lambda rig: rig.hear("rest", hold="lost samples"),
        lambda rig: rig.hear("nod_up", age_s=0.6),
        lambda rig: rig.run(0.34, command=None),
        lambda rig: rig.run(18.0),
        lambda rig: (rig.latch.stop(""), rig.latch.reset(), rig.latch.arm("")),
    ],
    ids=["stop gesture", "doubtful stop", "hold", "late decision", "silence", "time runs out", "stop and arm again"],
)
def test_a_go_ends_and_does_not_come_back(going, event):
    event(going)
    assert going.run(0.4) == going.run(2.0) == (0.0, 0.0)
    assert going.latch.armed


def test_a_long_silence_disarms(going):
    going.run(1.1, command=None)
    assert not going.latch.armed and "no decision" in going.latch.reason


@pytest.mark.parametrize("ahead_s", [-2.0, -0.1, 100.0])
def test_a_replayed_bag_beside_the_decoder_disarms_and_its_go_is_dropped(ahead_s):
    rig = Rig()
    rig.supervisor.hear(Choice(rig.now_s + ahead_s, "nod_up", "nod_up", CLASSES), rig.now_s)
    assert not rig.chair.view()["going"]
    assert rig.run(0.1) == (0.0, 0.0)
    assert not rig.latch.armed and "back in time" in rig.latch.reason


@pytest.mark.parametrize(("at_start", "wait_s"), [(False, 1.0), (True, START_S)])
def test_armed_for_ever_without_commands_on_an_aid(at_start, wait_s):
    rig = Rig()
    rig.latch.reset()
    rig.latch.arm("")
    if at_start:
        rig.supervisor.await_start()
    rig.run(wait_s - 0.1, command=None)
    assert rig.latch.armed
    rig.run(0.2, command=None)
    assert not rig.latch.armed and rig.run(1.0, "nod_up") == (0.0, 0.0)


@pytest.mark.parametrize("heard_before", [False, True])
@pytest.mark.parametrize(
    ("fault", "wait_s"),
    [({"age_s": 3.0}, 1.0), ({"age_s": math.nan}, 1.0), ({"time_s": math.nan}, 1.0), ({"hold": "stuck gyro_y"}, 10.0)],
)
def test_dropped_commands_keep_it_armed_on_an_aid(heard_before, fault, wait_s):
    rig = Rig()
    if not heard_before:
        rig.latch.reset()
        rig.latch.arm("")
    for _ in range(round(wait_s / 0.1) + 2):
        rig.run(0.1, command=None)
        rig.supervisor.hear(replace(Choice(rig.now_s, "rest", "rest", CLASSES), **fault), rig.now_s)
    assert not rig.latch.armed and rig.run(1.0, "nod_up") == (0.0, 0.0)


def test_a_new_time_line_can_be_armed(going):
    going.latch.reset()
    going.latch.arm("")
    going.supervisor.hear(Choice(0.0, "nod_up", "nod_up", CLASSES), going.now_s)
    assert going.latch.armed and going.chair.view()["going"]


@pytest.mark.parametrize(("step_s", "hold"), [(1.0, ""), (-1.0, "warming up")], ids=["missing", "headset's clock"])
def test_a_step_in_the_decoders_own_time_ends_a_go_but_does_not_disarm(going, step_s, hold):
    going.supervisor.hear(Choice(going.now_s + step_s, "rest", "rest", CLASSES, hold), going.now_s)
    assert going.latch.armed and not going.chair.view()["going"]


def test_a_go_from_before_the_arming_is_dropped():
    rig = Rig()
    rig.latch.reset()
    rig.run(0.2, "nod_up")
    rig.latch.arm("")
    assert rig.run(0.2, "nod_up") == rig.run(0.02) == (0.0, 0.0)
    rig.hear("nod_up", age_s=0.3)
    assert rig.run(1.0) == (0.0, 0.0)


def test_a_decoder_that_cannot_say_stop_cannot_drive():
    rig = Rig()
    rig.hear("nod_up", classes=("rest", "nod_up"))
    assert "no class for stop (nod_down)" in rig.latch.arm("")
    assert rig.run(1.0) == (0.0, 0.0)
