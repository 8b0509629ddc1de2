"""From NIRS and decisions to weight updates. The adaptation node and ``evaluate`` run this same object."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from enum import StrEnum

from bci_limb_nodes.adaptation.aasted import ControlGain, published_rule
from bci_limb_nodes.adaptation.delayed import DelayedCredit
from bci_limb_nodes.adaptation.guard import TeacherWatch, WeightWatch, belief, bounded, distance
from bci_limb_nodes.adaptation.history import History
from bci_limb_nodes.adaptation.rule import Moment, Observation, Rule
from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.nirs_teacher import ANSWERS, Teacher, TeacherStream, teacher_of
from bci_limb_nodes.models.updates import Update
from bci_limb_nodes.signals.blocks import Block, Floats
from bci_limb_nodes.signals.cortex import CortexStream, Frame

#: Each raises ``InputError`` if it does not suit the model.
RULES: Mapping[str, Callable[[Model, Teacher], Rule]] = {
    "delayed": DelayedCredit,
    "aasted": published_rule,
    "gain": ControlGain,
}
DEFAULT_RULE = "delayed"
#: New weights go out at most this often.
_UPDATE_S = 2.0
#: A rule sees the EEG of the moment in question, and of this many frames in all.
N_PAST_FRAMES = 8
_MOST_WAITING_FRAMES = 200
#: NIRS that is this far behind the decisions counts as absent.
_ABSENT_S = 5.0
_SINCE_ADAPTED = ", before it was adapted"


class AdaptationStatus(StrEnum):
    LEARNING = "learning"
    #: For signals that can be learnt from.
    WAITING = "waiting"
    PAUSED = "paused"
    OFF = "off"


class Adapter:
    """Runs on the signals' own time, so its weights do not depend on how they arrive."""

    def __init__(self, model: Model, rule: str = DEFAULT_RULE) -> None:
        self.model, self.paused = model, False
        #: The newest update. Version 0 is the calibrated weights.
        self.update = Update(0, "calibrated", model.weights)
        self.frame: Frame | None = None
        self._answers: Floats | None = None
        self.n_rollbacks = 0
        self._cortex, self._history = CortexStream(), History()
        self._frames: deque[Frame] = deque(maxlen=_MOST_WAITING_FRAMES)
        self._weights, self._updated_s = model.weights, -math.inf
        self._unfit = self._nirs_problem = ""
        try:
            self._teacher = _sound_teacher(model)
            self._new_rule = lambda: RULES[rule](model, self._teacher)
            self._rule = self._new_rule()
            self._teacher_stream = TeacherStream(self._teacher)
            self._teacher_watch, self._weight_watch = TeacherWatch(self._teacher), WeightWatch()
        except InputError as error:
            self._unfit = str(error).rstrip(".")

    @property
    def distance(self) -> float:
        """Of the newest update from the calibrated weights, as a share of their size."""
        return 0.0 if self._unfit else distance(self.update.weights, self.model.weights, self._rule.bounded)

    @property
    def state(self) -> tuple[AdaptationStatus, str]:
        """What it is doing, and why."""
        if self._unfit or self._nirs_problem:
            return AdaptationStatus.OFF, self._unfit or self._nirs_problem
        if self.paused:
            return AdaptationStatus.PAUSED, "on request"
        if self._teacher_watch.reversed:
            return (
                AdaptationStatus.OFF,
                "the NIRS contradicts the decoder, as if left and right were swapped. Check the optodes",
            )
        if not self._teacher_watch.trusted.any():
            return AdaptationStatus.OFF, "the NIRS agrees with the decoder no better than chance. Check the optodes"
        if self.frame is None or self._history.newest_s - self.frame.time_s > _ABSENT_S:
            return AdaptationStatus.WAITING, "no NIRS is arriving"
        if self._answers is None and (missing := self._teacher_stream.missing(self.frame)):
            return AdaptationStatus.OFF, (
                f"the NIRS lacks {len(missing)} of the teacher's {len(self._teacher.pairs)} pairs, such as "
                f"{missing[0]}. Use the optodes of the calibration, or calibrate again"
            )
        if self._answers is None:
            return AdaptationStatus.WAITING, "the teacher needs 20 s in which its NIRS pairs are good"
        return AdaptationStatus.LEARNING, "the NIRS teacher is trusted"

    @property
    def says(self) -> str:
        """What the teacher is sure of, such as "active, left hemisphere"."""
        if self._answers is None or not self._answers.any():
            return "nothing"
        return ", ".join(
            words[answer > 0] for words, answer in zip(ANSWERS, self._answers.tolist(), strict=True) if answer
        )

    def adapted_model(self) -> Model:
        """The model with the newest weights. Its score is still that of the calibration, and says so."""
        held_out = self.model.held_out.removesuffix(_SINCE_ADAPTED) + _SINCE_ADAPTED
        return replace(self.model, weights=self.update.weights, held_out=held_out)

    def push(self, block: Block) -> None:
        """Take raw light. It may come somewhat before or after the decisions of the same time."""
        try:
            for frame in self._cortex.push(block):
                # After a step back in time, the decisions would never reach the frames that still wait.
                if self._frames and frame.time_s <= self._frames[-1].time_s:
                    self._frames.clear()
                self._frames.append(frame)
            self._nirs_problem = ""
        except InputError as error:
            self._nirs_problem = str(error).rstrip(".")

    def observe(self, observation: Observation) -> None:
        """Take a decision, and learn from the frames that ended before it. That may give a new ``update``."""
        self._history.add(observation)
        while self._frames and self._frames[0].time_s < self._history.newest_s:
            self.frame = self._frames.popleft()
            if not self._unfit:
                self._learn(self.frame)

    def reset(self) -> None:
        """Go back to the calibrated weights, and give the teacher a fresh start."""
        if not self._unfit:
            self._teacher_watch = TeacherWatch(self._teacher)
            self._roll_back("reset")

    def _learn(self, frame: Frame) -> None:
        told, watch = self._teacher_stream.push(frame), self._teacher_watch
        past, evidence = self._history.features_from(told.time_s, N_PAST_FRAMES), None
        self._answers = None if told.scores is None else self._teacher.answers(told.scores) * watch.trusted
        if told.scores is not None and len(past) and not self.paused:
            adapted = belief(self.model, self._weights, past)
            watch.add(told.scores, adapted)
            evidence = self._teacher.log_likelihoods(told.scores, watch.trusted)
            calibrated = belief(self.model, self.model.weights, past)
            worse = self._weight_watch.worse(evidence, calibrated, adapted)
            if (worse or watch.reversed) and self._weights is not self.model.weights:
                self.n_rollbacks += 1
                self._roll_back("rolled back")
        if self.paused or told.scores is None or watch.reversed or not watch.trusted.any():
            return
        weights = self._rule.learn(self._weights, Moment(frame, self._history.during(frame.time_s), past, evidence))
        if weights is not self._weights:
            self._weights = bounded(weights, self.model.weights, self._rule.bounded)
        if self._weights is not self.update.weights and abs(frame.time_s - self._updated_s) >= _UPDATE_S:
            self._updated_s = frame.time_s
            self._issue("learnt", self._weights)

    def _roll_back(self, reason: str) -> None:
        self._rule, self._weight_watch = self._new_rule(), WeightWatch()
        self._issue(reason, self.model.weights)

    def _issue(self, reason: str, weights: Weights) -> None:
        self._weights, self.update = weights, Update(self.update.version + 1, reason, weights)


def _sound_teacher(model: Model) -> Teacher:
    teacher = teacher_of(model)
    if not model.score.above_chance:
        raise InputError("the decoder is no better than chance, so it could only learn its own mistakes")
    return teacher
