"""Topics, each declared once with its type and quality of service."""

from dataclasses import dataclass
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import String

from bci_limb.msg import Cue, Intent, SampleBlock
from bci_limb_nodes.signals.blocks import STREAMED_KINDS


@dataclass(frozen=True)
class Topic:
    """One topic. All are reliable; a latched one keeps its last message for late subscribers."""

    name: str
    message: Any
    description: str
    #: The messages that may wait. By default, the last one if latched, and otherwise a thousand.
    depth: int = 0
    latched: bool = False

    @property
    def qos(self) -> QoSProfile:
        return QoSProfile(
            depth=self.depth or (1 if self.latched else 1000),
            reliability=ReliabilityPolicy.RELIABLE,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE,
        )


def type_name(message: Any) -> str:
    """A message class's name in ROS, such as ``std_msgs/msg/Empty``."""
    return f"{message.__module__.partition('.')[0]}/msg/{message.__name__}"


SIGNALS = {kind: Topic(kind, SampleBlock, f"Raw {kind} samples") for kind in STREAMED_KINDS}
CUES = Topic("cues", Cue, "What the person was asked to do")
INTENT = Topic("intent", Intent, "Every decision of the decoder")
MODEL_VERDICT = Topic("model_verdict", DiagnosticStatus, "Whether a model is good enough", depth=4, latched=True)
FLICKER_TARGETS = Topic("flicker_targets", String, "The frequency of each SSVEP target, as JSON", latched=True)
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, "Signal quality, loss, latency and safety state", depth=50)
