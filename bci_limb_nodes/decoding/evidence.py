"""A gate that opens high and closes low, set by the false starts that it may make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import special

from bci_limb_nodes.decoding.annotations import UNLABELLED
from bci_limb_nodes.decoding.gate import fit_sharpness
from bci_limb_nodes.decoding.layout import Layout
from bci_limb_nodes.decoding.policy import CLOSED, NO_MOVEMENT, HeldOut, Policy, Smoother, shares_of, smoothed
from bci_limb_nodes.decoding.recentring import moving_gain, moving_shares
from bci_limb_nodes.decoding.scoring import score
from bci_limb_nodes.signals.blocks import Flags, Floats

#: Noise crosses a level z at this rate times exp(-z^2 / 2) (Rice 1945). That is steadier than counting a few starts.
_CROSSINGS_PER_MIN = 8.0
#: Re-centred leads that are smoothed over less than this cross more often, by the root of the ratio.
_USUAL_SMOOTHING_S = 0.35
#: The gate closes at even odds, kept between these many standard deviations of rest below where it opens.
_HYSTERESIS = (0.5, 1.5)
#: A model that is no better than chance may make only this share of the false starts.
_UNSKILLED = 0.02
#: A movement starts only if it leads any other by these log odds, or this share of its usual lead.
_LEAST_MARGIN, _MARGIN_SHARE = 0.4, 0.25
#: In following the share of time that is movement, the prior is the recent share, kept within these.
_MOVING_PRIORS = (0.02, 0.27)
#: Doubt of up to one standard deviation is usual between runs. Each further one raises the gate by half, up to a limit.
_USUAL_DOUBT, _DOUBT_SHARE, _MOST_RAISED = 1.0, 0.5, 1.2
_MOST_LOG_ODDS = 30.0
#: Evidence expects this share of the calibrated effect. A likelihood ratio's error rate at rest holds for any share.
_KEPT_EFFECT = 0.7
#: Below the first of these shares of movement it is a long rest, and above the second it is none.
_LONG_REST = (0.06, 0.15)
#: In a calibration, a row with less movement than this before it is one of a long rest.
_LEAST_SHARE = 0.03
#: A wearer begins at rest. So a run counts as a long rest for this long, and ceases to over as long again.
_STARTING_S = 5.0
_LONGEST_LAG_S, _CHANGING_S = 2.0, 0.5


@dataclass(eq=False, kw_only=True)
class EvidencePolicy(Policy):
    """A movement's lead is the logarithm of its odds against rest. It starts once that passes ``logit(threshold)``.

    Features that are re-centred on their mean make a long rest look half-way to movement. So with ``memory_s`` the
    policy follows how much of that mean was movement, and puts the lead back by as much.
    """

    name = "evidence"
    cross_fitted = True

    margin: float = _LEAST_MARGIN
    #: A movement must pass for this long before it starts.
    confirm_s: float = 0.0
    #: The same straight after another, since a change of movement passes through others.
    change_s: float = 0.0
    #: The standard deviation of the lead at rest.
    spread: float = 1.0
    #: The memory of the features' re-centring, or 0 if they have none.
    memory_s: float = 0.0
    #: The movements' mean lead: during rest, during movement, and over the whole calibration. A baseline of rest
    #: raises the leads for a minute, so all are taken as if every minute had the same share of movement.
    at_rest: float = 0.0
    moving: float = 1.0
    overall: float = 0.0
    #: The best movement's lead: its mean during rest, and how much higher that is during movement.
    best_at_rest: float = 0.0
    separation: float = 0.0
    #: How much more a lead needs in a long rest, for no more false starts than between movements.
    long_rest: float = 0.0
    #: For each movement, its lead's mean at rest, its mean when meant, and its variance about those.
    lead_moments: Sequence[Sequence[float]] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        numbers = [value for value in vars(self).values() if isinstance(value, float)]
        if not (all(map(math.isfinite, numbers)) and self.spread > 0 and self.memory_s >= 0):
            raise ValueError("its gate is out of range")

    def fit(self, held_out: HeldOut) -> Self:
        layout, at_rest, targets = held_out.layout, held_out.at_rest, held_out.targets
        scores, moving = smoothed(layout, self.smoothing_s, held_out.scores, held_out.held), held_out.usable & ~at_rest
        sharpness = fit_sharpness(scores[held_out.usable], targets[held_out.usable]) if moving.any() else 1.0
        if not at_rest.any() or layout.resting.all():
            return replace(self, sharpness=sharpness, threshold=CLOSED)
        leads = sharpness * (scores - scores[:, layout.resting].max(axis=1, keepdims=True))
        leads[:, layout.resting] = np.nan
        shares, gain = np.zeros(len(leads)), 0.0
        if self.memory_s:
            shares = moving_shares(held_out, self.memory_s)
            gain = moving_gain(held_out, np.nanmean(leads, axis=1), shares)
            leads += gain * (shares - shares[held_out.usable].mean())[:, None]
            undone = np.outer(shares - shares[at_rest].mean(), gain / sharpness * ~layout.resting)
            held_out = replace(held_out, long_rest=held_out.long_rest + undone)
        mean, best = np.nanmean(leads, axis=1), np.nanmax(leads, axis=1)
        policy = replace(self, sharpness=sharpness, spread=float(best[at_rest].std()) or 1.0)
        policy = replace(policy, correlation_s=_correlation_s(mean, held_out))
        if moving.any():
            ranked = np.sort(leads[moving][:, ~layout.resting], axis=1)
            usual_margin = float(np.median(ranked[:, -1] - ranked[:, -2])) if ranked.shape[1] > 1 else 0.0
            policy = replace(
                policy,
                margin=max(_LEAST_MARGIN, _MARGIN_SHARE * usual_margin),
                best_at_rest=float(best[at_rest].mean()),
                separation=max(float(best[moving].mean() - best[at_rest].mean()), 0.0),
                at_rest=float(mean[at_rest].mean()),
                moving=float(mean[moving].mean()),
                overall=float(mean[at_rest].mean() + gain * shares[held_out.usable].mean()),
            )
        labels, cued = scores.argmax(axis=1)[held_out.usable], held_out.usable
        if moving.any() and not score(targets[cued], held_out.cues[cued], labels, labels, layout.resting).above_chance:
            held_out = replace(held_out, false_starts=_UNSKILLED * held_out.false_starts)
        return policy._with_threshold(held_out, shares > _LEAST_SHARE)

    def _with_threshold(self, held_out: HeldOut, busy: Flags) -> Self:
        """The ``busy`` rows set the usual gate, as a long rest has its own. Together they keep all rows still."""
        usual, rows = replace(held_out, idle=np.zeros_like(busy)), self._leads_of(held_out)
        if (busy & held_out.at_rest).any():
            usual = replace(usual, targets=np.where(busy, usual.targets, UNLABELLED))
        opening, policy = self._opening(usual, rows), replace(self, lead_moments=_moments(usual, rows))
        if self.memory_s:
            policy = replace(policy, long_rest=max(self._opening_for_long_rest(held_out) - opening, 0.0))
            rows = policy._leads_of(held_out)
        opening = policy._raised_until_still(held_out, rows, opening)
        return replace(policy, threshold=float(special.expit(min(opening, _MOST_LOG_ODDS))))

    @property
    def evidence(self) -> list[float]:
        if not (self.lead_moments and self.leads and math.isfinite(best := max(self.leads))):
            return self.leads
        pairs = zip(self.leads, self.lead_moments, strict=True)
        effects = [(_KEPT_EFFECT * (meant - rest), lead - rest, variance) for lead, (rest, meant, variance) in pairs]
        ratios = [effect * (above - effect / 2) / variance for effect, above, variance in effects]
        # Between two movements, the decoder's own odds stand.
        ceiling = ratios[self.leads.index(best)] - best
        return [min(ratio, ceiling + lead) for ratio, lead in zip(ratios, self.leads, strict=True)]

    @property
    def clearest(self) -> int:
        return int(np.argmax([(meant - rest) ** 2 / variance for rest, meant, variance in self.lead_moments] or [0]))

    def _opening(self, held_out: HeldOut, rows: list[list[float]]) -> float:
        """The lowest lead that keeps to the false starts, and is at least half-way from rest to a clear movement."""
        best = np.array([max(row, default=-math.inf) for row in rows])
        known = np.isfinite(best) & held_out.usable
        rest, moving = best[known & held_out.at_rest], best[known & ~held_out.at_rest]
        if not rest.size:
            return _MOST_LOG_ODDS
        haste = _USUAL_SMOOTHING_S / max(self.smoothing_s, held_out.layout.hop_s) if self.memory_s else 1.0
        crossings = _CROSSINGS_PER_MIN * math.sqrt(max(haste, 1.0))
        deviations = math.sqrt(2 * math.log(max(crossings / held_out.false_starts, 1.5)))
        # Leads that are far from normal, as when rest is all but certain, have a spread that says little.
        opening = min(rest.mean() + deviations * rest.std(), rest.max() + 0.5 * rest.std())
        if moving.size:
            opening = max(opening, (np.median(rest) + np.median(moving)) / 2)
        return self._raised_until_still(held_out, rows, opening)

    def _raised_until_still(self, held_out: HeldOut, rows: list[list[float]], opening: float) -> float:
        for still in filter(np.any, (held_out.at_rest, held_out.idle)):
            allowed = held_out.false_starts * still.sum() * held_out.layout.hop_s / 60
            while opening < _MOST_LOG_ODDS and self._n_starts(rows, still.tolist(), opening) > allowed + 0.5:
                opening += 0.1 * self.spread
        return float(opening)

    def _opening_for_long_rest(self, held_out: HeldOut) -> float:
        """The same for the rows of rest alone, as they would be if the person did nothing else."""
        arrays = {key: value for key, value in vars(held_out).items() if isinstance(value, np.ndarray)}
        rows: dict[str, Any] = {key: value[held_out.at_rest] for key, value in arrays.items()}
        still = replace(held_out, **rows | {"scores": rows["long_rest"], "doubts": np.zeros_like(rows["doubts"])})
        return self._opening(still, self._leads_of(still))

    def _leads_of(self, held_out: HeldOut) -> list[list[float]]:
        running = self.start(held_out.layout)
        return [running.leads for _ in running.steps(held_out)]

    def _n_starts(self, rows: list[list[float]], counted: list[bool], opening: float) -> int:
        n_starts, passing = 0, NO_MOVEMENT
        for leads, counts in zip(rows, counted, strict=True):
            before, passing = passing, self._gate(leads, passing, opening)
            n_starts += counts and passing not in (NO_MOVEMENT, before)
        return n_starts

    def _prepare(self, layout: Layout, dwell_s: float) -> None:
        super()._prepare(layout, max(dwell_s, self.confirm_s))
        self._opens_at = float(special.logit(self.threshold)) if self.threshold < 1 else math.inf

    def reset(self) -> None:
        super().reset()
        self._n_rows, self._shift, self._prior = 0, 0.0, _MOVING_PRIORS[1]

    def _interrupt(self) -> None:
        super()._interrupt()
        self._smoother, self._open = Smoother(self._layout, self.smoothing_s), NO_MOVEMENT
        self._last, self._n_since = NO_MOVEMENT, 0

    def _decide(self, scores: Floats, doubt: float) -> tuple[Floats, int]:
        logits = (self.sharpness * self._smoother(scores)).tolist()
        if not self._rests or not self._movements:
            return np.array(shares_of(logits)), NO_MOVEMENT
        leads = self._against_rest(logits)
        offset = self._follow(max(leads)) - self._raised(doubt)
        self._n_since += 1
        self.leads = [lead + offset for lead in leads]
        self._open = self._gate(self.leads, self._open, self._opens_at)
        level = self._opens_at if self._open == NO_MOVEMENT else self._closing(self._opens_at)
        if self._open != NO_MOVEMENT and logits[self._movements[self._open]] < max(logits):
            # A movement that is under way stays the likeliest until the gate closes.
            logits[self._movements[self._open]] = max(logits) + 1e-3
        shares = shares_of(logits)
        own = min(max(*[shares[place] for place in self._movements], 1e-12), 1 - 1e-12)
        # The probability that it would have, were its lead just at the gate.
        self.needed = 0.5 + 0.5 * math.tanh((math.log(own / (1 - own)) + level - max(self.leads)) / 2)
        return np.array(shares), NO_MOVEMENT if self._open == NO_MOVEMENT else self._movements[self._open]

    def _confirmed(self, passing: int) -> bool:
        hop_s, waited = self._layout.hop_s, self._n_passed - 1
        changing = self._last not in (NO_MOVEMENT, passing) and (self._n_since - waited) * hop_s < _CHANGING_S
        if not super()._confirmed(passing) or (changing and waited * hop_s < self.change_s):
            return False
        if passing != NO_MOVEMENT:
            self._last, self._n_since = passing, 0
        return True

    def _gate(self, leads: list[float], passing: int, opening: float) -> int:
        """The place in ``leads`` of the movement that passes now."""
        best = max(leads, default=-math.inf)
        if passing != NO_MOVEMENT and leads:
            own = leads[passing]
            if own >= self._closing(opening) and own >= best - self.margin:
                return passing
        if not (leads and best >= opening):
            return NO_MOVEMENT
        return leads.index(best) if len(leads) == 1 or best - sorted(leads)[-2] >= self.margin else NO_MOVEMENT

    def _closing(self, opening: float) -> float:
        return min(max(0.0, opening - _HYSTERESIS[1] * self.spread), opening - _HYSTERESIS[0] * self.spread)

    def _follow(self, lead: float) -> float:
        """What to add to the leads, since re-centring took off another mean than it did at calibration."""
        if not self.memory_s:
            return 0.0
        gap = max(self.moving - self.at_rest, 0.0)
        offset = self._shift - min(max(self.overall - self.at_rest, 0.0), gap)
        log_odds = self.separation * (lead + offset - self.best_at_rest - self.separation / 2) / self.spread**2
        log_odds += math.log(self._prior / (1 - self._prior))
        self._n_rows += 1
        share = 0.5 + 0.5 * math.tanh(log_odds / 2)
        self._shift += (share * gap - self._shift) / min(self._n_rows, self.memory_s / self._layout.hop_s)
        self._prior += (share - self._prior) * self._layout.hop_s / (self.memory_s / 4)
        self._prior = min(max(self._prior, _MOVING_PRIORS[0]), _MOVING_PRIORS[1])
        resting = (_LONG_REST[1] - self._prior) / (_LONG_REST[1] - _LONG_REST[0])
        starting = 2 - self._n_rows * self._layout.hop_s / _STARTING_S
        return offset - self.long_rest * min(max(resting, starting, 0.0), 1.0)

    def _raised(self, doubt: float) -> float:
        if doubt == math.inf:
            return doubt
        deviations = self.sharpness * doubt / self.spread
        return self.spread * min(_DOUBT_SHARE * max(deviations - _USUAL_DOUBT, 0.0), _MOST_RAISED)


def _moments(held_out: HeldOut, rows: list[list[float]]) -> list[list[float]]:
    movements = np.flatnonzero(~held_out.layout.resting)
    leads = np.array([row or [math.nan] * len(movements) for row in rows])
    known, moments = np.isfinite(leads).all(axis=1) & held_out.usable, []
    for place, target in enumerate(movements):
        rest, meant = (leads[known & own, place] for own in (held_out.at_rest, held_out.targets == target))
        if not (rest.size and meant.size):
            return []
        mean = float(rest.mean())
        moments.append([mean, max(float(meant.mean()), mean + 1e-3), float(rest.var() + meant.var()) / 2 + 1e-9])
    return moments


def _correlation_s(leads: Floats, held_out: HeldOut) -> float:
    """The integrated autocorrelation time of the leads about their class's mean, up to its first zero."""
    known, errors, hop_s = held_out.usable, np.zeros(len(leads)), held_out.layout.hop_s
    for target in np.unique(held_out.targets[known]):
        own = known & (held_out.targets == target)
        errors[own] = leads[own] - leads[own].mean()
    total, variance = 1.0, float(np.mean(errors[known] ** 2)) or 1.0
    for lag in range(1, round(_LONGEST_LAG_S / hop_s)):
        pairs = known[lag:] & known[:-lag]
        if not pairs.any() or (covariance := float(np.mean((errors[lag:] * errors[:-lag])[pairs]))) <= 0:
            break
        total += 2 * covariance / variance
    return total * hop_s
