"""What each column of a table holds."""

from collections.abc import Sequence
from dataclasses import dataclass

from bci_limb_nodes.sources.files.channels import Channel


@dataclass(frozen=True)
class Layout:
    """All but the rate are column numbers. The ``row`` of a channel is its column."""

    channels: Sequence[Channel]
    #: The rate that the file or its board states.
    rate_hz: float | None = None
    counter: int | None = None
    #: A Ganglion numbers packets of two samples, and also sends rows that hold only impedances.
    is_ganglion: bool = False
    clock: int | None = None
    #: Names the class of every row.
    label: int | None = None
    #: Each holds 0 or nothing, except at events.
    markers: tuple[int, ...] = ()
    #: The lists of a row's events, of their times and of their lengths.
    event_lists: tuple[int, ...] = ()
    #: Tells apart trials that follow each other and have one label.
    trial: int | None = None
