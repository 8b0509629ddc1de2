"""The recorder node: every topic of the graph, into a rosbag2 bag."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from bci_limb_nodes.bags.metadata import BagTopic
from bci_limb_nodes.bags.writer import BagWriter
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.ros.messages.topics import Topic, type_name
from bci_limb_nodes.ros.runtime.base import ERROR, OK, LimbNode, Status
from bci_limb_nodes.ros.runtime.catalogue import all_topics
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.ros.runtime.polling import subscribe_polled

_COLLECT_S = 0.2
#: What a crash can lose is this and one ``_COLLECT_S``.
_FLUSH_S = 0.35
#: Messages of one topic that can wait to be collected.
_QUEUE_DEPTH = 5000


class RecorderNode(LimbNode):
    """Creates the bag on configure and closes it on cleanup. A failed write ends the recording, but not the node."""

    NAME = "recorder"
    PARAMETERS = (
        Parameter("path", "", "The bag to create: a folder that is empty or does not exist yet."),
        Parameter("notes", [], "What to note in the bag, each as key=value, such as the model and the profile."),
    )

    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        self._writer: BagWriter | None = None
        self._queues: dict[str, Any] = {}
        self._begun = False
        self._flushed_s = 0.0

    def configure(self) -> None:
        if not self.setting("path"):
            raise InputError("recorder node: the parameter 'path' is empty. Set it to the bag to create.")
        self._begun = False
        topics = {self.resolve_topic_name(topic.name): topic for topic in all_topics()}
        self._writer = BagWriter(
            Path(self.setting("path")).expanduser(),
            [_bag_topic(name, topic) for name, topic in topics.items()],
            _parse_notes(self.setting("notes")),
        )
        for name, topic in topics.items():
            self._queues[name] = subscribe_polled(self, replace(topic, depth=_QUEUE_DEPTH), raw=True)
        self.every(_COLLECT_S, lambda: self._attempt_write(self._collect))

    def activate(self) -> None:
        # What came before the first activation is kept, as publishers start once they see the subscriptions.
        if self._begun:
            self._take_all()
        self._begun = True

    def deactivate(self) -> None:
        self._flushed_s = -_FLUSH_S
        self._attempt_write(self._collect)

    def cleanup(self) -> None:
        self._queues.clear()
        self._attempt_write(BagWriter.close if self._begun else BagWriter.discard)
        self._writer = None

    def diagnose(self) -> list[Status]:
        if self._writer is None:
            return [Status("bag", ERROR, self.shortfall)]
        return [Status("bag", OK, "recording", {"path": self._writer.path, "messages": self._writer.n_messages})]

    def _take_all(self) -> list[tuple[str, bytes, int, int]]:
        """Topic, data, time of receipt and time of sending of all that is waiting, in the order of receipt."""
        taken = []
        for name, subscription in self._queues.items():
            received_ns = 0
            for data, receipt in self.take_waiting(subscription):
                # Not every middleware gives the time of receipt, and a clock that is set back must not reorder a topic.
                received_ns = max(received_ns, receipt["received_timestamp"] or time.time_ns())
                taken.append((name, data, received_ns, receipt["source_timestamp"] or received_ns))
        return sorted(taken, key=lambda message: message[2])

    def _collect(self, writer: BagWriter) -> None:
        for message in self._take_all():
            writer.write(*message)
        if time.monotonic() - self._flushed_s >= _FLUSH_S:
            writer.flush()
            self._flushed_s = time.monotonic()

    def _attempt_write(self, step: Callable[[BagWriter], None]) -> None:
        if self._writer is None:
            return
        try:
            step(self._writer)
        except (OSError, InputError) as error:
            cause = getattr(error.__cause__ or error, "strerror", error)
            self.shortfall = (
                f"{self._writer.path}: recording stopped: {cause}. What was written can be read. "
                "Make room, then record to a new bag."
            )
            self.get_logger().error(self.shortfall)
            self._writer.abandon()
            self._writer = None


def _bag_topic(name: str, topic: Topic) -> BagTopic:
    return BagTopic(name, type_name(topic.message), topic.qos.depth, topic.latched)


def _parse_notes(notes: list[str]) -> dict[str, str]:
    for note in notes:
        if note.find("=") < 1:
            raise InputError(f"recorder node: the note {note!r} has no key. Write it as key=value.")
    return dict(note.split("=", 1) for note in notes)
