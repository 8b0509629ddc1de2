"""Plays a recording as if it came from a headset."""

import math
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Block, Cue, joined
from bci_limb_nodes.sources.files import open_recording
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.recording import Recording

#: A wait longer than this would look like a hang.
_LONG_GAP_S = 3.0


class _Cursor:
    """One stream, read only as far as is due."""

    def __init__(self, blocks: Iterator[Block]) -> None:
        self._blocks = blocks
        self.ahead = next(blocks, None)

    def read(self, now_s: float) -> list[Block]:
        due: list[Block] = []
        while self.ahead is not None:
            info = self.ahead.info
            n_due = math.floor((now_s - info.start_s) * info.rate_hz) + 1 - self.ahead.first_index
            if n_due <= 0:
                break
            block, rest = self.ahead.split(n_due)
            self.ahead = rest if rest.samples.shape[1] else next(self._blocks, None)
            due.append(block)
        return due if len(due) < 2 else list(joined(due))


class Player:
    live = False

    def __init__(self, recording: Recording) -> None:
        if not recording.streamed():
            raise InputError(
                f"{recording.name}: has no EEG, EMG, EOG, NIRS or motion. Check it with 'bci-limb inspect'."
            )
        self.name, self.problem = recording.name, ""
        self.kinds = {stream.info.kind for stream in recording.streamed()}
        self._cursors = [_Cursor(stream.blocks()) for stream in recording.streamed()]
        self._cues = deque(sorted(recording.cues, key=lambda cue: cue.onset_s))

    @property
    def finished(self) -> bool:
        return all(cursor.ahead is None for cursor in self._cursors)

    def read(self, now_s: float) -> list[Block | Cue]:
        new: list[Block | Cue] = []
        while self._cues and self._cues[0].onset_s <= now_s:
            new.append(self._cues.popleft())
        new += [block for cursor in self._cursors for block in cursor.read(now_s)]
        ahead = [cursor.ahead for cursor in self._cursors if cursor.ahead is not None]
        next_s = min((block.info.time_s(block.first_index) for block in ahead), default=now_s)
        waiting = next_s - now_s > _LONG_GAP_S
        self.problem = f"{self.name}: has a gap until {next_s:.0f} s, which is played as silence." if waiting else ""
        return new

    def close(self) -> None:
        self._cursors.clear()


def open_file(argument: str, options: ReadOptions) -> Player:
    if not argument:
        raise InputError("--source file: names no file. Write it as file:PATH.")
    return Player(open_recording(Path(argument).expanduser(), options))
