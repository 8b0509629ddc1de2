"""The values that carry signals and cues through the whole system."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Kind = Literal["eeg", "emg", "eog", "nirs", "motion", "misc"]

#: The kinds that have a topic of the same name. ``misc`` is described but never streamed.
STREAMED_KINDS: tuple[Kind, ...] = ("eeg", "emg", "eog", "nirs", "motion")
MAINS_HZ = (50.0, 60.0)
REST = "rest"
#: The classes that ask for no movement.
RESTING_CLASSES = (REST, "hold")
#: A cue whose name begins so is no class. It marks time in which nothing may move, such as with closed eyes.
IDLE = "idle:"
_FREQUENCY = re.compile(r"(\d+(?:\.\d+)?)[ _]?hz$", re.IGNORECASE)


def is_resting(label: str) -> bool:
    return label.lower() in RESTING_CLASSES or label.startswith(IDLE)


def frequency_of(label: str) -> float | None:
    """The frequency of the flicker that a class such as ``13hz`` is named for."""
    return float(named[1]) if (named := _FREQUENCY.search(label)) else None


@dataclass(frozen=True)
class StreamInfo:
    """What stays the same from one block of a stream to the next.

    ``unit`` is ``uV`` for EEG, EMG and EOG, ``a.u.`` for raw light and ``SI`` for motion.
    A NIRS channel is named for its source, detector and wavelength: ``S1_D2 760``.
    A motion channel is one of ``gyro_x``, ``accel_x`` and so on.
    """

    kind: Kind
    channels: tuple[str, ...]
    rate_hz: float
    unit: str
    #: Time of sample 0 on the time line that all streams and cues share.
    start_s: float = 0.0
    #: NIRS only, where known: per channel, x y z of the source, then of the detector, in metres.
    #: x points to the right ear, y to the nose and z up.
    optodes: tuple[tuple[float, ...], ...] = ()

    def time_s(self, index: float) -> float:
        """The time of a sample."""
        return self.start_s + index / self.rate_hz


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive samples, shape (n_channels, n_times).

    They are float32, as on the wire, so that files and topics give the same decisions.
    Samples that were lost show as a jump in ``first_index``; a missing value is NaN.
    """

    info: StreamInfo
    first_index: int
    samples: NDArray[np.float32]

    @property
    def end_index(self) -> int:
        """The index after the last sample."""
        return self.first_index + int(self.samples.shape[1])

    @property
    def newest_s(self) -> float:
        """The time of the last sample."""
        return self.info.time_s(self.end_index - 1)

    def split(self, n_times: int) -> tuple["Block", "Block"]:
        """The first ``n_times`` samples, and the others."""
        head = Block(self.info, self.first_index, self.samples[:, :n_times])
        return head, Block(self.info, head.end_index, self.samples[:, n_times:])


def joined(blocks: Iterable[Block], n_times: float = math.inf) -> Iterator[Block]:
    """Consecutive blocks as one, up to ``n_times`` samples or a gap, since each block costs its readers time."""
    held: list[Block] = []

    def join() -> Block:
        samples = np.concatenate([block.samples for block in held], axis=1, dtype=np.float32)
        return Block(held[0].info, held[0].first_index, np.ascontiguousarray(samples))

    for block in blocks:
        if held and (
            (block.first_index, block.info) != (held[-1].end_index, held[-1].info)
            or block.end_index - held[0].first_index > n_times
        ):
            yield join()
            held.clear()
        held.append(block)
    if held:
        yield join()


@dataclass(frozen=True)
class Cue:
    """What the person was asked to do, and when."""

    onset_s: float
    duration_s: float
    label: str

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s
