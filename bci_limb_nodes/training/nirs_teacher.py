"""Fits the teacher to one person's cues, and measures it on cues that it did not see."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from bci_limb_nodes.decoding.annotations import UNLABELLED, Annotations
from bci_limb_nodes.decoding.linear import ridge
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models import nirs_teacher as teacher
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.nirs_teacher import (
    ACTIVITY,
    DELAY_S,
    FRAMES_PER_BIN,
    N_BINS,
    SIDE,
    PairWindow,
    Skill,
    Teacher,
)
from bci_limb_nodes.signals.blocks import Block, Flags, Floats, Indices, is_resting
from bci_limb_nodes.signals.cortex import FRAME_S, CortexStream, Frame
from bci_limb_nodes.signals.optodes import LEFT, RIGHT, Pair, homologous
from bci_limb_nodes.sources.recording import Recording

_PENALTY = 3.0
#: How much more a hemisphere's mean is believed to matter than one pair, and a change of HbR than one of HbO.
_HEMISPHERE_PRIOR, _HBR_PRIOR = 6.0, 2.0
#: A movement that is less one-sided than this share of the most one-sided belongs to neither side.
_ONE_SIDED = 0.25
#: The bins in which the response to the moment in question peaks, and those just before that moment.
_PEAK_BINS, _BEFORE_BINS = slice(-4, -1), slice(-7, -4)
_MOST_FOLDS = 5
_FEWEST_CUES = 3
_CHANCE_LEVEL = 0.05
#: A few lucky cues must not make the teacher certain.
_MOST_SEPARATION = 1.5


@dataclass(frozen=True, eq=False)
class _Rows:
    """One row for each frame whose moment was cued."""

    #: Shape (n_rows, N_BINS, 2, n_pairs).
    windows: Floats
    targets: Indices
    cues: Indices
    runs: Indices
    times_s: Floats


def fit_teacher(
    runs: Sequence[Sequence[Frame]], run_annotations: Sequence[Annotations], classes: Sequence[str]
) -> Teacher:
    """Raises ``InputError`` if the frames leave nothing to learn from."""
    pairs = _usable_pairs(runs)
    rows = _cued_rows(runs, run_annotations, classes, pairs)
    learner = _Learner(rows, pairs, np.array([is_resting(name) for name in classes]))
    scores, truths = np.zeros((2, 2, len(rows.targets)))
    for training, held_out in _folds(rows):
        codes, filters, offsets = learner.fit(training)
        scores[:, held_out] = np.tensordot(filters, rows.windows[held_out], ([1, 2, 3], [1, 2, 3])) + offsets[:, None]
        truths[:, held_out] = codes[:, rows.targets[held_out]]
    codes, filters, offsets = learner.fit(np.ones(len(rows.targets), bool))
    skills, spreads = zip(*(_skill(*question, rows.cues) for question in zip(scores, truths, strict=True)), strict=True)
    names, scales = tuple(pair.name for pair in pairs), 1 / np.array(spreads)
    homologues = tuple(homologous([pair.middle_m for pair in pairs]).tolist())
    return Teacher(names, homologues, codes, filters * scales[:, None, None, None], offsets * scales, skills)


class _Learner:
    def __init__(self, rows: _Rows, pairs: Sequence[Pair], resting: Flags) -> None:
        self._rows, self._resting = rows, resting
        sides = np.array([[pair.side == side for pair in pairs] for side in (LEFT, RIGHT)], float)
        left, right = sides / sides.sum(axis=1, keepdims=True).clip(1)
        self._right_less_left = right - left if sides.any(axis=1).all() else None
        whole = np.full(len(pairs), 1 / len(pairs))
        views = np.vstack([np.eye(len(pairs)), _HEMISPHERE_PRIOR * whole, _HEMISPHERE_PRIOR * (right - left) / 2])
        self._views = np.array([views, _HBR_PRIOR * views])
        self._features = np.einsum("rbhp,hvp->rbhv", rows.windows, self._views, optimize=True)

    def fit(self, chosen: Flags) -> tuple[Floats, Floats, Floats]:
        """The codes, filters and offsets of a ``Teacher``, at any scale."""
        codes = np.array([np.where(self._resting, -1.0, 1.0), self._sides(chosen)])
        filters, offsets = np.zeros((2, *self._rows.windows.shape[1:])), np.zeros(2)
        for question in (ACTIVITY, SIDE):
            truths = codes[question, self._rows.targets]
            rows = chosen & (truths != 0)
            if len(np.unique(truths[rows])) == 2:
                features = self._features[rows].reshape(rows.sum(), -1)
                slopes, offset = ridge(features, truths[rows, None], _balance(truths[rows]), _PENALTY)
                filters[question] = np.einsum("bhv,hvp->bhp", slopes.reshape(N_BINS, 2, -1), self._views)
                offsets[question] = offset[0]
        return codes, filters, offsets

    def _sides(self, chosen: Flags) -> Floats:
        """A class's name need not tell its side, so that is read from its response."""
        rows, sides = self._rows, np.zeros(len(self._resting))
        movements = [target for target in np.unique(rows.targets[chosen]) if not self._resting[target]]
        if len(movements) < 2:
            return sides
        oxygenation = rows.windows[:, :, 0] - rows.windows[:, :, 1]
        rises = oxygenation[:, _PEAK_BINS].mean(axis=1) - 0.5 * oxygenation[:, _BEFORE_BINS].mean(axis=1)
        responses = np.array([rises[chosen & (rows.targets == target)].mean(axis=0) for target in movements])
        responses -= responses.mean(axis=0)
        axis = (
            np.linalg.svd(responses, full_matrices=False)[2][0]
            if self._right_less_left is None
            else self._right_less_left
        )
        leanings = responses @ axis
        sides[movements] = np.sign(leanings) * (abs(leanings) > _ONE_SIDED * abs(leanings).max())
        return sides


