"""The simulated user node: looks at ``aid_view``, and tells the simulated person on ``cues`` which gesture to make."""

import json
from typing import Any

from bci_limb.msg import Intent
from bci_limb_nodes.assistive.tasks import TASKS
from bci_limb_nodes.robots.assistive import load_assistive_profile
from bci_limb_nodes.ros.messages.assistive import AID_VIEW
from bci_limb_nodes.ros.messages.signals import cue_message
from bci_limb_nodes.ros.messages.topics import CUES, INTENT
from bci_limb_nodes.ros.runtime.base import LimbNode
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.ros.runtime.polling import subscribe_polled
from bci_limb_nodes.signals.blocks import Cue

#: The time that it takes to make a gesture and to see what came of it.
_GESTURE_S = 2.2


class SimulatedUserNode(LimbNode):
    """It reaches the aid only by way of the simulated signals and the decoder."""

    NAME = "simulated_user"
    PARAMETERS = (Parameter("profile", "wheelchair", "The aid's profile: a name, or the path of a YAML file."),)
    PUBLISHES = (CUES,)

    def configure(self) -> None:
        profile = load_assistive_profile(self.setting("profile"))
        self._task, self._cues = TASKS[profile.device](), self.add_publisher(CUES)
        self._view: dict[str, Any] = {}
        self._free_s, self._n_gestures = 0.0, 0
        self._views = subscribe_polled(self, AID_VIEW)
        self.add_batch_subscription(INTENT, lambda batch: self._consider(batch[-1][0]))

    def summary(self) -> list[str]:
        last = f", and last {self._task.done[-1]}" if self._task.done else ""
        return [f"The simulated person made {self._n_gestures} gestures{last}."]

    def _consider(self, intent: Intent) -> None:
        for message, _ in self.take_waiting(self._views):
            self._view = json.loads(message.data)
        if not self._view:
            return
        n_done, wish = len(self._task.done), self._task.wish(self._view)
        for achievement in self._task.done[n_done:]:
            print(f"{intent.time_s:7.1f} s  The simulated person {achievement}.", flush=True)
        label = next((name for name in intent.classes if self._view["actions"].get(name) == wish), None)
        if label is not None and intent.time_s >= self._free_s:
            self._free_s, self._n_gestures = intent.time_s + _GESTURE_S, self._n_gestures + 1
            self._cues.publish(cue_message(Cue(intent.time_s, _GESTURE_S, label), intent.header.stamp))
