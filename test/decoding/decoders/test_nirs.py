import numpy as np

from bci_limb_nodes import evaluate, read, train
from benchmarks.nirs_faults import saturated

ACTIVE = {"rest": "rest", "left": "active", "right": "active", "both": "active"}


def test_real_tapping_is_told_from_rest_and_saturated_light_gives_rest(recordings):
    *earlier, last = map(read, sorted((recordings / "tapping" / "p9").glob("*.snirf")))
    model = train(earlier, ACTIVE, decoder="nirs")
    assert evaluate(model, last).balanced_accuracy > 0.7
    assert np.all(model.decode(saturated(last))["command"] == "rest")
