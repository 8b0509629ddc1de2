"""The rows of several recordings with their labels, and the ways to split them that do not leak."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from bci_limb_nodes.decoding.annotations import UNLABELLED, Annotations
from bci_limb_nodes.decoding.decoder import Decoder, Examples
from bci_limb_nodes.decoding.features import WARMING_UP, FeatureStream
from bci_limb_nodes.decoding.policy import HeldOut
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.signals.blocks import IDLE, REST, Flags, Floats, Indices
from bci_limb_nodes.sources.recording import Recording

_MOST_FOLDS = 5
#: A run is named if rest is forced in this share of its cued time.
_NOTABLY_HELD = 0.5


@dataclass(frozen=True, eq=False)
class Dataset:
    """Every row, one recording after another. The fields are those of ``Examples``, or ``UNLABELLED``."""

    decoder: Decoder
    features: Floats
    targets: Indices
    cues: Indices
    runs: Indices
    efforts: Floats | None
    #: The rows whose features must not be acted on.
    held: Flags
    #: The rows that have something to learn from.
    telling: Flags
    #: As in ``HeldOut``.
    whole_cues: Indices
    fresh: Flags
    idle: Flags
    contexts: Sequence[Floats | None]
    #: The logarithm of each channel's usual power.
    levels: Floats
    #: The lowest and highest median of those in any run.
    level_range: tuple[float, float]

    @property
    def usable(self) -> Flags:
        return np.asarray((self.targets != UNLABELLED) & ~self.held & self.telling)

    def unscored(self) -> HeldOut:
        scores, long_rest = np.zeros((2, len(self.held), len(self.decoder.layout.classes)))
        moving = self.cues[(self.targets != UNLABELLED) & ~self.decoder.layout.resting[self.targets]]
        labels = self.targets, self.cues, self.whole_cues, np.isin(self.whole_cues, moving), self.fresh, self.idle
        return HeldOut(self.decoder.layout, scores, long_rest, self.held, *labels, np.zeros(len(self.held)))

    def examples(self, without: Flags | None = None) -> Examples:
        """The rows to fit on. None of them shares a sample with a labelled row that is marked in ``without``."""
        chosen = self.usable
        if without is not None:
            n_overlapping = max(int(self.decoder.window_s / self.decoder.layout.hop_s) - 1, 0)
            near = ndimage.maximum_filter1d(without & (self.targets != UNLABELLED), 2 * n_overlapping + 1)
            spared = chosen & ~near
            chosen = spared if self._has_every_class(spared) else chosen & ~without
        rows = np.flatnonzero(chosen)
        first_of_cue = np.maximum.accumulate(np.where(np.diff(self.cues[rows], prepend=UNLABELLED) != 0, rows, 0))
        rows = rows[(rows - first_of_cue) % self.decoder.row_step == 0]
        efforts = None if self.efforts is None else self.efforts[rows]
        contexts = [context for row in rows[::4] if (context := self.contexts[row]) is not None]
        labels = self.targets[rows], self.cues[rows], self.runs[rows]
        return Examples(
            self.features[rows].astype(float), *labels, efforts, np.mean(contexts, axis=0) if contexts else None
        )

    def folds(self) -> tuple[Indices, str]:
        """The fold of every row, and what was held out: whole runs if that leaves every class, or else whole cues."""
        n_runs = int(self.runs[-1]) + 1
        by_run = self.runs * min(n_runs, _MOST_FOLDS) // n_runs
        if all(self._has_every_class(self.usable & (by_run != fold)) for fold in np.unique(by_run)):
            return by_run, f"runs ({n_runs} runs, {by_run[-1] + 1} folds)"
        fold_of_cue = np.zeros(self.cues.max() + 1, int)
        for target in range(len(self.decoder.layout.classes)):
            cues = np.unique(self.cues[self.usable & (self.targets == target)])
            fold_of_cue[cues] = np.arange(len(cues)) * _MOST_FOLDS // max(len(cues), 1)
        # Rows between cues go with the next cue, since they are averaged into its first decisions.
        labelled = np.flatnonzero(self.targets != UNLABELLED)
        following = labelled[np.searchsorted(labelled, np.arange(len(self.cues))).clip(max=len(labelled) - 1)]
        by_cue = fold_of_cue[self.cues[following]]
        return by_cue, f"cues ({len(np.unique(self.cues[labelled]))} cues, {len(np.unique(by_cue))} folds)"

    def _has_every_class(self, rows: Flags) -> bool:
        return len(np.unique(self.targets[rows])) == len(np.unique(self.targets[self.usable]))


def build_dataset(decoder: Decoder, recordings: Sequence[Recording], annotations: Sequence[Annotations]) -> Dataset:
    firsts = np.cumsum([0] + [len(each.cues) for each in annotations])
    parts = [
        read_run(decoder, *pair, run, firsts[run]) for run, pair in enumerate(zip(recordings, annotations, strict=True))
    ]
    levels = [part.levels for part in parts]
    rows = ("features", "targets", "cues", "runs", "held", "telling", "whole_cues", "fresh", "idle")
    dataset = Dataset(
        decoder,
        efforts=None if parts[0].efforts is None else np.vstack([np.asarray(part.efforts) for part in parts]),
        contexts=[context for part in parts for context in part.contexts],
        # The highest, as a channel that was flat in one run must not look loud ever after.
        levels=np.max([level - np.median(level) * (decoder.kind != "emg") for level in levels], axis=0),
        level_range=(float(np.median(levels, axis=1).min()), float(np.median(levels, axis=1).max())),
        **{name: np.concatenate([getattr(part, name) for part in parts]) for name in rows},
    )
    classes = enumerate(decoder.layout.classes)
    n_usable = {name: len(np.unique(dataset.cues[dataset.usable & (dataset.targets == n)])) for n, name in classes}
    cued = {cue.label for each in annotations for cue in each.cues}
    decoder.check_cues({REST: n_usable[REST]} if cued == {REST} else n_usable)
    for run, recording in enumerate(recordings):
        for doubt in _doubts(dataset, run):
            warnings.warn(f"{recording.name}: {doubt}", InputWarning, stacklevel=2)
    return dataset


def read_run(
    decoder: Decoder, recording: Recording, annotations: Annotations, run: int = 0, first_cue: int = 0
) -> Dataset:
    stream, classes = FeatureStream(decoder), decoder.layout.classes
    # The features are most of a long training's memory, so they go straight into one buffer.
    rows, values = [], bytearray()
    for block in recording.blocks(decoder.kinds()):
        for row in stream.push(block):
            rows.append((row.time_s, row.hold, row.context))
            values += row.features.astype(np.float32).tobytes()
    if not rows:
        raise InputError(f"{recording.name}: is too short for one decision. Leave it out.")
    times_s, holds = (np.array([row[column] for row in rows]) for column in range(2))
    features: Any = np.frombuffer(values, np.float32).reshape(len(rows), -1)
    ages_s = decoder.ages_s(features)
    about_s = times_s - np.nan_to_num(ages_s)
    order = about_s.argsort(kind="stable")
    targets, cues = (each[order.argsort()] for each in annotations.label(about_s[order], classes, decoder.settle_s))
    whole_cues, idle = annotations.label(times_s, classes, 0.0)[1], np.zeros(len(rows), bool)
    for cue in recording.cues:
        if cue.label.startswith(IDLE):
            idle |= (times_s > cue.onset_s + decoder.settle_s) & (times_s <= cue.end_s)
    return Dataset(
        decoder,
        features,
        targets,
        cues=np.where(cues == UNLABELLED, UNLABELLED, cues + first_cue),
        runs=np.full(len(rows), run),
        efforts=annotations.efforts(times_s, classes) if annotations.efforts else None,
        held=holds != "",
        telling=np.isfinite(ages_s),
        whole_cues=np.where(whole_cues == UNLABELLED, UNLABELLED, whole_cues + first_cue),
        fresh=holds == WARMING_UP,
        idle=idle,
        contexts=[row[2] for row in rows],
        levels=stream.levels,
        level_range=(0.0, 0.0),
    )


def _doubts(dataset: Dataset, run: int) -> Iterator[str]:
    """What it is about one run that bends the score."""
    inside = dataset.runs == run
    held = dataset.held[inside & (dataset.targets != UNLABELLED)]
    if held.size and held.mean() >= _NOTABLY_HELD:
        yield (
            f"gaps, artefacts or bad electrodes force rest in {held.mean():.0%} of its cued time, which lowers the "
            "score. Check it with 'bci-limb inspect', or leave it out."
        )
    own = np.unique(dataset.targets[inside & dataset.usable])
    if (
        len(own) == 1 < len(np.unique(dataset.targets[dataset.usable]))
        and own[0] not in dataset.targets[~inside & dataset.usable]
    ):
        yield (
            f"holds all the cues of {dataset.decoder.layout.classes[own[0]]} and no others, so whatever else sets this "
            "run apart flatters the score. Mix the classes in each run."
        )
