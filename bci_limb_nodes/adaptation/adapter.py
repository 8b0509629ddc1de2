"""From NIRS and decisions to weight updates. The adaptation node and ``evaluate`` run this same object."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from enum import StrEnum

import numpy as np

from bci_limb_nodes.adaptation.aasted import ControlGain, published_rule
from bci_limb_nodes.adaptation.delayed import DelayedCredit
from bci_limb_nodes.adaptation.guard import RestWatch, TeacherWatch, WeightWatch, belief, bounded, distance
from bci_limb_nodes.adaptation.history import History
from bci_limb_nodes.adaptation.rule import Moment, Observation, Rule
from bci_limb_nodes.decoding.decoder import Weights
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import LEARNER_PART, Model
from bci_limb_nodes.models.nirs_teacher import (
    ANSWERS,
    DELAY_S,
    Teacher,
    TeacherScores,
    TeacherStream,
    silent_teacher,
    teacher_of,
)
from bci_limb_nodes.models.updates import Update
from bci_limb_nodes.signals.blocks import Block, Floats
from bci_limb_nodes.signals.cortex import FRAME_S, CortexStream, Frame

#: Self-training: the default rule with no NIRS.
SELF = "self"
#: Each raises ``InputError`` if it does not suit the model.
RULES: Mapping[str, Callable[[Model, Teacher], Rule]] = {
    "delayed": DelayedCredit,
    "aasted": published_rule,
    "gain": ControlGain,
    SELF: DelayedCredit,
}
DEFAULT_RULE = "delayed"
#: New weights go out at most this often.
_UPDATE_S = 2.0
#: A rule sees the EEG of the moment in question, and of this many frames in all.
N_PAST_FRAMES = 8
_MOST_WAITING_FRAMES = 200
#: NIRS that is this far behind the decisions counts as absent.
_ABSENT_S = 5.0
_MOST_HARMS = 2
_SINCE_ADAPTED = ", before it was adapted"


class AdaptationStatus(StrEnum):
    LEARNING = "learning"
    #: For signals that can be learnt from.
    WAITING = "waiting"
    PAUSED = "paused"
    #: The NIRS is not believed, so the rule goes on without it.
    SELF_TRAINING = "self-training"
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
        self._cortex, self._history = CortexStream(), History(model.decoder.pooled)
        self._alone, self._n_harms = rule == SELF, 0
        self._frames: deque[Frame] = deque(maxlen=_MOST_WAITING_FRAMES)
        self._weights, self._updated_s = model.weights, -math.inf
        #: The weights that there would be without NIRS. Whatever a faulty teacher has taught is given up for these.
        self._control = model.weights
        self._unfit = self._nirs_problem = ""
        try:
            self._teacher = _sound_teacher(model, self._alone)
            self._new_rule = lambda: RULES[rule](model, self._teacher)
            self._rule, self._control_rule = self._new_rule(), self._new_rule()
            self._teacher_stream = TeacherStream(self._teacher)
            self._teacher_watch, self._weight_watch = TeacherWatch(self._teacher), WeightWatch()
            self._rest_watch = RestWatch(model)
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
        if self._n_harms >= _MOST_HARMS:
            return AdaptationStatus.OFF, "the rule keeps making the limb restless, so the calibrated weights are used"
        if self._alone:
            return AdaptationStatus.LEARNING, "from the decoder's own sure moments"
        state = AdaptationStatus.OFF if self._rule.needs_teacher else AdaptationStatus.SELF_TRAINING
        if self._teacher_watch.reversed:
            return state, "the NIRS contradicts the decoder, as if left and right were swapped. Check the optodes"
        if not self._teacher_watch.trusted.any():
            return state, "the NIRS agrees with the decoder no better than chance. Check the optodes"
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
            for frame in () if self._alone else self._cortex.push(block):
                # After a step back in time, the decisions would never reach the frames that still wait.
                if self._frames and frame.time_s <= self._frames[-1].time_s:
                    self._frames.clear()
                self._frames.append(frame)
            self._nirs_problem = ""
        except InputError as error:
            self._nirs_problem = str(error).rstrip(".")

    def observe(self, observation: Observation) -> None:
        """Take a decision, and learn from the frames that ended before it. That may give a new ``update``."""
        before_s = self._history.newest_s
        self._history.add(observation)
        if (
            self._alone
            and before_s < (end_s := self._history.newest_s // FRAME_S * FRAME_S) < self._history.newest_s + 1e-9
        ):
            self._frames.append(Frame((), end_s, np.zeros((2, 0)), (), False))
        while self._frames and self._frames[0].time_s < self._history.newest_s:
            self.frame = self._frames.popleft()
            if not self._unfit:
                self._learn(self.frame)

    def reset(self) -> None:
        """Go back to the calibrated weights, and give the teacher a fresh start."""
        if not self._unfit:
            self._teacher_watch, self._n_harms = TeacherWatch(self._teacher), 0
            self._roll_back("reset")

    def _learn(self, frame: Frame) -> None:
        told = TeacherScores(frame.time_s - DELAY_S, np.zeros(2)) if self._alone else self._teacher_stream.push(frame)
        past, watch, evidence = self._history.features_from(told.time_s, N_PAST_FRAMES), self._teacher_watch, None
        self._answers = None if told.scores is None else self._teacher.answers(told.scores) * watch.trusted
        if self.paused or told.scores is None or self._n_harms >= _MOST_HARMS:
            return
        if len(past):
            evidence = self._watched(told.scores, past)
            if not (self._alone or self._rule.needs_teacher):
                control = self._control_rule.learn(self._control, Moment(frame, [], past, 0 * evidence))
                self._control = bounded(control, self.model.weights, self._rule.bounded)
        if self._n_harms >= _MOST_HARMS or (self._rule.needs_teacher and (watch.reversed or not watch.trusted.any())):
            return
        weights = self._rule.learn(self._weights, Moment(frame, self._history.during(frame.time_s), past, evidence))
        if weights is not self._weights:
            self._weights = bounded(weights, self.model.weights, self._rule.bounded)
        if self._weights is not self.update.weights and abs(frame.time_s - self._updated_s) >= _UPDATE_S:
            self._updated_s = frame.time_s
            self._issue("learnt", self._weights)

    def _watched(self, scores: Floats, past: Floats) -> Floats:
        """The evidence that may be believed. Weights that the guard faults are given up."""
        watch, own = self._teacher_watch, not self._rule.needs_teacher
        adapted, calibrated = (belief(self.model, each, past) for each in (self._weights, self.model.weights))
        control = calibrated if self._control is self.model.weights else belief(self.model, self._control, past)
        was_reversed, was_trusted = watch.reversed, watch.trusted
        watch.add(scores, adapted)
        evidence = self._teacher.log_likelihoods(scores, watch.trusted & (not watch.reversed))
        misled = watch.reversed > was_reversed or (own and (was_trusted > watch.trusted).any())
        worse = self._weight_watch.worse(evidence, control, adapted) or misled
        if self._rest_watch.worse(0 * evidence if own else evidence, calibrated, adapted):
            self.n_rollbacks, self._n_harms = self.n_rollbacks + 1, self._n_harms + 1
            self._roll_back("rolled back")
        elif worse and self._weights is not self._control:
            self.n_rollbacks, self._rule, self._weight_watch = self.n_rollbacks + 1, self._new_rule(), WeightWatch()
            self._issue("rolled back", self._control)
        return evidence

    def _roll_back(self, reason: str) -> None:
        self._rule, self._weight_watch = self._new_rule(), WeightWatch()
        self._control_rule, self._control = self._new_rule(), self.model.weights
        self._rest_watch.forgive()
        self._issue(reason, self.model.weights)

    def _issue(self, reason: str, weights: Weights) -> None:
        self._weights, self.update = weights, Update(self.update.version + 1, reason, weights)


def _sound_teacher(model: Model, alone: bool) -> Teacher:
    teacher = silent_teacher(model) if alone else teacher_of(model)
    if alone and LEARNER_PART not in model.parts and model.decoder.fits_quickly:
        raise InputError("the model holds nothing to adapt with. Train it again")
    if not model.score.above_chance:
        raise InputError("the decoder is no better than chance, so it could only learn its own mistakes")
    return teacher
