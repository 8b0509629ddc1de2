"""The bag of one calibration. It holds the signals and cues from the start to the last cue, and not the set-up."""

import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from bci_limb_nodes.bags.metadata import BagTopic
from bci_limb_nodes.bags.writer import BagWriter
from bci_limb_nodes.errors import InputError

#: What a crash can lose.
_FLUSH_S = 0.5


class SessionRecorder:
    """It is created at once, so that a place that cannot be written is refused before anyone puts a cap on."""

    def __init__(self, path: Path, topics: Sequence[BagTopic], notes: Mapping[str, str]) -> None:
        self.path = path
        self._writer: BagWriter | None = BagWriter(path, topics, notes)
        self._flushed_s = time.monotonic()
        self.empty = True

    def write(self, topic: str, data: bytes, received_ns: int, sent_ns: int) -> None:
        self.empty = False
        self._attempt(lambda writer: writer.write(topic, data, received_ns, sent_ns))
        if time.monotonic() - self._flushed_s >= _FLUSH_S:
            self._flushed_s = time.monotonic()
            self._attempt(BagWriter.flush)

    def close(self) -> None:
        """Keep what was recorded. If nothing was, leave nothing behind."""
        self._attempt(BagWriter.discard if self.empty else BagWriter.close)
        self._writer = None

    def _attempt(self, step: Callable[[BagWriter], None]) -> None:
        if self._writer is None:
            return
        try:
            step(self._writer)
        except (OSError, InputError) as error:
            self._writer.abandon()
            self._writer = None
            cause = getattr(error.__cause__ or error, "strerror", error)
            raise InputError(f"{self.path}: recording stopped: {cause}. Make room, and calibrate again.") from error
