import numpy as np
import pytest

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.hardware.driver import TICK_S, open_driver
from bci_limb_nodes.robots.profile import load_profile, profile_names
from support.limbs import Bench, write_profile

ARM = load_profile("arm")


def simulated(profile):
    return Bench(profile, open_driver("sim", profile)).arm()


@pytest.mark.parametrize("name", profile_names())
def test_every_joint_crosses_its_travel_at_top_speed_within_its_limits(name):
    profile = load_profile(name)
    bench, history = simulated(profile), []
    for end in ("upper", "lower"):
        targets = {joint.name: getattr(joint.limits, end) for joint in profile.joints}
        history += bench.run(3.5, **targets)
        assert history[-1] == pytest.approx(targets, abs=1e-4)
    for joint in profile.joints:
        positions = np.array([at[joint.name] for at in history])
        assert joint.limits.lower - 1e-3 < positions.min() and positions.max() < joint.limits.upper + 1e-3
        assert np.abs(np.diff(positions)).max() / TICK_S == pytest.approx(joint.limits.speed, rel=0.02)


def test_a_halted_arm_is_still_within_40_ms_and_holds_its_weight():
    bench = simulated(ARM)
    bench.run(0.3, elbow=-1.3)
    bench.latch.stop("")
    positions = [at["elbow"] for at in bench.run(5.0)]
    assert positions[-1] < -0.2 and np.ptp(positions[1:]) < 1e-3


def test_a_motor_too_weak_for_its_load_sinks_and_stops_the_limb(tmp_path):
    (tmp_path / "weak.urdf").write_text(ARM.description.replace('effort="20"', 'effort="1"'))
    bench = simulated(load_profile(write_profile(tmp_path, {"elbow": {}}, "weak.urdf")))
    assert bench.run(1.0)[-1]["elbow"] < -0.3
    assert "elbow is not following" in bench.latch.reason


def test_an_address_is_refused():
    with pytest.raises(InputError, match="takes no address"):
        open_driver("sim:fast", ARM)
