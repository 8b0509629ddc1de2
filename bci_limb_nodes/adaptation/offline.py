"""Adaptation over a recording, as the live graph would do it."""

import warnings
from collections import Counter
from collections.abc import Iterator

from bci_limb_nodes.adaptation.adapter import DEFAULT_RULE, AdaptationStatus, Adapter
from bci_limb_nodes.adaptation.rule import Observation
from bci_limb_nodes.errors import InputWarning
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import Decision, Pipeline
from bci_limb_nodes.sources.recording import Recording


def adapted_decisions(
    model: Model, recording: Recording, dwell_s: float = 0.0, rule: str = DEFAULT_RULE
) -> Iterator[Decision]:
    return adapting(Pipeline(model, dwell_s), recording, rule)


def adapting(pipeline: Pipeline, recording: Recording, rule: str) -> Iterator[Decision]:
    """The decisions of a decoder that adapts as it goes. Warns, saying why, if it mostly could not."""
    model = pipeline.suit(recording.stream(pipeline.kinds[0]).info)
    adapter, states = Adapter(model, rule), Counter[tuple[AdaptationStatus, str]]()
    blocks = recording.stream("nirs").blocks() if recording.has("nirs") else iter(())
    block = next(blocks, None)
    for decision in pipeline.run(recording):
        while block is not None and block.info.time_s(block.first_index) <= decision.time_s:
            adapter.push(block)
            block = next(blocks, None)
        adapter.observe(Observation.of(decision, model))
        pipeline.weights = adapter.update.weights
        states[adapter.state] += 1
        yield decision
    for (state, reason), count in states.items():
        share = count / states.total()
        if state in (AdaptationStatus.OFF, AdaptationStatus.SELF_TRAINING) or (
            state is AdaptationStatus.WAITING and share > 0.5
        ):
            text = f"{recording.name}: adaptation was {state} for {share:.0%} of the time: {reason}."
            warnings.warn(text, InputWarning, stacklevel=2)
