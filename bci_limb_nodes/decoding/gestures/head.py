"""Head gestures: a network of ten hidden units for each axis, as in Mendoza (2012), chapter 5."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bci_limb_nodes.decoding.annotations import Annotations
from bci_limb_nodes.decoding.decoder import Layout, Weights
from bci_limb_nodes.decoding.gestures.base import GestureDecoder, ruled_out, stretched
from bci_limb_nodes.decoding.gestures.network import NEVER, fit_network, network_scores
from bci_limb_nodes.decoding.gestures.strokes import PATTERN_TIMES_S, StrokeDetector, cued_strokes
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Floats, Indices
from bci_limb_nodes.sources.recording import Recording

_N_HIDDEN = 10
#: The dead zone is this share of a person's usual top speed. A brisk stroke takes up to this long.
_DEAD_SHARE, _LEAST_DEAD_DEG_S, _BRISK_S, _SLOWEST = 0.4, 5.0, 0.27, 6.0
_MIDDLE = int(np.abs(PATTERN_TIMES_S).argmin())
#: Where the head is before a stroke, and when it is furthest out.
_BEFORE, _OUT = _MIDDLE - 5, _MIDDLE + 4
#: Two gestures share an axis if the cosine between them is beyond this.
_SAME_AXIS = 0.7
#: How many varied copies of each pattern are learnt; the spread of their size and pace, and of their wobble.
_N_COPIES, _SIZE_SPREAD, _PACE_SPREAD, _JOSTLE = 20, 0.12, 0.1, 0.04
#: Sizes and paces at which a gesture is no longer one.
_WRONG_SIZES, _TOO_SLOW = (0.15, 0.3, 0.4, 3.0), 0.4
#: A shape is strange at this many times the usual angle from its class's, kept within these; and a size that is
#: this many standard deviations too small.
_STRANGE_SHAPE, _STRANGE_RAD, _STRANGE_SIZE = 3.5, (0.5, 1.0), 3.0
_LOOK_STAY_S, _SHAKE_HZ = (0.2, 0.5), (1.5, 3.5)


class HeadGestures(GestureDecoder):
    """Nods and tosses of the head, from a gyroscope: a small network for each axis (Mendoza 2012)."""

    #: Training lowers the dead zone for a person whose gestures are small, and raises the slowness for a slow one.
    DEFAULTS = {"dead_zone_deg_s": 50.0, "slowness": 1.0}  # noqa: RUF012
    kind = "motion"
    min_rate_hz = 25.0
    threshold = 0.75

    @classmethod
    def choose_channels(cls, available: Sequence[str]) -> list[str]:
        if not (gyros := [name for name in available if name.startswith("gyro")]):
            raise InputError(
                f"Head gestures need a gyroscope, and the motion has only {', '.join(available)}. "
                "Use a headset that has one, or add one as a second --source."
            )
        return gyros

    @classmethod
    def choose_settings(cls, layout: Layout, runs: Sequence[tuple[Recording, Annotations]]) -> Mapping[str, Any]:
        if not (strokes := [stroke for run in runs for stroke in cued_strokes(layout, *run)]):
            return {}
        top_rad_s, stroke_s = np.median(strokes, axis=0).tolist()
        dead_zone = min(max(_DEAD_SHARE * math.degrees(top_rad_s), _LEAST_DEAD_DEG_S), cls.DEFAULTS["dead_zone_deg_s"])
        return {"dead_zone_deg_s": dead_zone, "slowness": min(max(stroke_s / _BRISK_S, 1.0), _SLOWEST)}

    def detector(self) -> StrokeDetector:
        return StrokeDetector(self.layout, math.radians(self.settings["dead_zone_deg_s"]), self.settings["slowness"])

    def outline(self, patterns: Floats) -> Floats:
        return self._angles(patterns)[..., _BEFORE:].reshape(len(patterns), -1)

    def learn(self, patterns: Floats, targets: Indices) -> Weights:
        angles, n_classes = self._angles(patterns), len(self.layout.classes)
        axes, axis_of = _find_axes([angles[targets == target, :, _OUT] for target in range(1, n_classes)])
        weights = {"axes": axes, "axis_of": np.r_[-1, axis_of], **self._bounds(patterns, targets)}
        varied, varied_targets = _varied(angles, targets)
        for number, axis in enumerate(axes):
            own = np.where(weights["axis_of"][varied_targets] == number, varied_targets, 0)
            network = fit_network(_seen_along(axis, varied), own, n_classes, _N_HIDDEN)
            weights |= {f"{number}/{name}": value for name, value in network.items()}
        return weights

    def judge(self, weights: Weights, patterns: Floats) -> Floats:
        """Each pattern goes to the network of the axis on which it is largest."""
        angles, scores = self._angles(patterns), np.full((len(patterns), len(self.layout.classes)), NEVER)
        nearest = np.abs(angles[..., _OUT] @ weights["axes"].T).argmax(axis=1)
        for number in np.unique(nearest):
            inputs = _seen_along(weights["axes"][number], angles[nearest == number])
            scores[nearest == number] = network_scores(weights, inputs, f"{number}/")
        named, outlines = scores.argmax(axis=1), self.outline(patterns)
        sizes = np.linalg.norm(outlines, axis=1)
        alike = (outlines * weights["shapes"][named]).sum(axis=1) >= weights["least_cosine"] * sizes
        return ruled_out(scores, ~alike | (sizes < weights["least_sizes"][named]))

    def _bounds(self, patterns: Floats, targets: Indices) -> Weights:
        """How far a gesture may be from this person's usual one. A network is sure of itself even far beyond that."""
        outlines, meant = self.outline(patterns), targets > 0
        members = [outlines[targets == target] for target in range(1, len(self.layout.classes))]
        shapes = np.array([0 * outlines[0], *(_unit(np.median(each, axis=0)) for each in members)])
        usual = np.array([0.0, *(np.median(np.linalg.norm(each, axis=1)) for each in members)])
        sizes, own = np.linalg.norm(outlines[meant], axis=1), targets[meant]
        apart = np.arccos(((outlines[meant] * shapes[own]).sum(axis=1) / sizes).clip(-1.0, 1.0))
        spread = max(float(np.log(sizes / usual[own]).std()), _SIZE_SPREAD)
        return {
            "shapes": shapes,
            "least_cosine": np.cos(np.clip(_STRANGE_SHAPE * np.median(apart), *_STRANGE_RAD)),
            "least_sizes": usual * math.exp(-_STRANGE_SIZE * spread),
        }

    def _angles(self, patterns: Floats) -> Floats:
        """Shape (n_patterns, n_channels, n_times), from where the head was before the stroke."""
        angles = patterns.reshape(len(patterns), len(self.layout.channels), len(PATTERN_TIMES_S))
        return np.asarray(angles - angles[..., _BEFORE, None])


