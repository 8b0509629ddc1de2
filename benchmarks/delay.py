"""The delay that a wearer feels, and what ``dwell_s`` buys. Simulated, as only there is an intention's start known."""

from collections.abc import Sequence

import numpy as np

from bci_limb_nodes.models.model import Model
from bci_limb_nodes.models.pipeline import Decision, Pipeline
from bci_limb_nodes.signals.blocks import REST
from bci_limb_nodes.sources.recording import Recording
from bci_limb_nodes.sources.simulated import DEFAULT_CLASSES, simulated_recording
from bci_limb_nodes.sources.simulated.behaviour import Act, Behaviour
from bci_limb_nodes.sources.simulated.session import Session
from bci_limb_nodes.training.fit import train

N_PEOPLE, DURATION_S, SEED = 5, 300.0, 1
DWELLS_S = (0.0, 0.25, 0.5, 1.0)


def motions(model: Model, recording: Recording, dwell_s: float) -> list[str]:
    return [each.command for each in Pipeline(model, dwell_s).run(recording)]


def first_s(act: Act, decisions: Sequence[Decision], names: Sequence[str]) -> float:
    """From the start of an intention until it is first named. NaN if it never is."""
    named = (each.time_s for each, name in zip(decisions, names, strict=True) if name == act.label)
    return next((time_s - act.start_s for time_s in named if act.start_s < time_s <= act.stop_s), np.nan)


def measure() -> dict[str, float]:
    delays_s, false_starts = [], []
    for person in range(N_PEOPLE):
        model = train([simulated_recording(person=person)])
        cued, idle = (
            simulated_recording(person=person, seed=SEED, duration_s=DURATION_S, classes=classes)
            for classes in (DEFAULT_CLASSES, (REST,))
        )
        decisions = list(Pipeline(model).run(cued))
        session = Session(person, SEED, DEFAULT_CLASSES, 0.0, DURATION_S)
        stages = [[each.label for each in decisions], *(motions(model, cued, dwell_s) for dwell_s in DWELLS_S)]
        acts = Behaviour(session, cued.cues).acts(np.array([0.0, DURATION_S]))
        delays_s += [[first_s(act, decisions, names) for names in stages] for act in acts if act.stop_s < DURATION_S]
        moving = np.array([motions(model, idle, dwell_s) for dwell_s in DWELLS_S]) != REST
        false_starts.append((moving[:, 1:] > moving[:, :-1]).sum(axis=1) * 60 / DURATION_S)
    likeliest_s, *started_s = np.nanmedian(delays_s, axis=0)
    answered, per_minute = np.isfinite(delays_s).mean(axis=0)[1:], np.mean(false_starts, axis=0)
    figures = {"delay_to_likeliest_s": likeliest_s}
    for place, dwell_s in enumerate(DWELLS_S):
        figures[f"delay_s_dwell_{dwell_s:g}"] = started_s[place]
        figures[f"answered_dwell_{dwell_s:g}"] = answered[place]
        figures[f"false_starts_per_min_dwell_{dwell_s:g}"] = per_minute[place]
    return figures
