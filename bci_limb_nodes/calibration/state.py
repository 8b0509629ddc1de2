"""What the person and the operator are shown of a calibration. ``msg/CalibrationState.msg`` describes the fields."""

from dataclasses import dataclass
from enum import StrEnum

from bci_limb_nodes.signals.blocks import IDLE, is_resting

EYES_CLOSED = f"{IDLE}eyes_closed"


class Stage(StrEnum):
    CHECKING = "checking"
    RECORDING = "recording"
    PAUSED = "paused"
    TRAINING = "training"
    REVIEW = "review"
    DONE = "done"
    FAILED = "failed"


@dataclass(frozen=True)
class CalibrationProgress:
    stage: Stage
    protocol: str
    label: str = ""
    prompt: str = ""
    hint: str = ""
    step_done: float = 0.0
    all_done: float = 0.0
    left_s: float = 0.0
    joints: tuple[str, ...] = ()
    positions: tuple[float, ...] = ()
    problem: str = ""
    report: tuple[str, ...] = ()
    good: bool = False


def asks_to_move(label: str, prompt: str) -> bool:
    """A rest that is not learnt has a label of its own, and is known by what it says."""
    return bool(label) and not is_resting(label) and not is_resting(prompt)
