"""The rows of several recordings with their labels, and the ways to split them that do not leak."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from bci_limb_nodes.decoding.annotations import UNLABELLED, Annotations
from bci_limb_nodes.decoding.decoder import Decoder, Examples
from bci_limb_nodes.decoding.features import FeatureStream
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.signals.blocks import Flags, Floats, Indices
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
    #: The logarithm of each channel's usual power.
    levels: Floats
    #: The lowest and highest median of those in any run.
    level_range: tuple[float, float]

    @property
    def usable(self) -> Flags:
        return np.asarray((self.targets != UNLABELLED) & ~self.held & self.telling)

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
        return Examples(
            self.features[rows].astype(float), self.targets[rows], self.cues[rows], self.runs[rows], efforts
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


def build_dataset(decoder: Decoder, recordings: Sequence[Recording], run_annotations: Sequence[Annotations]) -> Dataset:
    classes = decoder.layout.classes
    features, held, telling, targets, cues, runs, efforts, levels = [], [], [], [], [], [], [], []
    n_cues = 0
    for run, (recording, annotations) in enumerate(zip(recordings, run_annotations, strict=True)):
        stream, times_s, rows = FeatureStream(decoder), [], []
        for block in recording.blocks(decoder.kinds()):
            for row in stream.push(block):
                times_s.append(row.time_s)
                rows.append(row.features.astype(np.float32))
                held.append(bool(row.hold))
        if not times_s:
            raise InputError(f"{recording.name}: is too short for one decision. Leave it out.")
        features.append(np.array(rows))
        ages_s = decoder.ages_s(features[-1].astype(float))
        telling.append(np.isfinite(ages_s))
        about_s = times_s - np.nan_to_num(ages_s)
        order = about_s.argsort(kind="stable")
        own_targets, own_cues = (
            each[order.argsort()] for each in annotations.label(about_s[order], classes, decoder.settle_s)
        )
        targets.append(own_targets)
        cues.append(np.where(own_cues == UNLABELLED, UNLABELLED, own_cues + n_cues))
        runs.append(np.full(len(times_s), run))
        levels.append(stream.levels)
        n_cues += len(annotations.cues)
        if annotations.efforts is not None:
            efforts.append(annotations.efforts(np.array(times_s), classes))
    dataset = Dataset(
        decoder,
        np.concatenate(features),
        np.concatenate(targets),
        np.concatenate(cues),
        np.concatenate(runs),
        np.concatenate(efforts) if efforts else None,
        np.array(held),
        np.concatenate(telling),
        # The highest, as a channel that was flat in one run must not look loud ever after.
        np.max([level - np.median(level) for level in levels], axis=0),
        (float(np.median(levels, axis=1).min()), float(np.median(levels, axis=1).max())),
    )
    usable_cues = (np.unique(dataset.cues[dataset.usable & (dataset.targets == n)]) for n in range(len(classes)))
    decoder.check_cues(dict(zip(classes, map(len, usable_cues), strict=True)))
    for run, recording in enumerate(recordings):
        for doubt in _doubts(dataset, run):
            warnings.warn(f"{recording.name}: {doubt}", InputWarning, stacklevel=2)
    return dataset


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
    if len(own) == 1 and own[0] not in dataset.targets[~inside & dataset.usable]:
        yield (
            f"holds all the cues of {dataset.decoder.layout.classes[own[0]]} and no others, so whatever else sets this "
            "run apart flatters the score. Mix the classes in each run."
        )
