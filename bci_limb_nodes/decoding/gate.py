"""The gate: scores are averaged over time, and only a movement that is clearly ahead passes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import optimize, special

from bci_limb_nodes.decoding.policy import CLOSED, NO_MOVEMENT, HeldOut, Policy, Smoother, shares_of, smoothed
from bci_limb_nodes.decoding.scoring import score
from bci_limb_nodes.signals.blocks import Flags, Floats, Indices

#: How far above its mean at rest a lead must be, in standard deviations; and the shares of held-out rest, and of a
#: long rest, that may pass all the same. The first is steadier than a quantile of a few dozen cues.
_LENIENT, _STRICT = (1.3, 0.08, 0.2), (2.3, 0.01, 0.02)
#: Between those two, the gate is as strict as it can be while this share of the movements gets through.
_ENOUGH_RIGHT = 0.45
#: A movement must be at least this far ahead, as a logarithm of the odds, even if rest never came near one.
_LEAST_LEAD = 0.05
#: The spread of the scores, in units of log-probability, lies within these.
_SPREADS = (0.3, 8.0)


@dataclass(eq=False, kw_only=True)
class GatePolicy(Policy):
    """Passes the likeliest movement if its lead reaches ``threshold``.

    The lead is the movement's share of the probability that it and its strongest rival have together. So doubt
    between two movements holds the limb still, just as doubt between moving and resting does.
    """

    name = "gate"

    def fit(self, held_out: HeldOut) -> Self:
        layout, usable, at_rest, targets = held_out.layout, held_out.usable, held_out.at_rest, held_out.targets
        scores = smoothed(layout, self.smoothing_s, held_out.scores, held_out.held)
        long_rest = smoothed(layout, self.smoothing_s, held_out.long_rest[at_rest], held_out.held[at_rest])
        sharpness = fit_sharpness(scores[usable], targets[usable])
        labels, cued = np.where(held_out.held, layout.resting.argmax(), scores.argmax(axis=1)), targets >= 0
        skilled = score(targets[cued], held_out.cues[cued], labels[cued], labels[cued], layout.resting).above_chance
        rows = sharpness * scores[usable], targets[usable], sharpness * long_rest
        return replace(self, sharpness=sharpness, threshold=fit_threshold(*rows, layout.resting, skilled))

    def _interrupt(self) -> None:
        super()._interrupt()
        self._smoother = Smoother(self._layout, self.smoothing_s)
        self._gate(self._held.tolist())

    def _decide(self, scores: Floats, doubt: float) -> tuple[Floats, int]:
        logits = (self.sharpness * self._smoother(scores)).tolist()
        shares, self.leads = shares_of(logits), self._against_rest(logits)
        return np.array(shares), self._gate(shares)

    def _gate(self, probabilities: list[float]) -> int:
        best = max(self._movements, key=probabilities.__getitem__, default=NO_MOVEMENT)
        own, rival = probabilities[best], max(p for other, p in enumerate(probabilities) if other != best)
        self.needed = min(rival * self.threshold / (1 - self.threshold), 1.0) if self.threshold < 1 else 1.0
        return best if own > rival and own >= self.threshold * (own + rival) else NO_MOVEMENT


def fit_sharpness(scores: Floats, targets: Indices) -> float:
    """The factor on the scores (n_rows, n_classes) that makes the true classes likeliest, each counting the same."""
    spread = float((scores - scores.mean(axis=1, keepdims=True)).std()) or 1.0
    weights = 1 / np.bincount(targets)[targets]

    def loss(factor: float) -> float:
        return -float(weights @ special.log_softmax(scores * factor / spread, axis=1)[np.arange(len(targets)), targets])

    return float(optimize.minimize_scalar(loss, bounds=_SPREADS, method="bounded").x / spread)


def fit_threshold(scores: Floats, targets: Indices, long_rest: Floats, resting: Flags, skilled: bool) -> float:
    """The gate's threshold for these log-probabilities. A model that is not ``skilled`` gets the strictest.

    ``long_rest`` holds the log-probabilities that the rows of rest would have if the person did nothing else.
    """
    at_rest = resting[targets]
    if at_rest.all() or not at_rest.any():
        return CLOSED
    leads = _leads(scores, resting)
    rest, long_rest = leads[at_rest], _leads(long_rest, resting)
    lenient, strict = (
        max(
            _LEAST_LEAD,
            # Votes and other bounded scores are far from normal, and their spread says little.
            min(rest.mean() + deviations * rest.std(), rest.max()),
            np.quantile(rest, 1 - share, method="higher"),
            np.quantile(long_rest, 1 - long_share, method="higher"),
        )
        for deviations, share, long_share in (_LENIENT, _STRICT)
    )
    right = np.where(scores.argmax(axis=1) == targets, leads, 0.0)[~at_rest]
    lead = np.clip(np.quantile(right, 1 - _ENOUGH_RIGHT), lenient, strict) if skilled else strict
    return float(np.nextafter(special.expit(lead + 1e-9), CLOSED))


def _leads(scores: Floats, resting: Flags) -> Floats:
    """How far the best movement is ahead of its strongest rival. Negative where rest is ahead."""
    ranked = np.sort(scores, axis=1)
    best = scores[:, ~resting].max(axis=1)
    return np.asarray(best - np.where(best == ranked[:, -1], ranked[:, -2], ranked[:, -1]))
