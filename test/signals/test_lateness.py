import numpy as np
import pytest

from bci_limb_nodes.signals.lateness import DeviceDelay, Lateness, StampAge

TIMES_S = np.arange(0, 600, 0.04)


def test_a_skewed_and_drifting_clock_is_on_time():
    lateness = Lateness()
    assert max(lateness(now_s * 0.9995 - 3600, now_s) for now_s in TIMES_S) < 1e-6


def test_a_growing_backlog_stays_late():
    lateness = Lateness()
    assert [lateness(now_s * 0.8, now_s) for now_s in TIMES_S[:251]][-1] == pytest.approx(2.0, abs=0.05)


def test_a_clock_that_was_set_is_soon_trusted_again():
    lateness = Lateness()
    waits_s = [lateness(now_s - 100 * (now_s > 1), now_s) for now_s in TIMES_S[:100]]
    assert waits_s[30] > 99 and waits_s[-1] < 1e-6


@pytest.mark.parametrize("from_s", [0.0, 10.0])
@pytest.mark.parametrize("delay_s", [0.6, 3.0, 30.0])
def test_a_devices_delay_never_passes_by_lasting(from_s, delay_s):
    delay = DeviceDelay()
    assert [delay(now_s - delay_s * (now_s >= from_s), now_s) for now_s in TIMES_S][-1] == pytest.approx(delay_s)


@pytest.mark.parametrize("drift", [-1e-3, 1e-3])
def test_a_devices_drift_neither_makes_nor_hides_a_delay(drift):
    delay = DeviceDelay()
    assert max(delay(now_s * (1 + drift), now_s) for now_s in TIMES_S) < 0.01
    assert delay(600 * (1 + drift) - 0.7, 600) == pytest.approx(0.7, abs=0.01)
    assert delay(605, 605) < 0.01, "a new connection starts on time"


def test_a_backlog_does_not_grow_into_another_clock():
    age = StampAge()
    assert age(5.0, 1e9) is None
    assert [age(1e9 + now_s / 2, 1e9 + now_s) for now_s in range(200)][-1] == 99.5
