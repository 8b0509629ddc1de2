"""A recording of any format, as streams that are read piece by piece."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import STREAMED_KINDS, Block, Cue, Kind, StreamInfo


@dataclass(frozen=True)
class Stream:
    """One stream. Each call of ``blocks`` reads it again from its start, a few seconds at a time."""

    info: StreamInfo
    blocks: Callable[[], Iterator[Block]]
    #: The channels that the file marks as bad. They are read, but no model is trained on them.
    bad: tuple[str, ...] = ()


@dataclass(frozen=True)
class Recording:
    """Streams and cues on one time line, which starts at 0. ``name`` is for messages."""

    name: str
    streams: tuple[Stream, ...]
    cues: tuple[Cue, ...] = ()
    #: The length, where it is known without reading the samples.
    duration_s: float | None = None
    #: The stretches that the file marks as bad. Nothing is learnt from these times.
    bad_marks: tuple[Cue, ...] = ()
    #: The cues that those overlap, whole. At most their long, clear parts are among ``cues``.
    spoilt: tuple[Cue, ...] = ()

    def has(self, kind: Kind) -> bool:
        return any(stream.info.kind == kind for stream in self.streams)

    def stream(self, kind: Kind) -> Stream:
        """The first stream of a kind: the one that is decoded and published."""
        for stream in self.streams:
            if stream.info.kind == kind:
                return stream
        held = ", ".join(stream.info.kind for stream in self.streams) or "no signals"
        raise InputError(f"{self.name}: has no {kind} channels (it holds {held}). Use a recording that has them.")

    def streamed(self) -> tuple[Stream, ...]:
        """The first stream of each kind that has a topic."""
        held = {stream.info.kind for stream in self.streams}
        return tuple(self.stream(kind) for kind in STREAMED_KINDS if kind in held)

    def blocks(self, kinds: Sequence[Kind] = ()) -> Iterator[Block]:
        """The blocks of these kinds, or else of ``streamed()``, in the order of their newest samples."""
        streams = [self.stream(kind) for kind in kinds] or self.streamed()
        return heapq.merge(*(stream.blocks() for stream in streams), key=lambda block: block.newest_s)
