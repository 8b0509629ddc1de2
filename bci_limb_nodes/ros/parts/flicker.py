"""Tells the console which targets to flicker, and hears whether it does."""

import json
import math
import time
from collections.abc import Mapping

from std_msgs.msg import String
from std_srvs.srv import Trigger

from bci_limb_nodes.ros.messages.topics import FLICKER_TARGETS
from bci_limb_nodes.ros.runtime.base import LimbNode
from bci_limb_nodes.ros.runtime.parameters import Parameter

#: The page reports four times a second.
_SILENT_S = 0.7


class FlickerLink:
    """Build it in ``configure``."""

    PARAMETER = Parameter("flicker_page", False, "The console draws the flicker, so wait while it does not.")

    def __init__(self, node: LimbNode, frequencies_hz: Mapping[str, float]) -> None:
        self._needed, self._shown_s = bool(frequencies_hz) and node.setting("flicker_page"), -math.inf
        if frequencies_hz:
            node.add_publisher(FLICKER_TARGETS).publish(String(data=json.dumps(dict(frequencies_hz))))
            node.serve(Trigger, "flicker_shown", self._hear)

    @property
    def problem(self) -> str:
        return "the flicker is not shown" if self._needed and time.monotonic() - self._shown_s > _SILENT_S else ""

    def _hear(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._shown_s, response.success = time.monotonic(), True
        return response
