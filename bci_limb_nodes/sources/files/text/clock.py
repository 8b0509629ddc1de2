"""What the time column of a table says about its sample rate."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.signals.limits import check_limits
from bci_limb_nodes.sources.files.problems import warn

_UNITS_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_STATED_UNIT = re.compile(r"(?:[\s_(\[]|time)([mun]?s)(?:ec(?:ond)?s?)?[)\]]?\s*$", re.IGNORECASE)
#: Seconds since 1970 lie between these for any date that a recording can have.
DATES_S = (1e9, 1e10)
#: How far the rate of an even clock, and of times of arrival, may be from the sample rate for the clock to be used.
_EVEN_TOLERANCE, _ARRIVAL_TOLERANCE = 0.02, 0.4
_ROUNDING_ERROR = 2e-4
#: A step back of more samples than this is a restart.
_MOST_WANDER = 100
#: So many samples may be wander on their size alone, as when the first times are late.
_USUAL_WANDER = 16
_ALIKE = 0.05


@dataclass(frozen=True)
class Clock:
    """``is_even`` tells the times of sampling from the times of arrival, which come in bursts."""

    unit_s: float
    rate_hz: float
    is_even: bool
    #: Whether its usual step is the period, however much its times wander.
    is_steady: bool
    #: How far ``rate_hz`` may be off, as a share of it.
    error: float

    def agrees_with(self, rate_hz: float) -> bool:
        return abs(self.rate_hz / rate_hz - 1) < (_EVEN_TOLERANCE if self.is_even else _ARRIVAL_TOLERANCE)


def study_clock(times: Floats, heading: str, rate_hz: float | None) -> Clock | None:
    """Learn from the first times. Gives None if they do not advance, or if their unit cannot be told."""
    times = times[np.isfinite(times)]
    steps = np.diff(times)
    if len(steps) < 2 or not (steps > 0).any():
        return None
    usual = float(np.median(steps))
    is_even = usual > 0 and np.mean(np.abs(steps - usual) <= 0.4 * usual) > 0.9 and not _come_in_bursts(steps, usual)
    # Pauses and restarts say nothing about the rate, but the waits between bursts do.
    longest = 10 * usual if is_even else max(1000 * np.median(steps[steps > 0]), 3 * _burst_wait(steps))
    # Where packets are stamped as they come, the times also step back a little, and then leap ahead.
    back = _steps_back(steps, usual)
    if np.sum((steps >= back.min(initial=0.0)) & (steps < 0.6 * usual)) > 2:
        longest = max(longest, _MOST_WANDER * usual, -2 * back.min(initial=0.0))
    kept = steps[(steps >= back.min(initial=0.0)) & (steps < longest)]
    step = _even_step(kept, usual) if is_even else float(kept.mean())
    if not step > 0 or (unit_s := _unit_s(float(times[-1]), step, heading, rate_hz)) is None:
        return None
    short = kept[kept < 0.6 * step]
    error = max(_ROUNDING_ERROR, 4 * (1 - short.min() / step) / len(kept) if len(short) > 2 else 0.0)
    is_steady = is_even or (len(short) > 2 and abs(usual / step - 1) < 0.15)
    return Clock(unit_s, 1 / (step * unit_s), bool(is_even), bool(is_steady), min(float(error), _EVEN_TOLERANCE))


def _steps_back(steps: Floats, usual: float) -> Floats:
    """Those of a clock that wanders. If no long steps make up for them they are restarts, as at each trial."""
    back = steps[(steps < 0) & (steps > -_MOST_WANDER * usual)]
    made_up = np.sum(steps[steps > usual] - usual)
    return back if -back.sum() <= 2 * made_up + _USUAL_WANDER * usual else back[:0]


def _come_in_bursts(steps: Floats, usual: float) -> bool:
    """Whether nearly all the time passes in waits, which are too many to be pauses."""
    waits = steps[steps > 10 * usual]
    return len(waits) > 3 and bool(waits.sum() > 0.9 * steps[steps > 0].sum())


def _burst_wait(steps: Floats) -> float:
    """A long step of a kind that recurs."""
    return float(np.quantile(steps, 0.998, method="lower"))


def _even_step(steps: Floats, usual: float) -> float:
    """The period. A long step is a loss, unless short ones make up for it, as they do for a late or rounded time."""
    long, short = steps[steps > 1.6 * usual], steps[steps < 0.6 * usual]
    excesses, shortfalls = long / usual - 1, 1 - short / usual
    n_lost = max(0.0, np.round(excesses).sum() - np.round(shortfalls.sum()))
    if len(short) > 2:
        # The steps of a clock that wanders are no whole samples, and only a far longer one is surely a loss.
        reach = max(_USUAL_WANDER, 2 * shortfalls.max(), 2 * np.median(excesses) if len(long) > 3 else 0)
        small = excesses[excesses <= reach].sum()
        # Rounding hides some of the short steps, so half of them are evidence enough.
        n_lost = excesses.sum() - (small if 2 * shortfalls.sum() > small else shortfalls.sum())
    step = float(steps.sum() / (len(steps) + n_lost))
    exact = _exact_step(steps, usual)
    return exact if exact and not math.isclose(step, exact, rel_tol=0.003) else step


def _exact_step(steps: Floats, usual: float) -> float | None:
    """The step that nearly all rows share, as those within a packet do, unless it comes of writing few digits."""
    alike = steps[np.abs(steps / usual - 1) < _ALIKE]
    digits = steps / 10.0 ** math.ceil(math.log10(_ALIKE * usual))
    is_rounded = np.abs(digits - np.round(digits)).max() < 0.01
    return float(alike.mean()) if len(alike) > 0.7 * len(steps) and not is_rounded else None


def _unit_s(time: float, step: float, heading: str, rate_hz: float | None) -> float | None:
    if stated := _STATED_UNIT.search(heading):
        return _UNITS_S[stated[1].lower()]
    if rate_hz:
        return min(_UNITS_S.values(), key=lambda unit_s: abs(math.log(step * unit_s * rate_hz)))
    dated = [unit_s for unit_s in _UNITS_S.values() if DATES_S[0] <= time * unit_s < DATES_S[1]]
    # Steps of 1 or more could be milliseconds as well as sample numbers.
    return dated[0] if dated else 1.0 if step < 0.5 else None


def choose_rate_hz(path: Path, given_hz: float | None, stated_hz: float | None, clock: Clock | None) -> float:
    """``--rate`` comes first, then what the file states, then an even clock."""
    found_hz = stated_hz or (_rounded(clock) if clock and clock.is_even else None)
    rate_hz = given_hz or found_hz
    if rate_hz is None:
        hint = f", and its times are uneven ({clock.rate_hz:.1f} rows a second)" if clock else ""
        raise InputError(f"{path}: does not state its sample rate{hint}. Give the device's rate with --rate HZ.")
    check_limits(str(path), 1, rate_hz)
    if found_hz and not math.isclose(rate_hz, found_hz, rel_tol=_EVEN_TOLERANCE):
        warn(path, f"is read at the {rate_hz:g} Hz of --rate, although the file says {found_hz:g} Hz.")
    elif clock and not clock.agrees_with(rate_hz):
        warn(path, f"is read at {rate_hz:g} Hz, but has {clock.rate_hz:.1f} rows a second. Check --rate.")
    return rate_hz


def _rounded(clock: Clock) -> float:
    """Undo the error that comes from times that wander, or are written with few digits."""
    whole_hz = float(round(clock.rate_hz))
    return whole_hz if math.isclose(clock.rate_hz, whole_hz, rel_tol=clock.error) else float(f"{clock.rate_hz:.8g}")
