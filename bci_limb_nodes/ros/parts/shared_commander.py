"""Shared control on the graph: goals in from a planner, and the choice out to it, the console and RViz."""

import json
import math
from collections.abc import Mapping, Sequence

from std_msgs.msg import String
from std_srvs.srv import Trigger

from bci_limb_nodes.control.shared import SharedControl
from bci_limb_nodes.robots.actions import MAX_ACTIONS, MAX_STEPS, Action
from bci_limb_nodes.robots.profile import Profile
from bci_limb_nodes.ros.messages.shared import CHOICE_VIEW, CHOSEN_GOAL, GOALS
from bci_limb_nodes.ros.parts.commander import Commander
from bci_limb_nodes.ros.runtime.base import LimbNode
from bci_limb_nodes.ros.runtime.polling import subscribe_polled


class SharedCommander(Commander):
    def __init__(self, node: LimbNode, profile: Profile, shared: SharedControl) -> None:
        super().__init__(node, profile, shared)
        self._shared, self._limits = shared, {joint.name: joint.limits for joint in profile.joints}
        self._goals, self._offers = subscribe_polled(node, GOALS), dict[str, Action]()
        self._views, self._choices = node.add_publisher(CHOICE_VIEW), node.add_publisher(CHOSEN_GOAL)
        node.serve(Trigger, "lock", self._lock)

    def send(self, efforts: Mapping[str, float], time_s: float, stamp_ns: int, leads: Sequence[float] = ()) -> None:
        for message, _ in LimbNode.take_waiting(self._goals):
            self._take_goal(message.header.frame_id, message.joint_names, [point.positions for point in message.points])
        shared, n_chosen = self._shared, len(self._shared.chosen)
        super().send(efforts, time_s, stamp_ns, leads)
        if len(shared.chosen) > n_chosen:
            self._choices.publish(String(data=shared.chosen[-1]))
        self._views.publish(String(data=json.dumps({"time_s": time_s, "armed": self._armed, **shared.view()})))

    def _take_goal(self, name: str, joints: list[str], points: list[list[float]]) -> None:
        """A trajectory with no points takes its goal away."""
        self._offers.pop(name, None)
        known = name and set(joints) <= self._limits.keys() and all(len(point) == len(joints) for point in points)
        poses = [dict(zip(joints, point, strict=True)) for point in points] if known else []
        within = all(math.isfinite(at) and self._limits[j].clip(at) == at for pose in poses for j, at in pose.items())
        if poses and within and len(poses) <= MAX_STEPS and len(self._offers) < MAX_ACTIONS:
            self._offers[name] = Action(name, tuple(poses))
        elif points:
            self._node.log.warning(
                f"The goal {name[:40]!r} is left out. It needs a name as its frame_id, and up to {MAX_STEPS} points "
                f"within the limits of the profile's joints. At most {MAX_ACTIONS} are offered."
            )
        self._shared.offer(list(self._offers.values()))

    def _lock(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._shared.lock()
        response.success = True
        return response