def _find_axes(reaches: Sequence[Floats]) -> tuple[Floats, Indices]:
    """Unit vectors in the sensor's frame, and the one that each gesture turns about. Opposite gestures share one."""
    sums: list[Floats] = []
    axis_of = []
    for reach in reaches:
        direction = _unit(np.median(reach, axis=0))
        cosines = [float(direction @ _unit(axis)) for axis in sums]
        number = next((number for number, cosine in enumerate(cosines) if abs(cosine) > _SAME_AXIS), len(sums))
        if number == len(sums):
            sums.append(direction)
        else:
            sums[number] = sums[number] + math.copysign(1.0, cosines[number]) * direction
        axis_of.append(number)
    return np.array([_unit(axis) for axis in sums]), np.array(axis_of)


def _unit(vector: Floats) -> Floats:
    return np.asarray(vector / (np.linalg.norm(vector) or 1.0))


def _seen_along(axis: Floats, angles: Floats) -> Floats:
    """What a network is shown: the shape of the angle about its axis, the size, and how much is off the axis."""
    along = axis @ angles
    size = np.abs(along[:, _BEFORE:]).max(axis=1, keepdims=True) + 1e-3
    off_axis = np.linalg.norm(angles - axis[:, None] * along[:, None], axis=1)[:, _OUT, None]
    return np.hstack([(along / size).clip(-1.5, 1.5), 2 * np.log(size), (off_axis / size).clip(max=2.0)])


def _lingering(gestures: Floats, rng: np.random.Generator) -> Floats:
    """Looks: the same movements with a stay at their furthest. A gesture that does not come straight back has none."""
    sizes, places = np.linalg.norm(gestures[..., _MIDDLE:], axis=1), np.arange(len(PATTERN_TIMES_S))
    looks = []
    for gesture, size in zip(gestures, sizes, strict=True):
        if size[-3] < size.max() / 2:
            n_stay = rng.uniform(*_LOOK_STAY_S) / np.diff(PATTERN_TIMES_S)[0]
            looks.append(stretched(gesture, places - (places - _MIDDLE - size.argmax()).clip(0, n_stay)))
    return np.array(looks)


def _shaking(gestures: Floats, rng: np.random.Generator) -> Floats:
    """Shakes of the head about the same axes, which are under way before the stroke or go on after it."""
    hz, fading = rng.uniform(*_SHAKE_HZ, (len(gestures), 1)), rng.uniform(0.0, 2.0, (len(gestures), 1))
    waves = np.sin(2 * np.pi * hz * PATTERN_TIMES_S) * np.exp(-fading * PATTERN_TIMES_S) / 2
    waves *= 2 * hz * PATTERN_TIMES_S > -rng.integers(1, 3, hz.shape)
    return np.asarray(gestures[..., _OUT, None] * waves[:, None])


def _varied(angles: Floats, targets: Indices) -> tuple[Floats, Indices]:
    """Stretches a short calibration: gestures a little different, near misses of them, and rest the other way round."""
    rng, steps = np.random.default_rng(0), np.arange(len(PATTERN_TIMES_S)) - _MIDDLE
    copies, copy_targets = [], []

    def add(patterns: Floats, pattern_targets: Indices | int, size: float = 1.0, pace: float = 1.0) -> None:
        for pattern in patterns:
            places = _MIDDLE + pace * rng.lognormal(0.0, _PACE_SPREAD) * steps + rng.normal(0.0, 0.3)
            copy = size * rng.lognormal(0.0, _SIZE_SPREAD) * stretched(pattern, places)
            copy += rng.normal(0.0, _JOSTLE * np.abs(copy).max(), copy.shape).cumsum(axis=1)
            copies.append(copy - copy[:, _BEFORE, None])
        copy_targets.append(np.broadcast_to(pattern_targets, len(patterns)))

    gestures, rest = angles[targets > 0], angles[targets == 0]
    for _ in range(_N_COPIES):
        add(gestures, targets[targets > 0])
    for sign in (1.0, -1.0):
        add(rest, 0, sign)
        for size in (0.7, 1.0, 1.5):
            add(_lingering(gestures, rng), 0, sign * size)
        for size in (0.4, 0.8):
            add(_shaking(gestures, rng), 0, sign * size)
    for size in _WRONG_SIZES:
        add(gestures, 0, size)
    add(gestures, 0, pace=_TOO_SLOW)
    return np.array(copies), np.concatenate(copy_targets)
