"""Spells a protocol out, step by step."""

import random
from collections.abc import Iterator
from dataclasses import replace

from bci_limb_nodes.calibration.protocol import Protocol, Step
from bci_limb_nodes.calibration.state import EYES_CLOSED
from bci_limb_nodes.signals.blocks import IDLE, is_resting

_RELAX_S = 3.0
_HOW = "Keep it up. If you cannot move, imagine how it feels."


def plan_steps(protocol: Protocol, rng: random.Random) -> list[Step]:
    """The baselines, then the sets. Every round has each step once, so a session that is cut short is balanced too."""
    steps = list(_baselines(protocol))
    for number in range(protocol.n_sets):
        if number:
            hint = f"Set {number + 1} of {protocol.n_sets} is next. Move and blink as you like."
            steps.append(Step("", protocol.break_s, "Break", hint))
        for place in range(protocol.n_rounds):
            steps.extend(_round(protocol, rng))
            if number == place == 0:
                steps.extend(_idle(protocol))
    return [*steps, _rest(protocol, _RELAX_S)] if protocol.rest_s else steps


def _baselines(protocol: Protocol) -> Iterator[Step]:
    """They are cues of the ordinary classes, so the bag can be trained on as it is."""
    if protocol.rest_baseline_s:
        yield _rest(protocol, protocol.rest_baseline_s, "Resting baseline: sit still, with your eyes open.")
    for step in protocol.steps if protocol.effort_baseline_s else ():
        if step.learn and not is_resting(step.label):
            yield _rest(protocol, _RELAX_S, "Make the next movement as hard as you can.")
            yield replace(step, duration_s=protocol.effort_baseline_s, hint="Maximum effort: as hard as you can.")


def _idle(protocol: Protocol) -> Iterator[Step]:
    """They set the gate. They come after the first round, so that feedback begins early."""
    if protocol.talking_s:
        yield Step(f"{IDLE}talking", protocol.talking_s, "Talk", "Chat or read aloud, and keep your limbs still.")
    if protocol.eyes_closed_s:
        yield Step(EYES_CLOSED, protocol.eyes_closed_s, "Close your eyes", "Rest until you hear the beep.")
        yield Step("", _RELAX_S, "Open your eyes")


def _round(protocol: Protocol, rng: random.Random) -> Iterator[Step]:
    for step in rng.sample(protocol.steps, len(protocol.steps)) if protocol.shuffled else protocol.steps:
        if protocol.rest_s:
            yield _rest(protocol, round(rng.uniform(*protocol.rest_s), 1))
        yield replace(step, hint=step.hint or (_HOW if step.pose and protocol.rest_s else ""))


def _rest(protocol: Protocol, duration_s: float, hint: str = "Relax, and keep still.") -> Step:
    return Step(protocol.rest_label, duration_s, "Rest", hint, {joint.name: 0.0 for joint in protocol.joints})
