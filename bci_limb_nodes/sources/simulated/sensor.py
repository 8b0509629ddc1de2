"""One stream of the simulated person, as numbered blocks."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

import numpy as np

from bci_limb_nodes.signals.blocks import Block, Cue, Floats, Kind, StreamInfo, frequency_of, is_resting
from bci_limb_nodes.sources.simulated.behaviour import Act, Behaviour
from bci_limb_nodes.sources.simulated.eeg import Eeg, eeg_info
from bci_limb_nodes.sources.simulated.emg import EMG_INFO, Emg
from bci_limb_nodes.sources.simulated.eyes import EOG_INFO, EPOC_INFO, EYE_GESTURES, EegWithEyes, Eog
from bci_limb_nodes.sources.simulated.gyroscope import HEAD_GESTURES, MOTION_INFO, Gyroscope
from bci_limb_nodes.sources.simulated.head import ELECTRODES
from bci_limb_nodes.sources.simulated.nirs import NIRS_INFO, Nirs
from bci_limb_nodes.sources.simulated.session import Session


class Physiology(Protocol):
    def render(self, times_s: Floats, acts: list[Act]) -> Floats:
        """The samples at these times, which follow on from the last call, shape (n_channels, n_times)."""


_PHYSIOLOGY: dict[Kind, Callable[[Session, StreamInfo], Physiology]] = {"eeg": Eeg, "emg": Emg, "nirs": Nirs}
#: The classes that are done with the head or the eyes. Any other is a movement of the limb, real or imagined.
GESTURES = (*HEAD_GESTURES, *EYE_GESTURES)


def stream_infos(
    eeg_channels: int = 16, eeg_rate_hz: float = 125.0, classes: Sequence[str] = ()
) -> tuple[StreamInfo, ...]:
    """What the person wears, which follows from what they will be asked to do."""
    motion = (MOTION_INFO,) if set(classes) & set(HEAD_GESTURES) else ()
    eog = (EOG_INFO,) if set(classes) & set(EYE_GESTURES) else ()
    if (motion or eog) and all(label in GESTURES or is_resting(label) for label in classes):
        return *motion, *eog, *(EPOC_INFO,) * len(eog)
    if any(map(frequency_of, classes)):
        eeg_channels = max(eeg_channels, ELECTRODES.index("Oz") + 1)
    return eeg_info(eeg_channels, eeg_rate_hz), EMG_INFO, NIRS_INFO, *motion, *eog


class _WithoutGestures:
    def __init__(self, physiology: Physiology) -> None:
        self._physiology = physiology

    def render(self, times_s: Floats, acts: list[Act]) -> Floats:
        return self._physiology.render(times_s, [act for act in acts if act.label not in GESTURES])


def _physiology(session: Session, info: StreamInfo) -> Physiology:
    if info.kind in ("motion", "eog"):
        return (Gyroscope if info.kind == "motion" else Eog)(session, info)
    if info.kind == "eeg" and set(session.classes) & set(EYE_GESTURES):
        return EegWithEyes(session, info)
    return _WithoutGestures(_PHYSIOLOGY[info.kind](session, info))


class Sensor:
    def __init__(self, session: Session, info: StreamInfo, cues: Iterable[Cue]) -> None:
        self.info = info
        self.behaviour = Behaviour(session, cues)
        self.n_taken = 0
        self._physiology = _physiology(session, info)

    def take(self, n_times: int) -> Block:
        """The next samples."""
        first_index, self.n_taken = self.n_taken, self.n_taken + n_times
        times_s = np.arange(first_index, self.n_taken) / self.info.rate_hz
        samples = self._physiology.render(times_s, self.behaviour.acts(times_s))
        return Block(self.info, first_index, np.ascontiguousarray(samples, dtype=np.float32))
