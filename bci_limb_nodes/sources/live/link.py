"""Stays connected to a device, on a thread of its own."""

import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.live.tracks import Chunk

POLL_S = 0.01
#: Connects, and gives what is new each time that it is asked, without waiting. A cue's time is ``time.monotonic``.
#: It gives None as long as it is connecting, and raises ``InputError`` when that fails or the connection is lost.
#: A stream of markers starts with a cue that has no label, to show that it is there and that silence is no fault.
Connection = Generator[list[Chunk | Cue] | None, None, None]

#: Samples come in bursts, but not this far apart.
_SILENT_S = 1.0
_GIVE_UP_S = 3.0
_FIRST_SAMPLE_S = 10.0
_RETRY_S = 0.5
_CLOSE_S = 1.0
#: About five seconds' worth. If nobody reads for longer, the oldest are lost.
_MOST_POLLS = 500


class Link:
    """``arrived`` holds what each poll gave, with the number of the connection that it came through.

    With ``only_once``, which says why, a connection that is lost is not made again.
    """

    def __init__(self, name: str, connect: Callable[[], Connection], only_once: str = "") -> None:
        self.arrived: deque[tuple[int, list[Chunk | Cue]]] = deque(maxlen=_MOST_POLLS)
        self.problem = f"{name}: connecting."
        #: What ended the link for good: a first attempt that failed, or a fault in the program.
        self.failure: Exception | None = None
        self._name, self._connect, self._only_once = name, connect, only_once
        self._n_connections = 0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(_CLOSE_S)

    def _run(self) -> None:
        while self.failure is None and not self._closing.is_set():
            if self._n_connections and self._only_once:
                self.problem = f"{self._name}: was lost, and is not connected again. {self._only_once}"
                return
            try:
                with closing(self._connect()) as connection:
                    self._listen(connection)
            except InputError as error:
                if self._n_connections:
                    self.problem = f"{error} Reconnecting."
                    self._closing.wait(_RETRY_S)
                else:
                    self.problem, self.failure = str(error), error
            except Exception as error:  # noqa: BLE001 (it is raised again on the thread that reads)
                self.failure = error

    def _listen(self, connection: Connection) -> None:
        """Returns on closing, or when the device has been silent for so long that a new connection may help."""
        while (items := next(connection)) is None:
            if self._closing.wait(POLL_S):
                return
        self._n_connections += 1
        due_s, patience_s = time.monotonic(), _FIRST_SAMPLE_S
        while not self._closing.is_set():
            now_s = time.monotonic()
            if items:
                self.arrived.append((self._n_connections, items))
                due_s, patience_s, self.problem = now_s + _period_s(items), _GIVE_UP_S, ""
            elif now_s - due_s > _SILENT_S:
                self.problem = f"{self._name}: sends no samples. Check that it is switched on, in range and started."
                if now_s - due_s > patience_s:
                    return
            self._closing.wait(POLL_S)
            items = next(connection)


def _period_s(items: list[Chunk | Cue]) -> float:
    """How long it may take for the next sample. Nobody can tell when the next marker is due."""
    return max(1 / item.track.rate_hz if isinstance(item, Chunk) else float("inf") for item in items)
