"""Logging for a thread that must not be held up."""

import time
from concurrent.futures import ThreadPoolExecutor

from rclpy.node import Node

#: A trouble that has been gone for this long is news again.
_FORGET_S = 10.0


class BackgroundLog:
    """rclpy looks its caller up on disk for each line, which takes long enough to trip a device's watchdog."""

    def __init__(self, node: Node) -> None:
        self._logger = node.get_logger()
        self._writer = ThreadPoolExecutor(1, "log")
        self._troubles_s: dict[str, float] = {}

    def info(self, text: str) -> None:
        # rclpy allows one severity for each place that calls it, so each needs a lambda of its own.
        self._writer.submit(lambda: self._logger.info(text))

    def warning(self, text: str) -> None:
        self._writer.submit(lambda: self._logger.warning(text))

    def error(self, text: str) -> None:
        self._writer.submit(lambda: self._logger.error(text))

    def trouble(self, text: str) -> None:
        """Call this for as long as the trouble lasts. It is written when it begins."""
        now_s = time.monotonic()
        self._troubles_s = {each: at_s for each, at_s in self._troubles_s.items() if now_s - at_s < _FORGET_S}
        if text not in self._troubles_s:
            self.warning(text)
        self._troubles_s[text] = now_s

    def close(self) -> None:
        """Write what is waiting."""
        self._writer.shutdown()
