"""A device as a source."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bci_limb_nodes.signals.blocks import Block, Cue
from bci_limb_nodes.sources.live.link import Connection, Link
from bci_limb_nodes.sources.live.reader import TrackReader
from bci_limb_nodes.sources.live.tracks import Chunk, Track

_HURRY_SHOWN_S = 10.0
#: If the caller's clock and ours part by more than this, the caller has started a new time line.
_NEW_ORIGIN_S = 1.0


class LiveSource:
    """Connects in the background, since that can take longer than Ctrl-C may.

    So it is ``read`` that raises ``InputError`` if the first attempt fails. Later faults only show in ``problem``.
    """

    live = True
    finished = False

    def __init__(self, name: str, connect: Callable[[], Connection], only_once: str = "") -> None:
        self._name = name
        self._readers: dict[Track, TrackReader] = {}
        self._connection = 0
        self._origin_s = math.inf
        self._link = Link(name, connect, only_once)

    @property
    def problem(self) -> str:
        since_s = time.monotonic() - _HURRY_SHOWN_S
        hurried = [track for track, reader in self._readers.items() if reader.hurried_s > since_s]
        if hurried and not self._link.problem:
            return f"{self._name}: sends faster than the {hurried[0].rate_hz:g} Hz that it states. Check its settings."
        return self._link.problem

    def read(self, now_s: float) -> list[Block | Cue]:
        if self._link.failure is not None:
            raise self._link.failure
        self._find_origin(now_s)
        new: list[Block | Cue] = []
        for _ in range(len(self._link.arrived)):
            connection, items = self._link.arrived.popleft()
            if connection != self._connection:
                self._connection = connection
                for reader in self._readers.values():
                    reader.resume()
            new += [each for item in items for each in self._place(item)]
        return _joined(new)

    def close(self) -> None:
        self._link.close()

    def _place(self, item: Chunk | Cue) -> list[Block | Cue]:
        if isinstance(item, Cue):
            return [replace(item, onset_s=item.onset_s - self._origin_s)] if item.label else []
        if item.track not in self._readers:
            self._readers[item.track] = TrackReader(item.track)
        return self._readers[item.track].push(item, self._origin_s)

    def _find_origin(self, now_s: float) -> None:
        """The caller read its clock a moment ago, and so the least difference is the truest."""
        origin_s = time.monotonic() - now_s
        if abs(origin_s - self._origin_s) > _NEW_ORIGIN_S:
            self._origin_s = origin_s
            self._readers.clear()
        self._origin_s = min(self._origin_s, origin_s)


def _joined(items: list[Block | Cue]) -> list[Block | Cue]:
    """The cues, then the blocks, as few as can be: each becomes a message."""
    runs: list[list[Block]] = []
    newest: dict[str, list[Block]] = {}
    for block in (item for item in items if isinstance(item, Block)):
        run = newest.get(block.info.kind)
        if run is None or run[-1].info != block.info or run[-1].end_index != block.first_index:
            run = newest[block.info.kind] = []
            runs.append(run)
        run.append(block)
    blocks = (replace(run[0], samples=np.hstack([block.samples for block in run])) for run in runs)
    return [*(item for item in items if isinstance(item, Cue)), *blocks]
