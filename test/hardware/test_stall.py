import numpy as np
import pytest

from bci_limb_nodes.hardware.stall import StallDetector

SETPOINTS = np.r_[np.zeros(20), np.arange(1, 11) * 0.028, 0.296, 0.303, np.full(40, 0.314)]


def directions(positions):
    detector = StallDetector(0.03)
    return {
        detector.direction(setpoint, position, 0.02 * tick)
        for tick, (setpoint, position) in enumerate(zip(SETPOINTS, positions, strict=True))
    }


@pytest.mark.parametrize("lag", [0, 1, 3])
@pytest.mark.parametrize("load", [0.0, 0.3])
def test_a_joint_whose_load_grows_as_it_rises_is_not_blocked(lag, load):
    assert directions((1 - load) * np.r_[np.zeros(lag), SETPOINTS][: len(SETPOINTS)] - 0.05) == {0}


def test_an_obstacle_at_the_very_end_of_a_movement_is_found():
    assert directions(np.minimum(np.r_[np.zeros(3), SETPOINTS[:-3]], 0.224)) == {0, 1}
