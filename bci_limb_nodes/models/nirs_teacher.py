"""The teacher: what one person's haemoglobin says of what they did some seconds before.

It answers two questions, each by a linear filter over the recent frames: whether the person was active or at rest,
and on which side of the head.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model, Part
from bci_limb_nodes.signals.blocks import Flags, Floats
from bci_limb_nodes.signals.cortex import Frame
from bci_limb_nodes.signals.optodes import Pair

PART = "nirs_teacher"
FORMAT_VERSION = 1
QUESTIONS = ("activity", "side")
#: For each question, the words for -1 and for 1.
ANSWERS = (("at rest", "active"), ("left hemisphere", "right hemisphere"))
ACTIVITY, SIDE = 0, 1
#: The teacher tells of the moment this long ago, as the response to it has by then risen and begun to fall.
DELAY_S = 10.0
#: The filters take the means of this many stretches of frames.
N_BINS, FRAMES_PER_BIN = 10, 4
#: The odds from which an answer counts as spoken.
_SURE_ODDS = 85 / 15
#: The share of each filter's weight that must lie on good pairs.
_ENOUGH_GOOD = 0.5


@dataclass(frozen=True)
class Skill:
    """How well one question was answered on held-out cues."""

    #: Half the distance between the scores for yes and for no, in standard deviations. 0 switches the question off.
    separation: float
    #: The share of cued time in which the score leans the right way, with yes and no counting the same.
    accuracy: float
    n_cues: int
    #: Why the question is switched off. Empty if it is not.
    problem: str = ""


@dataclass(frozen=True, eq=False)
class Teacher:
    pairs: tuple[str, ...]
    #: For each pair, the number of its mirror image, or -1.
    homologues: tuple[int, ...]
    #: Each class's true answers, shape (2, n_classes): 1 active and -1 rest; 1 right, -1 left and 0 neither side.
    codes: Floats
    #: Shape (2, N_BINS, 2, n_pairs), and (2,). They give scores of ``separation * code``, with noise of variance 1.
    filters: Floats
    offsets: Floats
    skills: tuple[Skill, ...]

    @property
    def separations(self) -> Floats:
        return np.array([skill.separation for skill in self.skills])

    @property
    def problem(self) -> str:
        """Why it can teach nothing. Empty if it can."""
        if self.separations.any():
            return ""
        return "; ".join(f"{question}: {skill.problem}" for question, skill in zip(QUESTIONS, self.skills, strict=True))

    def log_likelihoods(self, scores: Floats, questions: Flags) -> Floats:
        """Of each class, going by these questions. Classes with the same true answers get the same."""
        means = (self.separations * questions)[:, None] * self.codes
        return np.asarray(scores @ means - 0.5 * (means**2).sum(axis=0))

    def answers(self, scores: Floats) -> Floats:
        """For scores (..., 2): the code that the teacher is sure of, or 0."""
        return np.where(2 * self.separations * abs(scores) >= np.log(_SURE_ODDS), np.sign(scores), 0.0)


class PairWindow:
    """The recent frames of some pairs, which are found by name. One that is missing counts as bad."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._pairs: tuple[Pair, ...] = ()
        self._places = np.full(len(names), -1)
        self._umolar: deque[Floats] = deque(maxlen=N_BINS * FRAMES_PER_BIN)
        self._good: deque[Flags] = deque(maxlen=N_BINS * FRAMES_PER_BIN)

    def push(self, frame: Frame) -> tuple[Floats, Floats] | None:
        """Once it is full: the means (N_BINS, 2, n_pairs), and the share of the frames in which each pair was good."""
        if frame.pairs is not self._pairs:
            numbers = {pair.name: number for number, pair in enumerate(frame.pairs)}
            self._pairs, self._places = frame.pairs, np.array([numbers.get(name, -1) for name in self._names])
        if frame.restart:
            self._umolar.clear()
            self._good.clear()
        present = self._places >= 0
        self._umolar.append(frame.umolar[:, self._places] * present)
        self._good.append(frame.good[self._places] & present)
        if len(self._umolar) < N_BINS * FRAMES_PER_BIN:
            return None
        return np.reshape(self._umolar, (N_BINS, FRAMES_PER_BIN, 2, -1)).mean(axis=1), np.mean(self._good, axis=0)


@dataclass(frozen=True, eq=False)
class TeacherScores:
    """The teacher's scores for one moment, which ends at ``time_s`` and lasts a frame."""

    time_s: float
    #: Shape (2,). None if there are too few good frames to tell.
    scores: Floats | None


