"""What the gesture decoders share: a detector finds patterns in the stream, and a network names each one."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from bci_limb_nodes.decoding.decoder import Decoder, Examples, Extractor, Weights
from bci_limb_nodes.decoding.gate import GatePolicy
from bci_limb_nodes.decoding.gestures.network import NEVER
from bci_limb_nodes.decoding.gestures.scoring import GestureScorer
from bci_limb_nodes.decoding.policy import HeldOut, Policy
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import REST, Flags, Floats, Indices, is_resting

#: A row's first feature is 0, unless the detector has just found a pattern. Then it is how long ago that was, in s.
AGE = 0
#: No live signal keeps exactly the same value for this long.
_FROZEN_S = 0.4
#: A pattern is like a gesture if it differs from the usual one by no more than this share of its size.
_ALIKE = 0.7


class GestureDecoder(Decoder):
    """A gesture is commanded in one decision, once it is over. Class 0 is rest, and ``fit`` gets only patterns."""

    momentary = True
    window_s = 0.16
    settle_s = smoothing_s = 0.0
    row_step = 1
    scorer = GestureScorer()
    # To the other decoders, a gesture is an artefact.
    guarded = False
    #: The lead that a gesture needs to pass the gate.
    threshold: ClassVar[float]

    @abstractmethod
    def detector(self) -> Extractor:
        """A new detector, which has seen no signal."""

    @abstractmethod
    def outline(self, patterns: Floats) -> Floats:
        """A vector for each pattern. Its length is the pattern's size, and repeats of a gesture lie close together."""

    @abstractmethod
    def learn(self, patterns: Floats, targets: Indices) -> Weights:
        """Learn from patterns (n_patterns, n_features - 1). Rest may have none."""

    @abstractmethod
    def judge(self, weights: Weights, patterns: Floats) -> Floats:
        """Log-probabilities (n_patterns, n_classes)."""

    def extractor(self) -> Extractor:
        return _Alive(self.detector(), round(_FROZEN_S / self.layout.hop_s))

    def fit(self, examples: Examples) -> Weights:
        """A cue holds one gesture at most: the pattern most like those of its class. Any other is rest."""
        patterns, cues = examples.features[:, AGE + 1 :], examples.cues
        outlines, targets, kept = self.outline(patterns), np.zeros(len(cues), int), np.ones(len(cues), bool)
        sizes = np.linalg.norm(outlines, axis=1)
        for target in range(1, len(self.layout.classes)):
            groups = [np.flatnonzero(cues == cue) for cue in np.unique(cues[examples.targets == target])]
            usual = np.median([outlines[group[sizes[group].argmax()]] for group in groups], axis=0)
            distances = np.linalg.norm(outlines - usual, axis=1)
            best = np.array([group[distances[group].argmin()] for group in groups])
            alike = distances <= max(_ALIKE * np.linalg.norm(usual), np.median(distances[best]))
            # Nothing is learnt from a second try, or from a cue that the person may have missed.
            kept[alike & (examples.targets == target)] = False
            kept[best], targets[best] = alike[best], target
        return self.learn(patterns[kept], targets[kept])

    def fit_policy(self, held_out: HeldOut) -> Policy:
        return GatePolicy(threshold=self.threshold)

    @classmethod
    def choose_classes(cls, cued: Sequence[str]) -> Sequence[str]:
        """Rest needs no cues, since it is whatever is no gesture. Its cues teach what everyday movement is like."""
        return REST, *(label for label in cued if not is_resting(label))

    def ages_s(self, features: Floats) -> Floats:
        return np.where(features[:, AGE] > 0, features[:, AGE], np.nan)

    def check_cues(self, n_usable: Mapping[str, int]) -> None:
        if missing := [name for name in self.layout.classes[1:] if n_usable[name] < 2]:
            raise InputError(
                f"A gesture was found in fewer than two cues of {', '.join(missing)}. Make each one brisk, there and "
                f"straight back, and check the {self.kind} with 'bci-limb inspect'."
            )

    def predict(self, weights: Weights, features: Floats) -> Floats:
        scores = np.full((len(features), len(self.layout.classes)), NEVER)
        scores[:, 0] = 0.0
        if (found := features[:, AGE] > 0).any():
            scores[found] = self.judge(weights, features[found, AGE + 1 :])
        return scores


class _Alive:
    """Holds the decision while the signal is stuck or missing, since the person then has no way to say stop."""

    def __init__(self, detector: Extractor, n_hops: int) -> None:
        self._detector, self._n_hops = detector, n_hops
        self._last, self._n_frozen = np.array(np.nan), 0

    def push(self, samples: Floats, good: Flags | None) -> Floats:
        self._n_frozen = self._n_frozen + 1 if (samples == self._last).all() else 0
        self._last, features = samples[:, -1:], self._detector.push(samples, good)
        return features + np.nan if self._n_frozen >= self._n_hops else features


def ruled_out(scores: Floats, strange: Flags) -> Floats:
    """The same scores, but certain rest in the rows that are strange."""
    return np.where(strange[:, None], np.r_[0.0, np.full(scores.shape[1] - 1, NEVER)], scores)


def stretched(samples: Floats, places: Floats) -> Floats:
    """The values of each row (n_rows, n_times) at fractional places. Beyond its ends, a row stays as it is."""
    places = places.clip(0, samples.shape[-1] - 1)
    before = places.astype(int).clip(max=samples.shape[-1] - 2)
    return np.asarray(samples[..., before] + (places - before) * np.diff(samples)[..., before])
