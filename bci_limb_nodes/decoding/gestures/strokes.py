"""Finds quick strokes of the head in a gyroscope's signal, however the sensor is mounted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from bci_limb_nodes.decoding.annotations import Annotations
from bci_limb_nodes.decoding.decoder import Layout
from bci_limb_nodes.decoding.gestures.base import stretched
from bci_limb_nodes.signals.blocks import Flags, Floats, is_resting
from bci_limb_nodes.signals.filters import FilterBank, Window
from bci_limb_nodes.signals.framing import Framer
from bci_limb_nodes.sources.recording import Recording

#: A pattern is the head's angle at these times, counted from the middle of a stroke.
PATTERN_TIMES_S = np.linspace(-0.4, 0.6, 25)
_LOW_PASS_HZ = 10.0
#: A stroke goes on while the speed is above this share of the dead zone.
_ONGOING = 0.5
#: A stroke is a swing back if it comes this soon after another, and goes the other way by at most this many times.
_SWING_BACK_S, _OVERSHOOT = 2.0, 1.5
#: Unless the head was still for this long before it, and turns round sooner than that after it. Then it is a toss.
_PAUSE_S = 0.2
#: A stroke that turns round from the last without a pause is part of a shake, unless it is this many times larger.
_SHAKE_S, _OUT_OF_A_SHAKE = 0.1, 2.5


@dataclass
class _Stroke:
    start_s: float
    #: The angle so far, about each of the sensor's axes.
    turned: Floats
    #: The sum of each step's size, and of that times its time.
    path: float = 0.0
    moment_s: float = 0.0
    top_speed: float = 0.0
    end_s: float = -math.inf
    shaken: bool = False

    @property
    def middle_s(self) -> float:
        return self.moment_s / self.path

    def undoes(self, other: "_Stroke", within_s: float, overshoot: float = _OVERSHOOT) -> bool:
        size, away = np.linalg.norm(self.turned), np.linalg.norm(other.turned)
        opposed = self.turned @ other.turned < -0.7 * size * away
        return bool(opposed and size < overshoot * away and self.start_s - other.end_s < within_s)


class StrokeDetector:
    """Gives the age of a stroke and the angles around it, in radians. Nothing inside the dead zone is a stroke.

    For someone who is ``slowness`` times as slow as a brisk toss, all its times are as many times longer.
    """

    def __init__(self, layout: Layout, dead_zone_rad_s: float, slowness: float = 1.0) -> None:
        self._slowness, self._rate_hz = slowness, slowness * layout.rate_hz
        self._dead_zone, self._n_channels = slowness * dead_zone_rad_s, len(layout.channels)
        low_pass = signal.butter(2, min(_LOW_PASS_HZ, 0.4 * self._rate_hz), fs=self._rate_hz, output="sos")
        self._filter = FilterBank([low_pass], self._n_channels, layout.hop_length)
        self._speeds = Window((self._n_channels,), round(2 * np.ptp(PATTERN_TIMES_S) * self._rate_hz))
        self._n_times = 0
        self._stroke: _Stroke | None = None
        self._last: _Stroke | None = None
        #: The last stroke that led away, if it has not been undone; and a swing back that may yet prove to be a toss.
        self._away: _Stroke | None = None
        self._doubtful: _Stroke | None = None
        self._due_s: list[float] = []

    def push(self, samples: Floats, good: Flags | None) -> Floats:
        speeds = self._slowness * self._filter(samples)[0]
        history = self._speeds.push(speeds)
        sizes = np.linalg.norm(speeds, axis=0)
        if self._stroke is not None or sizes.max() > _ONGOING * self._dead_zone:
            for step, size in enumerate(sizes.tolist()):
                self._follow(speeds[:, step], size, (self._n_times + step + 1) / self._rate_hz)
        self._n_times += len(sizes)
        now_s, features = self._n_times / self._rate_hz, np.zeros(1 + self._n_channels * len(PATTERN_TIMES_S))
        if self._due_s and (age_s := now_s - self._due_s[0]) >= PATTERN_TIMES_S[-1]:
            del self._due_s[0]
            places = history.shape[1] - 1 + (PATTERN_TIMES_S - age_s) * self._rate_hz
            features[:] = self._slowness * age_s, *stretched(history.cumsum(axis=1) / self._rate_hz, places).ravel()
        return features

    def _follow(self, speed: Floats, size: float, now_s: float) -> None:
        moving = size > _ONGOING * self._dead_zone
        if self._stroke is not None and not (moving and speed @ self._stroke.turned > 0):
            self._end(self._stroke, now_s)
            self._stroke = None
        if moving:
            stroke = self._stroke = self._stroke or _Stroke(now_s, np.zeros(self._n_channels))
            stroke.turned += speed / self._rate_hz
            stroke.path, stroke.moment_s = stroke.path + size, stroke.moment_s + size * now_s
            stroke.top_speed = max(stroke.top_speed, size)

    def _end(self, stroke: _Stroke, now_s: float) -> None:
        if stroke.top_speed < self._dead_zone:
            return
        stroke.end_s, last, self._last = now_s, self._last, stroke
        stroke.shaken = last is not None and stroke.undoes(last, _SHAKE_S, _OUT_OF_A_SHAKE)
        doubtful, self._doubtful = self._doubtful, None
        if doubtful is not None and stroke.undoes(doubtful, _PAUSE_S):
            self._lead_away(doubtful, now_s)
        if self._away is not None and stroke.undoes(self._away, _SWING_BACK_S):
            self._doubtful = stroke if stroke.start_s - self._away.end_s > _PAUSE_S else None
            self._away = None
        else:
            self._lead_away(stroke, now_s)

    def _lead_away(self, stroke: _Stroke, now_s: float) -> None:
        self._away = stroke
        if not stroke.shaken and now_s - stroke.middle_s < np.ptp(PATTERN_TIMES_S):
            self._due_s.append(stroke.middle_s)


def cued_strokes(layout: Layout, recording: Recording, annotations: Annotations) -> Iterator[tuple[float, float]]:
    """The top speed of each cued gesture, and for how long its fastest stroke kept a quarter of that."""
    framer = Framer(layout.channels, layout.rate_hz)
    if not (hops := [hop for block in recording.stream("motion").blocks() for hop in framer.push(block)]):
        return
    speeds = np.hstack([hop.samples for hop in hops])
    times_s = np.repeat([hop.time_s for hop in hops], layout.hop_length)
    for cue in annotations.cues:
        own = speeds[:, (times_s >= cue.onset_s) & (times_s <= cue.end_s)]
        if own.any() and not is_resting(cue.label):
            peak = int(np.linalg.norm(own, axis=0).argmax())
            shares = own[:, peak] @ own / (own[:, peak] @ own[:, peak])
            stretches = ndimage.label(shares > 0.25)[0]
            yield float(np.linalg.norm(own[:, peak])), float(np.sum(stretches == stretches[peak])) / layout.rate_hz
