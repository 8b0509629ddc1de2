"""How long motion goes on after a fault, on the firmware's pins. Time is counted, so no noise excuses a late stop."""

import pytest

from bci_limb_nodes.robots.profile import load_profile
from support.rig import Rig
from support.stopping import MOTOR_PIN, SERVO_PIN, VALVE_PINS, write_endless_profile

ONWARDS = {"left": 1.0}
#: For each: the bound, what strikes, and whether decisions and the hardware node's ticks go on.
EVENTS = {
    "stop": (0.05, lambda rig: rig.latch.stop("on request"), ONWARDS, True),
    "stop button": (0.05, lambda rig: rig.device.press_stop(), ONWARDS, True),
    "decoder lost": (0.25, lambda rig: None, None, True),
    "hardware node lost": (0.25, lambda rig: None, None, False),
    "cable pulled": (0.25, lambda rig: rig.device.unplug(), ONWARDS, True),
    "line cut": (0.25, lambda rig: rig.device.cut_line(), ONWARDS, True),
    "noise": (0.25, lambda rig: rig.device.noise(), ONWARDS, True),
}


@pytest.mark.parametrize("phase", range(4))
@pytest.mark.parametrize("event", EVENTS)
def test_motion_ends_in_time(tmp_path, event, phase):
    bound_s, strike, efforts, ticking = EVENTS[event]
    with Rig(tmp_path, load_profile(write_endless_profile(tmp_path)), "arduino") as rig:
        rig.arm().run(0.4 + 0.02 * phase, ONWARDS)
        board = rig.device
        assert board.is_high(VALVE_PINS[0]) and board.pulse_us(MOTOR_PIN) > 1900
        struck_s = board.now_s
        strike(rig)
        rig.run(0.5, efforts) if ticking else board.run(0.5)
        assert 0 <= board.stop_time_s(struck_s, (MOTOR_PIN, SERVO_PIN), VALVE_PINS) <= bound_s
        assert board.pulse_us(MOTOR_PIN) == pytest.approx(1500, abs=5)
