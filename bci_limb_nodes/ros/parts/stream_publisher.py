"""Publishes one stream of the headset, and keeps account of its losses and its electrodes."""

import time
from collections.abc import Callable
from typing import Any

from bci_limb_nodes.control.command import MAX_AGE_S
from bci_limb_nodes.ros.messages.signals import block_message, set_samples, set_stamp, stamp_at
from bci_limb_nodes.ros.runtime.base import OK, WARN, Status
from bci_limb_nodes.signals.blocks import Block
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.signals.lateness import DeviceDelay, Lateness
from bci_limb_nodes.signals.quality import ELECTRODE_KINDS, GOOD, QualityMeter

_QUALITY_MEMORY_S = 4
#: A loss is shown as a warning for this long.
_RECENT_S = 5.0


class StreamPublisher:
    def __init__(self, publisher: Any, first: Block, speed: float, live: bool) -> None:
        self.n_samples = self.n_lost = 0
        self._publisher, self._speed = publisher, speed
        self._meter, self._message = QualityMeter(first.info, _QUALITY_MEMORY_S), block_message(first, stamp_at(0))
        self._new_lateness: Callable[[], Callable[[float, float], float]] = DeviceDelay if live else Lateness
        self._lateness: Callable[[float, float], float] = self._new_lateness()
        self._age_s = 0.0
        self._end_index = first.first_index
        self._lost_at_s = -_RECENT_S

    def publish(self, block: Block, now_s: float, now_ns: int) -> None:
        """``now_s`` is on the signals' time line, and ``now_ns`` is the same moment on the ROS clock."""
        if block.info is not self._meter.info and block.info != self._meter.info:
            self._message = block_message(block, stamp_at(0))
            self._meter, self._lateness = QualityMeter(block.info, _QUALITY_MEMORY_S), self._new_lateness()
        elif block.first_index > self._end_index:
            self.n_lost += block.first_index - self._end_index
            self._lost_at_s = time.monotonic()
        self._age_s = self._lateness(block.newest_s, now_s) / self._speed
        set_samples(self._message, block)
        set_stamp(self._message, now_ns - round(self._age_s * 1e9))
        self._publisher.publish(self._message)
        self._end_index = block.end_index
        self.n_samples += block.samples.shape[1]
        if block.info.kind in ELECTRODE_KINDS:
            self._meter.push(block)

    def statuses(self) -> list[Status]:
        info, verdicts = self._meter.info, self._meter.verdicts()
        level = WARN if time.monotonic() - self._lost_at_s < _RECENT_S else OK
        counts = {"rate_hz": info.rate_hz, "samples": self.n_samples, "lost_samples": self.n_lost}
        statuses = [Status(info.kind, level, f"{self.n_lost or 'no'} samples lost", counts)]
        if self._age_s * self._speed > MAX_AGE_S + 1 / info.rate_hz:
            late = f"the {info.kind} is over {MAX_AGE_S:g} s old on arrival. Check its sender, its link and its clock"
            statuses.append(Status(f"{info.kind} delay", WARN, late, {"age_s": round(self._age_s, 2)}, logged=True))
        if verdicts:
            faults = ", ".join(f"{canonical(name)} {verdict}" for name, verdict in verdicts.items() if verdict != GOOD)
            statuses.append(Status(f"{info.kind} quality", WARN if faults else OK, faults or "all good", verdicts))
        return statuses
