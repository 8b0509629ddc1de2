"""The headset node: samples and cues from devices, files or the simulated person."""

import time
from collections.abc import Collection
from functools import partial
from typing import Any

from rclpy.duration import Duration

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.ros.messages.signals import cue_message, message_cue, stamp_at
from bci_limb_nodes.ros.messages.topics import CUES, SIGNALS
from bci_limb_nodes.ros.parts.stream_publisher import StreamPublisher
from bci_limb_nodes.ros.runtime.base import ERROR, OK, LimbNode, Status
from bci_limb_nodes.ros.runtime.parameters import Parameter
from bci_limb_nodes.signals.blocks import Block, Cue, Kind
from bci_limb_nodes.signals.limits import MAX_RATE_HZ
from bci_limb_nodes.sources.catalogue import open_source
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.player import Player
from bci_limb_nodes.sources.source import Follower, Source

_PERIOD_S, _SHORTEST_PERIOD_S = 0.04, 0.005
#: A file goes on by no more than this at a time, so that a high speed slows down rather than swamps the graph.
_LONGEST_STEP_S = 1.0
_FAREWELL = Duration(seconds=1)


class HeadsetNode(LimbNode):
    NAME = "headset"
    PARAMETERS = (
        Parameter("sources", [], "Where signals come from: file:PATH, brainflow:BOARD, lsl:NAME or sim."),
        Parameter("speed", 1.0, "How many times faster than real time a file or simulation runs.", (0.01, 1000.0)),
        Parameter("duration_s", 0.0, "Finish after this much signal. 0 means at the end of the file.", (0.0, 1e9)),
        Parameter("wait_for", [], "The nodes that must listen before a file or simulation starts. Empty: any one."),
        Parameter("settle_s", 0.3, "The time after that in which those nodes can find each other.", (0.0, 60.0)),
        Parameter("rate_hz", 0.0, "The sample rate, for a text file that does not state it.", (0.0, MAX_RATE_HZ)),
        Parameter("board", "", "The board that a BrainFlow CSV comes from."),
        Parameter("channel_names", [], "Names for the electrodes, in order."),
    )
    PUBLISHES = (*SIGNALS.values(), CUES)

    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        self._sources: list[tuple[str, Source]] = []
        self._streams: dict[Kind, tuple[Source, StreamPublisher]] = {}

    def configure(self) -> None:
        if not self.setting("sources"):
            raise InputError("The parameter 'sources' is empty. Give file:PATH, brainflow:BOARD, lsl:NAME or sim.")
        names = tuple(self.setting("channel_names"))
        options = ReadOptions(self.setting("rate_hz") or None, self.setting("board") or None, names)
        for spec in self.setting("sources"):
            self._sources.append((spec, open_source(spec, options)))
        self._speed, self._end_s = self.setting("speed"), self.setting("duration_s") or float("inf")
        self._live = any(source.live for _, source in self._sources)
        if self._live and self._speed != 1:
            raise InputError("A live headset cannot be sped up or slowed down. Leave out --speed.")
        self._signals = {kind: self.add_publisher(topic) for kind, topic in SIGNALS.items()}
        self._cues = self.add_publisher(CUES)
        self._streams, self._now_s = {}, 0.0
        self._origin_s: float | None = None
        for _, source in self._sources:
            if isinstance(source, Follower):
                self.add_subscription(CUES, partial(_tell, source))
        self.every(max(_PERIOD_S / max(self._speed, 1.0), _SHORTEST_PERIOD_S), self._tick)

    def deactivate(self) -> None:
        # A file waits where it is. A device goes on, and so must its time line.
        if not self._live:
            self._origin_s = None

    def cleanup(self) -> None:
        while self._sources:
            self._sources.pop()[1].close()

    def diagnose(self) -> list[Status]:
        state = "waiting for subscribers" if self._origin_s is None else "streaming"
        return [
            Status(
                f"source {spec}", ERROR if source.problem else OK, source.problem or state, logged=bool(source.problem)
            )
            for spec, source in self._sources
        ] + [status for _, stream in self._streams.values() for status in stream.statuses()]

    def summary(self) -> list[str]:
        return [f"{kind}: {each.n_samples} samples, {each.n_lost} lost." for kind, (_, each) in self._streams.items()]

    def check_supply(self, needed: Collection[Kind]) -> None:
        files = [source for _, source in self._sources if isinstance(source, Player)]
        given = {kind for file in files for kind in file.kinds}
        if len(files) == len(self._sources) and (missing := set(needed) - given):
            raise InputError(
                f"{', '.join(file.name for file in files)}: has no {' or '.join(sorted(missing))}, which the model "
                f"reads, but only {', '.join(sorted(given))}. Choose another file, or set the kinds by --channel-names."
            )

    def _tick(self) -> None:
        if self.finished or not self._advance():
            return
        now_ns = self.now_ns()
        for spec, source in self._sources:
            try:
                new = source.read(self._now_s)
            except InputError as error:
                self.failure, self.finished = error, True
                return
            for item in new:
                self._publish(spec, source, item, now_ns)
        if self._now_s >= self._end_s or all(source.finished for _, source in self._sources):
            for kind in self._streams:
                self._signals[kind].wait_for_all_acked(_FAREWELL)
            self.finished = True

    def _advance(self) -> bool:
        """Move the signals' time line on, unless it has not begun."""
        steady_s = time.monotonic()
        if self._origin_s is None:
            if not (self._live or self._heard()):
                return False
            self._origin_s = steady_s - self._now_s / self._speed + (0.0 if self._live else self.setting("settle_s"))
        due_s = (steady_s - self._origin_s) * self._speed
        if due_s < self._now_s:
            return False
        self._now_s = min(due_s if self._live else min(due_s, self._now_s + _LONGEST_STEP_S), self._end_s)
        # Time that a file has lost is not made up in a rush, which would reach the limb as a backlog.
        self._origin_s += (due_s - self._now_s) / self._speed
        return True

    def _heard(self) -> bool:
        listeners: set[str] = set()
        for publisher in self._signals.values():
            subscriptions = self.get_subscriptions_info_by_topic(publisher.topic_name)
            listeners.update(each.node_name for each in subscriptions if publisher.get_subscription_count())
        return bool(listeners) and listeners.issuperset(self.setting("wait_for"))

    def _publish(self, spec: str, source: Source, item: Block | Cue, now_ns: int) -> None:
        if isinstance(item, Cue):
            self._cues.publish(cue_message(item, stamp_at(now_ns)))
            return
        kind = item.info.kind
        if kind not in self._signals or not item.samples.size:
            return
        if kind not in self._streams:
            self._streams[kind] = source, StreamPublisher(self._signals[kind], item, self._speed, source.live)
        owner, stream = self._streams[kind]
        if owner is source:
            stream.publish(item, self._now_s, now_ns)
        else:
            self.get_logger().warning(f"{spec}: its {kind} is left out, since another source gives that.", once=True)


def _tell(follower: Follower, message: Any) -> None:
    follower.follow(message_cue(message))
