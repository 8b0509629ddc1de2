"""The marker node: the decoder's decisions, drawn in RViz."""

import json

from builtin_interfaces.msg import Duration
from visualization_msgs.msg import Marker, MarkerArray

from bci_limb.msg import Intent
from bci_limb_nodes.robots.profile import load_profile
from bci_limb_nodes.robots.scene import measure
from bci_limb_nodes.ros.launching.rviz import frame
from bci_limb_nodes.ros.messages.markers import INTENT_MARKERS, Shape, choice_shapes, intent_shapes
from bci_limb_nodes.ros.messages.shared import CHOICE_VIEW
from bci_limb_nodes.ros.messages.topics import INTENT
from bci_limb_nodes.ros.runtime.base import LimbNode
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.ros.runtime.polling import subscribe_polled

#: A decision vanishes from view when no other follows it.
_LIFETIME = Duration(sec=1)


class MarkerNode(LimbNode):
    """Leaves ``PUBLISHES`` empty to keep the markers out of bags: they can be drawn again from ``intent``."""

    NAME = "marker"
    PARAMETERS = (Parameter("profile", "arm", "The limb to draw above: a profile's name or path."),)

    def configure(self) -> None:
        self._extent = measure(load_profile(self.setting("profile")).description)
        self._frame = frame(self.get_namespace(), self._extent.root)
        self._markers = self.add_publisher(INTENT_MARKERS)
        self._choices = subscribe_polled(self, CHOICE_VIEW)
        self.add_batch_subscription(INTENT, lambda batch: self._draw(batch[-1][0]))

    def _draw(self, intent: Intent) -> None:
        shapes = intent_shapes(
            self._extent, intent.command, intent.hold, intent.classes, intent.probabilities, intent.threshold
        )
        for message, _ in self.take_waiting(self._choices)[-1:]:
            shapes = choice_shapes(self._extent, json.loads(message.data))
        self._markers.publish(MarkerArray(markers=[self._marker(*numbered) for numbered in enumerate(shapes)]))

    def _marker(self, number: int, shape: Shape) -> Marker:
        kind = Marker.TEXT_VIEW_FACING if shape.text else Marker.CUBE
        marker = Marker(ns="intent", id=number, type=kind, text=shape.text, lifetime=_LIFETIME)
        # The stamp stays at 0, which takes the newest transform on any clock.
        marker.header.frame_id = self._frame
        marker.pose.position.x, marker.pose.position.y, marker.pose.position.z = shape.centre_m
        marker.scale.x, marker.scale.y, marker.scale.z = shape.size_m
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = (*shape.colour, 1.0)
        return marker