class TeacherStream:
    """Runs a teacher on frames as they come."""

    def __init__(self, teacher: Teacher) -> None:
        self._teacher, self._window = teacher, PairWindow(teacher.pairs)
        reliance = abs(teacher.filters).sum(axis=(1, 2))
        self._reliance = reliance[teacher.separations > 0] / reliance[teacher.separations > 0].sum(1, keepdims=True)

    def missing(self, frame: Frame) -> list[str]:
        """The teacher's pairs that the frame does not have, if it can never speak without them."""
        names = {pair.name for pair in frame.pairs}
        present = np.array([name in names for name in self._teacher.pairs])
        if (self._reliance @ present >= _ENOUGH_GOOD).all():
            return []
        return [name for name in self._teacher.pairs if name not in names]

    def push(self, frame: Frame) -> TeacherScores:
        time_s, seen = frame.time_s - DELAY_S, self._window.push(frame)
        if seen is None or (self._reliance @ seen[1] < _ENOUGH_GOOD).any():
            return TeacherScores(time_s, None)
        return TeacherScores(time_s, self._teacher.filters.reshape(2, -1) @ seen[0].ravel() + self._teacher.offsets)


def teacher_part(teacher: Teacher) -> Part:
    facts = {
        "format_version": FORMAT_VERSION,
        "pairs": list(teacher.pairs),
        "homologues": list(teacher.homologues),
        "skills": [asdict(skill) for skill in teacher.skills],
    }
    return Part(facts, {"codes": teacher.codes, "filters": teacher.filters, "offsets": teacher.offsets})


def failure_part(reason: str) -> Part:
    """Stands in for a teacher that could not be fitted."""
    return Part({"format_version": FORMAT_VERSION, "failure": reason})


def silent_teacher(model: Model) -> Teacher:
    """One that answers no question, for self-training."""
    codes, filters = np.zeros((2, len(model.layout.classes))), np.zeros((2, N_BINS, 2, 0))
    return Teacher((), (), codes, filters, np.zeros(2), (Skill(0.0, 0.5, 0),) * 2)


def teacher_of(model: Model) -> Teacher:
    """Raises ``InputError``, saying why, if the model has no teacher that can teach."""
    teacher = stored_teacher(model)
    if teacher.problem:
        raise InputError(f"the NIRS teacher is switched off ({teacher.problem}).")
    return teacher


def stored_teacher(model: Model) -> Teacher:
    """Even one that is switched off. Raises ``InputError`` if there is none."""
    if (part := model.parts.get(PART)) is None:
        raise InputError("the model has no NIRS teacher. Train it on recordings that have NIRS.")
    if part.facts.get("format_version") != FORMAT_VERSION:
        raise InputError("the model's NIRS teacher comes from a later release. Upgrade bci_limb.")
    if "failure" in part.facts:
        raise InputError(f"the NIRS at calibration was of no use. {part.facts['failure']}")
    try:
        pairs, (activity, side) = tuple(part.facts["pairs"]), (Skill(**skill) for skill in part.facts["skills"])
        codes, filters, offsets = (part.arrays[name] for name in ("codes", "filters", "offsets"))
        if (codes.shape, filters.shape) != ((2, len(model.layout.classes)), (2, N_BINS, 2, len(pairs))):
            raise ValueError("its filters do not fit")
        return Teacher(pairs, tuple(part.facts["homologues"]), codes, filters, offsets, (activity, side))
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"the model's NIRS teacher is damaged ({error}). Train the model again.") from error


def with_mirrored_teacher(model: Model) -> Model:
    """The model with a teacher that reads each pair's mirror image. Without those, the teacher is switched off."""
    try:
        teacher = teacher_of(model)
    except InputError:
        return model
    places = np.array(teacher.homologues, int)
    if (places >= 0).sum() <= len(places) / 2:
        part = failure_part("It cannot be mirrored, as the optodes' places are unknown or not symmetric.")
    else:
        # The side is negated with its codes, so that 1 still means the right of the head.
        signs = np.array([1.0, -1.0])
        filters = teacher.filters[..., places] * (places >= 0) * signs[:, None, None, None]
        codes, offsets = teacher.codes * signs[:, None], teacher.offsets * signs
        part = teacher_part(replace(teacher, codes=codes, filters=filters, offsets=offsets))
    return replace(model, parts={**model.parts, PART: part})
