"""Several models as one. They are aligned by signal time, so a replay gives what the live run gave."""

import heapq
import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bci_limb_nodes.decoding.features import Row
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import Decision, Pipeline
from bci_limb_nodes.robots.fusion import FusionSettings
from bci_limb_nodes.signals.blocks import REST, Block, Floats, Kind
from bci_limb_nodes.sources.recording import Recording

#: A model that is this far behind the first is silent.
_SILENT_S = 0.4
_MOST_WAITING = 200


class _Helper:
    """A further model, and what it has said lately."""

    def __init__(self, model: Model, role: str, classes: Sequence[str]) -> None:
        if role == "add" and sorted(model.classes) != sorted(classes):
            raise InputError(
                f"--model: scores can be added only for the same classes, and these have {', '.join(classes)} and "
                f"{', '.join(model.classes)}. Give the second another role under 'fusion' in the profile."
            )
        self.pipeline, self.role, self.on = Pipeline(model), role, False
        self._order = [model.classes.index(name) for name in classes] if role == "add" else []
        self._waiting: deque[tuple[Decision, Floats | float]] = deque(maxlen=_MOST_WAITING)
        self.newest: Decision | None = None
        self.added: Floats | float = 0.0
        self.next_s = -math.inf

    def push(self, block: Block) -> None:
        pipeline = self.pipeline
        for row in pipeline.rows(block):
            adds = self._order and not row.hold
            added = pipeline.model.policy.sharpness * pipeline.scores(row)[self._order] if adds else 0.0
            if row.time_s + _SILENT_S < self.next_s:
                self._waiting.clear()
            self._waiting.append((pipeline.decide(row), added))
            self.next_s = row.time_s + pipeline.model.layout.hop_s

    def advance(self, time_s: float) -> bool:
        """Take in what it said up to this time. Gives whether it was heard, and its signal sound."""
        while self._waiting and self._waiting[0][0].time_s <= time_s + 1e-6:
            before, (self.newest, self.added) = self.newest, self._waiting.popleft()
            active = self.newest.command != REST
            started = active and (before is None or before.command == REST)
            self.on = self.on != started if self.role == "toggle" else active
        heard = self.newest is not None and not self.newest.hold and 0 <= time_s + 1e-6 - self.newest.time_s < _SILENT_S
        if not heard:
            self.on, self.added = False, 0.0
        return heard


class Fusion(Pipeline):
    """The first model drives. Each of the others adds its scores, enables, toggles or vetoes."""

    def __init__(self, models: Sequence[Model], settings: FusionSettings, dwell_s: float = 0.0) -> None:
        super().__init__(models[0], dwell_s)
        roles = zip(models[1:], settings.roles_for(len(models) - 1), strict=True)
        self._helpers = [_Helper(model, role, models[0].classes) for model, role in roles if role != "select"]
        self._goes_on, self._vetoed = settings.goes_on, False
        self._rows: deque[Row] = deque()

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return tuple(dict.fromkeys((*super().kinds, *(kind for each in self._helpers for kind in each.pipeline.kinds))))

    def push(self, block: Block) -> Iterator[Decision]:
        for helper in self._helpers:
            if block.info.kind in helper.pipeline.kinds:
                helper.push(block)
        if block.info.kind in super().kinds:
            self._rows.extend(self.rows(block))
        while self._rows:
            time_s = self._rows[0].time_s
            awaited = any(time_s - _SILENT_S < each.next_s <= time_s + 1e-6 for each in self._helpers)
            if awaited and 0 <= self._rows[-1].time_s - time_s < _SILENT_S:
                return
            yield self._fused(self._rows.popleft())

    def _blocks(self, recording: Recording) -> Iterator[Block]:
        streams = (_in_pieces(recording.stream(kind).blocks()) for kind in self.kinds)
        return heapq.merge(*streams, key=lambda block: block.newest_s)

    def _fused(self, row: Row) -> Decision:
        silent = [each for each in self._helpers if not each.advance(row.time_s)]
        if silent and not self._goes_on and not row.hold:
            row = replace(row, hold=f"no sound {silent[0].pipeline.kinds[0]}")
        added = sum((each.added for each in self._helpers), np.zeros(len(self.model.classes)))
        decision = self.decide(row, added)
        # A veto lasts until the wearer has let go.
        self._vetoed &= decision.command != REST
        self._vetoed |= any(each.on for each in self._helpers if each.role == "veto")
        enabled = all(each.on for each in self._helpers if each.role in ("enable", "toggle"))
        if enabled and not self._vetoed:
            return decision
        return replace(decision, command=REST, effort=0.0, leads=[min(lead, -1.0) for lead in decision.leads])


def open_pipeline(models: Sequence[Model], settings: FusionSettings, dwell_s: float = 0.0) -> Pipeline:
    return Fusion(models, settings, dwell_s) if len(models) > 1 else Pipeline(models[0], dwell_s)


def _in_pieces(blocks: Iterator[Block]) -> Iterator[Block]:
    for block in blocks:
        rest, n_times = block, max(int(block.info.rate_hz * _SILENT_S / 4), 1)
        while rest.samples.shape[1]:
            piece, rest = rest.split(n_times)
            yield piece
