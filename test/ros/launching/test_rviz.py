import math
from pathlib import Path

import pytest
import yaml

from bci_limb_nodes.robots.scene import Extent, measure
from bci_limb_nodes.ros.launching import rviz
from bci_limb_nodes.ros.messages import markers

EXTENT = Extent("world", (0.0, 0.0, 0.5), 1.0, 0.9)


def shapes(command="left", hold="", probabilities=(0.25, 0.75)):
    return markers.intent_shapes(EXTENT, command, hold, ("rest", "left"), probabilities, 0.5)


def test_the_extent_follows_turned_joints(lab_profile):
    extent = measure(lab_profile.description)
    assert (extent.root, extent.top_m) == ("cuff", 1)
    assert (*extent.centre_m, extent.size_m) == pytest.approx((0, 1, 0.5, math.sqrt(5)), abs=1e-6)


@pytest.mark.parametrize(("namespace", "prefix"), [("/", ""), ("/left", "left"), ("/lab/left", "lab/left")])
def test_the_view_looks_for_the_frames_that_are_published(lab_profile, tmp_path, namespace, prefix):
    publisher, _, window = rviz.display(lab_profile, namespace, tmp_path)
    view = yaml.safe_load(Path(window.arguments[-1]).read_text())["Visualization Manager"]
    assert publisher.parameters["frame_prefix"] == (prefix and f"{prefix}/")
    assert view["Global Options"]["Fixed Frame"] == publisher.parameters["frame_prefix"] + "cuff"
    assert [shown["TF Prefix"] for shown in view["Displays"] if shown["Name"] == "Limb"] == [prefix]
    assert view["Views"]["Current"]["Distance"] > math.sqrt(5)


def test_bars_stand_above_the_limb_and_the_commanded_one_passes_its_tick():
    title, _, rest, _, left, tick = shapes()
    assert (title.text, title.colour, left.colour, rest.colour) == ("left", *[markers.MOVING] * 2, markers.IDLE)
    assert left.size_m[0] == pytest.approx(3 * rest.size_m[0])
    assert rest.size_m[0] < tick.centre_m[0] < left.size_m[0]
    assert all(shape.centre_m[2] > EXTENT.top_m for shape in shapes())


def test_a_held_command_says_why():
    title = shapes("rest", "gap")[0]
    assert (title.text, title.colour) == ("held: gap", markers.HELD)


@pytest.mark.parametrize("probabilities", [(0, 1), (math.nan, math.inf), (-1, 2), ()])
def test_any_probabilities_give_boxes_that_rviz_accepts(probabilities):
    boxes = [shape for shape in shapes(probabilities=probabilities) if not shape.text]
    assert len(boxes) == (3 if probabilities else 0)
    assert all(0 < side_m < 1 for box in boxes for side_m in box.size_m)
