"""One simulated person, who is calibrated once for all the tests of adaptation."""

from functools import cache

from bci_limb_nodes.adaptation.adapter import Adapter
from bci_limb_nodes.adaptation.rule import Observation
from bci_limb_nodes.models.pipeline import Pipeline
from bci_limb_nodes.sources.simulated import simulated_recording
from bci_limb_nodes.training.fit import train
from benchmarks.nirs_faults import in_memory

PERSON = 105


@cache
def session(seed=2, drift=0.0, duration_s=300.0):
    return in_memory(simulated_recording(person=PERSON, seed=seed, drift=drift, duration_s=duration_s))


@cache
def taught_model(decoder="riemann"):
    return train([session(seed=1)], decoder=decoder)


@cache
def observations(decoder="riemann", drift=0.0):
    model = taught_model(decoder)
    return [Observation.of(decision, model) for decision in Pipeline(model).run(session(drift=drift))]


def feed(adapter: Adapter, recording, heard, lag_s=0.0):
    """Give an adapter NIRS and observations in the order of time. Gives its updates."""
    blocks, updates = list(recording.stream("nirs").blocks()) if recording.has("nirs") else [], [adapter.update]
    for observation in heard:
        while blocks and blocks[0].info.time_s(blocks[0].first_index) + lag_s <= observation.time_s:
            adapter.push(blocks.pop(0))
        adapter.observe(observation)
        updates += [adapter.update] * (adapter.update is not updates[-1])
    return updates[1:]