def _usable_pairs(runs: Sequence[Sequence[Frame]]) -> list[Pair]:
    """Those that reach the cortex, and are good most of the time."""
    pairs: dict[str, Pair] = {}
    n_good: dict[str, int] = {}
    for frame in (frame for frames in runs for frame in frames):
        for pair, good in zip(frame.pairs, frame.good.tolist(), strict=True):
            pairs.setdefault(pair.name, pair)
            n_good[pair.name] = n_good.get(pair.name, 0) + good
    n_frames = sum(map(len, runs))
    if usable := [pair for name, pair in pairs.items() if not pair.short and n_good[name] > n_frames / 2]:
        return usable
    raise InputError("Every pair that reaches the cortex is dark, saturated or noisy. Check the optodes.")


def _cued_rows(
    runs: Iterable[Sequence[Frame]],
    run_annotations: Sequence[Annotations],
    classes: Sequence[str],
    pairs: Sequence[Pair],
) -> _Rows:
    rows, n_cues = [], 0
    for run, (frames, annotations) in enumerate(zip(runs, run_annotations, strict=True)):
        window = PairWindow([pair.name for pair in pairs])
        seen = {frame.time_s - DELAY_S: full[0] for frame in frames if (full := window.push(frame)) is not None}
        times_s = np.array(sorted(seen))
        for time_s, target, cue in zip(times_s, *annotations.label(times_s, classes), strict=True):
            if target != UNLABELLED:
                rows.append((seen[time_s], target, cue + n_cues, run, time_s))
        n_cues += len(annotations.cues)
    if not rows:
        raise InputError(f"No cue is followed by {DELAY_S:g} s of NIRS. Record for longer.")
    return _Rows(*map(np.array, zip(*rows, strict=True)))


