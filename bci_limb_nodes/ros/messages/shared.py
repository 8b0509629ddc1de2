"""The topics of shared control and of tasks."""

from collections.abc import Mapping, Sequence

from std_msgs.msg import String
from trajectory_msgs.msg import JointTrajectory
from visualization_msgs.msg import Marker, MarkerArray

from bci_limb_nodes.hardware.drivers.cups import CUP_HEIGHT_M, CUP_RADIUS_M, CUPS, MOUTH_M, SHELF_SIZE_M, SHELVES
from bci_limb_nodes.ros.messages.topics import Topic

GOALS = Topic("goals", JointTrajectory, "A planner's goal: its name as frame_id, and its poses", depth=20)
CHOSEN_GOAL = Topic("chosen_goal", String, "The name of each action or goal that the wearer chooses", depth=10)
CHOICE_VIEW = Topic("choice_view", String, "What shared control offers, and the evidence for it, as JSON", depth=5)
SCENE = Topic("scene", MarkerArray, "The objects of a simulated task", depth=1)
TASK_VIEW = Topic("task_view", String, "What a task asks for, and its score so far, as JSON", latched=True)
_COLOURS = ((0.9, 0.6, 0.0), (0.35, 0.7, 0.9), (0.0, 0.6, 0.45))


def scene_message(objects: Mapping[str, Sequence[float]], frame_id: str) -> MarkerArray:
    upright, cup_m = (1.0, 0.0, 0.0, 0.0), (2 * CUP_RADIUS_M, 2 * CUP_RADIUS_M, CUP_HEIGHT_M)
    shapes = [(name, Marker.CYLINDER, pose, cup_m, _COLOURS[n]) for n, (name, pose) in enumerate(objects.items())]
    shapes += [("shelf", Marker.CUBE, (*at, *upright), SHELF_SIZE_M, (0.45, 0.35, 0.25)) for at in SHELVES]
    shapes += [
        (
            "mouth",
            Marker.SPHERE,
            (MOUTH_M[0] - 0.07, MOUTH_M[1], MOUTH_M[2] + 0.08, *upright),
            (0.04,) * 3,
            (0.9, 0.5, 0.5),
        )
    ]
    message = MarkerArray()
    for number, (name, kind, pose, size_m, colour) in enumerate(shapes):
        marker = Marker(ns=name, id=number, type=kind)
        marker.header.frame_id, place, turn = frame_id, marker.pose.position, marker.pose.orientation
        place.x, place.y, place.z, turn.w, turn.x, turn.y, turn.z = pose
        marker.scale.x, marker.scale.y, marker.scale.z = size_m
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = (*colour, 1.0)
        message.markers.append(marker)
    return message


def scene_objects(message: MarkerArray) -> dict[str, tuple[float, ...]]:
    poses = (
        (marker.ns, marker.pose.position, marker.pose.orientation) for marker in message.markers if marker.ns in CUPS
    )
    return {name: (at.x, at.y, at.z, turn.w, turn.x, turn.y, turn.z) for name, at, turn in poses}
