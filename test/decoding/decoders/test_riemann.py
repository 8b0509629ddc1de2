import numpy as np
import pytest

from bci_limb_nodes.decoding.annotations import cue_annotations
from bci_limb_nodes.decoding.imagery.riemann import Riemann
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.training.fit import train
from support.rhythms import examples, make

LABELS = {"T0": "rest", "T1": "left", "T2": "right"}


def test_a_dense_cap_is_cut_down_to_the_motor_and_posterior_channels():
    others = [f"X{number}" for number in range(30)]
    assert Riemann.choose_channels([*others, "Oz..", "C3..", "Fc4.", "Cpz."]) == ["C3..", "Fc4.", "Cpz.", "Oz.."]
    assert len(Riemann.choose_channels(others)) == 27
    assert Riemann.choose_channels(others[:16]) == others[:16]


@pytest.mark.parametrize(
    ("channels", "classes", "mirrored"),
    [
        (("C3", "C4"), ("rest", "left", "right"), True),
        (("C3", "C4"), ("hold", "Left hand", "Right hand"), True),
        (("C3", "C4"), ("rest", "left", "feet"), False),
        (("C3", "C2"), ("rest", "left", "right"), False),
        (("1", "2"), ("rest", "left", "right"), False),
    ],
)
def test_one_side_teaches_the_other_only_where_all_is_symmetric(channels, classes, mirrored):
    # Only the first channel's power ever changes, and only for the first movement.
    rows = examples([[0, 0, 0], [-1, 0, 0], [0, 0, 0]], [0, 1, 2])
    slopes = make("riemann", channels, classes, bands_hz=[[8, 13]]).fit(rows)["slopes"]
    assert slopes[0, 1] < 0 and (slopes[2, 2] < -1e-9) == mirrored


def test_later_real_runs_are_decoded_and_a_real_minute_of_rest_is_still(recordings):
    def run(number):
        return open_recording(recordings / "physionet" / f"S001R{number:02}.edf")

    model = train([run(number) for number in (3, 4, 7, 8)], LABELS)
    pairs = []
    for recording in (run(11), run(12)):
        decisions = list(Pipeline(model).run(recording))
        times_s = np.array([each.time_s for each in decisions])
        targets, _ = cue_annotations(recording, LABELS).label(times_s, model.layout.classes)
        pairs += zip(targets, (each.probabilities.argmax() for each in decisions), strict=True)
    targets, labels = np.array(pairs).T
    assert np.mean([np.mean(labels[targets == target] == target) for target in range(3)]) >= 0.6
    assert np.mean([each.command != "rest" for each in Pipeline(model).run(run(1))]) <= 0.05