def _folds(rows: _Rows) -> Iterator[tuple[Flags, Flags]]:
    """Training and held-out rows: whole runs, or else stretches of whole cues. No frame is in a window of both."""
    units = np.unique(rows.runs if len(np.unique(rows.runs)) > 2 else rows.cues, return_inverse=True)[1]
    folds = units * _MOST_FOLDS // (units.max() + 1)
    span_s = N_BINS * FRAMES_PER_BIN * FRAME_S
    for fold in np.unique(folds):
        held_out, near = folds == fold, np.zeros(len(folds), bool)
        for run in np.unique(rows.runs[held_out]):
            times_s = rows.times_s[held_out & (rows.runs == run)]
            near |= (
                (rows.runs == run) & (rows.times_s > times_s.min() - span_s) & (rows.times_s < times_s.max() + span_s)
            )
        yield ~near, held_out


def _skill(scores: Floats, truths: Floats, cues: Indices) -> tuple[Skill, float]:
    """And the standard deviation of the scores about their means."""
    scores, cues, truths = (column[truths != 0] for column in (scores, cues, truths))
    yes, no = ([scores[cues == cue].mean() for cue in np.unique(cues[truths == truth])] for truth in (1, -1))
    n_cues = len(yes) + len(no)
    if min(len(yes), len(no)) < _FEWEST_CUES:
        return Skill(0.0, 0.5, n_cues, "too few cues that differ in it"), 1.0
    weights = _balance(truths)
    accuracy, mean = float(weights @ (scores * truths > 0)), weights @ (scores * truths)
    spread = float(np.sqrt(weights @ (scores - mean * truths) ** 2)) or 1.0
    if not (mean > 0 and stats.mannwhitneyu(yes, no, alternative="greater").pvalue < _CHANCE_LEVEL):
        return Skill(0.0, accuracy, n_cues, f"no better than chance on {n_cues} held-out cues"), spread
    return Skill(min(float(mean / spread), _MOST_SEPARATION), accuracy, n_cues), spread


def _balance(truths: Floats) -> Floats:
    return np.where(truths > 0, 0.5 / (truths > 0).sum(), 0.5 / (truths < 0).sum())


def cortex_frames(recording: Recording) -> list[Frame]:
    """A pair with a channel that is marked bad counts as dark."""
    cortex, stream = CortexStream(), recording.stream("nirs")
    bad = np.isin(stream.info.channels, stream.bad)[:, None]
    blocks = (Block(each.info, each.first_index, np.where(bad, np.nan, each.samples)) for each in stream.blocks())
    return [frame for block in blocks for frame in cortex.push(block)]


def with_teacher(model: Model, recordings: Sequence[Recording], run_annotations: Sequence[Annotations]) -> Model:
    """NIRS that is of no use never fails the training: the model then holds the reason in place of a teacher."""
    runs = [run for run, recording in enumerate(recordings) if recording.has("nirs")]
    if not runs:
        return model
    try:
        frames = [cortex_frames(recordings[run]) for run in runs]
        fitted = fit_teacher(frames, [run_annotations[run] for run in runs], model.layout.classes)
    except InputError as error:
        return replace(model, parts={**model.parts, teacher.PART: teacher.failure_part(str(error))})
    return replace(model, parts={**model.parts, teacher.PART: teacher.teacher_part(fitted)})


def describe_teacher(model: Model) -> list[str]:
    """How good the teacher is. Nothing, if the recordings had no NIRS."""
    if teacher.PART not in model.parts:
        return []
    try:
        skills = zip(teacher.QUESTIONS, teacher.teacher_of(model).skills, strict=True)
    except InputError as error:
        return [f"No adaptation: {error}"]
    answers = (
        f"{question}: {skill.problem or f'right {skill.accuracy:.0%} of the time on {skill.n_cues} held-out cues'}"
        for question, skill in skills
    )
    return [f"NIRS teacher, used only by --adapt nirs (chance is 50%): {'; '.join(answers)}."]
