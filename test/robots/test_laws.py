"""Each law beside Aasted's own recurrence, written out as in the thesis."""

import math

import pytest

from bci_limb_nodes.robots.laws import Decay, LawState, Pid, Proportional, Travel, Velocity
from bci_limb_nodes.robots.limits import Limits

TRAVEL = Travel(0.0, Limits(-1.2, 1.2, 2.0))
LAWS = [Velocity(0.5), Proportional(TRAVEL, 0.7), Pid(TRAVEL, 1.0, 1.5, 0.7), Decay(TRAVEL, 0.08, 0.1)]
DRIVES = [1.0, 0.4, 0.0, -1.0, -0.3, 0.0]


def follow(law, drives, step_s, n_steps_each=1):
    state, positions = LawState(0.0), []
    for drive in drives:
        for _ in range(n_steps_each):
            state = law.step(state, drive, step_s)
        positions.append(state.position)
    return positions


def test_proportional_law_is_equation_4_1():
    gain, cycle_s, position, expected = 0.2, 0.1, 0.0, []
    for drive in DRIVES * 5:
        position = position + gain * (1.2 * drive - position)
        expected.append(position)
    law = Proportional(TRAVEL, time_constant_s=-cycle_s / math.log(1 - gain))
    assert follow(law, DRIVES * 5, cycle_s) == pytest.approx(expected)


def test_decay_law_is_equations_6_1_and_6_2():
    decay, half_range, motor, expected = 0.08, 1.2, 0.0, []
    for drive in DRIVES * 5:
        flexor, extensor = max(drive, 0), max(-drive, 0)
        motor = (1 - decay) * (motor - half_range * decay * (extensor - flexor))
        expected.append(motor)
    assert follow(Decay(TRAVEL, decay, cycle_s=0.1), DRIVES * 5, 0.1) == pytest.approx(expected)


@pytest.mark.parametrize(("kp", "ki", "kd"), [(1.0, 1.5, 0.7), (0.0, 4.0, 0.2), (30.0, 0.5, 0.0)])
def test_pid_law_satisfies_equations_5_4_and_5_5_at_every_step(kp, ki, kd):
    step_s, before, summed_error = 0.001, 0.0, 0.0
    drives = [drive for drive in DRIVES for _ in range(300)]
    for drive, motor in zip(drives, follow(Pid(TRAVEL, kp, ki, kd), drives, step_s), strict=True):
        error = 1.2 * drive - motor
        summed_error += error * step_s
        assert motor == pytest.approx(kp * error - kd * (motor - before) / step_s + ki * summed_error, abs=1e-9)
        before = motor


@pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
@pytest.mark.parametrize("rate_hz", [5, 12.5, 30, 250])
def test_the_rate_of_decisions_does_not_change_the_motion(law, rate_hz):
    at_10_hz = follow(law, DRIVES, 0.1, 4)
    assert max(at_10_hz) > 0.2
    assert follow(law, DRIVES, 1 / rate_hz, round(0.4 * rate_hz)) == pytest.approx(at_10_hz, abs=1e-3)


def test_velocity_control_holds_at_rest_and_the_other_laws_go_home():
    at_rest = [follow(law, [1.0] * 2 + [0.0] * 60, 0.5)[-1] for law in LAWS]
    assert at_rest == pytest.approx([0.5, 0, 0, 0], abs=1e-6)


def test_full_effort_reaches_either_limit_from_a_home_that_is_off_centre():
    law = Proportional(Travel(0.5, Limits(-1.0, 0.8, 2.0)), 0.1)
    assert follow(law, [1.0, 0.0, -1.0, -0.5], 10.0) == pytest.approx([0.8, 0.5, -1.0, -0.25])


@pytest.mark.parametrize("gains", [(1000.0, 1e6, 0.0), (0.0, 1e6, 1000.0), (1000.0, 1e-6, 1000.0)])
def test_pid_law_is_stable_with_any_gains_that_a_profile_allows(gains):
    assert max(map(abs, follow(Pid(TRAVEL, *gains), DRIVES * 5, 0.08, 5))) < 4
