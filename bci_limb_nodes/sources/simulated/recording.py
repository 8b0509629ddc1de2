"""A cued session of the simulated person, as a recording that is made while it is read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Block, Cue, StreamInfo
from bci_limb_nodes.sources.recording import Recording, Stream
from bci_limb_nodes.sources.simulated.movements import DEFAULT_CLASSES
from bci_limb_nodes.sources.simulated.protocol import endless_cues
from bci_limb_nodes.sources.simulated.sensor import Sensor, stream_infos
from bci_limb_nodes.sources.simulated.session import Session

_DURATIONS_S = (1.0, 86_400.0)
_BLOCK_S = 4.0


def simulated_recording(
    *,
    person: int = 0,
    seed: int = 0,
    duration_s: float = 300.0,
    drift: float = 0.0,
    classes: Sequence[str] = DEFAULT_CLASSES,
    eeg_channels: int = 16,
    eeg_rate_hz: float = 125.0,
) -> Recording:
    """Cued EEG, EMG and NIRS.

    ``person`` picks the head, and ``seed`` the noise and the order of the cues. ``drift``, from 0 to 1, is how far
    the cap has slipped by the end.
    """
    if not _DURATIONS_S[0] <= duration_s <= _DURATIONS_S[1]:
        raise InputError(
            f"Simulated person: the duration is {duration_s:g} s. Use {_DURATIONS_S[0]:g} to {_DURATIONS_S[1]:g} s."
        )
    session = Session(person, seed, tuple(classes), drift, drift_over_s=duration_s)
    begun = takewhile(lambda cue: cue.onset_s < duration_s, endless_cues(session))
    return Recording(
        f"simulated person {person} (seed {seed})",
        tuple(
            Stream(info, partial(sensor_blocks, session, info, duration_s))
            for info in stream_infos(eeg_channels, eeg_rate_hz, classes)
        ),
        tuple(replace(cue, duration_s=min(cue.duration_s, duration_s - cue.onset_s)) for cue in begun),
    )


def sensor_blocks(session: Session, info: StreamInfo, duration_s: float, cues: Sequence[Cue] = ()) -> Iterator[Block]:
    """One stream of a person who follows ``cues``, or else the usual ones."""
    sensor = Sensor(session, info, cues or endless_cues(session))
    n_times = round(duration_s * info.rate_hz)
    while sensor.n_taken < n_times:
        yield sensor.take(min(round(_BLOCK_S * info.rate_hz), n_times - sensor.n_taken))
