"""The report's charts, as SVG."""

import io
import math
import warnings
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import ndimage, stats

from bci_limb_nodes.decoding.annotations import UNLABELLED
from bci_limb_nodes.evaluation.trace import Trace
from bci_limb_nodes.models.model import Model
from bci_limb_nodes.signals.blocks import Flags, Floats, is_resting
from bci_limb_nodes.signals.channels import canonical
from bci_limb_nodes.signals.periodograms import periodograms

#: Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c510a")
_REST_COLOUR = "#5f6b76"
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "bci_limb",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#9aa4ad",
}
_WIDTH_IN = 10.0
_STRIP_S, _MOST_STRIPS = 150.0, 8
_LONGEST_NAME = 24
_MOTOR_CHANNELS = ("C3", "CZ", "C4")
_TOP_HZ = 45
#: The share of seconds that is left out at either end, so that artefacts do not shape the mean.
_TRIMMED = 0.1


def class_colours(classes: Sequence[str]) -> list[str]:
    movements = [name for name in classes if not is_resting(name)]
    return [_COLOURS[movements.index(name) % len(_COLOURS)] if name in movements else _REST_COLOUR for name in classes]


def timeline(trace: Trace, classes: Sequence[str]) -> str:
    """A lane for each class, with its cues, its probability and its commands."""
    end_s = trace.times_s[-1]
    n_strips = min(math.ceil(end_s / _STRIP_S), _MOST_STRIPS)
    with matplotlib.rc_context(_STYLE):
        figure = Figure((_WIDTH_IN, n_strips * (0.45 + 0.4 * len(classes))), layout="constrained")
        strips = figure.subplots(n_strips, squeeze=False)[:, 0]
        for axes, span_s in zip(strips, pairwise(np.linspace(0, end_s, n_strips + 1)), strict=True):
            _draw_strip(axes, trace, classes, span_s)
        strips[-1].set_xlabel("Time (s)")
        return _svg(figure)


def _draw_strip(axes: Axes, trace: Trace, classes: Sequence[str], span_s: tuple[float, float]) -> None:
    shown = (trace.times_s >= span_s[0]) & (trace.times_s <= span_s[1])
    times_s = trace.times_s[shown]
    for lane, (name, colour) in enumerate(zip(classes, class_colours(classes), strict=True)):
        cues = [cue for cue in trace.annotations.cues if cue.label == name and cue.end_s > span_s[0]]
        bands = [(cue.onset_s, cue.duration_s) for cue in cues if cue.onset_s < span_s[1]]
        axes.broken_barh(bands, (-lane, 0.9), facecolor=colour, alpha=0.18)
        axes.plot(times_s, -lane + 0.2 + 0.7 * trace.probabilities[shown, lane], color=colour, linewidth=0.8)
        commanded = trace.held if is_resting(name) else trace.commands == lane
        axes.broken_barh(_bars(times_s, commanded[shown]), (-lane, 0.18), facecolor=colour)
    names = [name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}..." for name in classes]
    axes.set_yticks(0.45 - np.arange(len(classes)), ["".join(filter(str.isprintable, name)) for name in names])
    axes.set(xlim=span_s, ylim=(0.9 - len(classes), 0.95))
    axes.tick_params(axis="y", length=0)


def _bars(times_s: Floats, flags: Flags) -> list[tuple[float, float]]:
    """The start and the length of each run of flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).clip(max=len(flags) - 1)
    return [(start_s, end_s - start_s) for start_s, end_s in times_s[edges].reshape(-1, 2)]


def spectra(traces: Sequence[Trace], model: Model) -> str:
    """For up to three channels: each class's mean spectrum, and how far it is from the first class's."""
    layout, names = model.layout, model.decoder.channels_of(model.decoder.kind)
    channels = [name for motor in _MOTOR_CHANNELS for name in names if canonical(name) == motor] or names[:3]
    top_hz = max(min(_TOP_HZ, int(0.4 * layout.rate_hz)), 1)
    powers, targets = [], []
    for trace in traces:
        times_s, rows = periodograms(
            trace.recording.stream(model.decoder.kind).blocks(), channels, layout.rate_hz, top_hz
        )
        powers.append(rows)
        targets.append(trace.annotations.label(times_s, layout.classes)[0])
    power, target = np.concatenate(powers), np.concatenate(targets)
    cued = np.unique(target[target != UNLABELLED])
    decibels = [10 * np.log10(stats.trim_mean(power[target == number], _TRIMMED) + 1e-12) for number in cued]
    colours, frequencies_hz = class_colours(layout.classes), np.arange(1, top_hz + 1)
    with matplotlib.rc_context(_STYLE):
        figure = Figure((_WIDTH_IN, 4.6), layout="constrained")
        upper, lower = figure.subplots(2, len(channels), sharex=True, sharey="row", squeeze=False)
        for place, channel in enumerate(channels):
            for number, level in zip(cued, decibels, strict=True):
                upper[place].plot(frequencies_hz, level[place], color=colours[number])
                difference = ndimage.uniform_filter1d(level[place] - decibels[0][place], 3)
                lower[place].plot(frequencies_hz, difference, color=colours[number])
            upper[place].set_title("".join(filter(str.isprintable, canonical(channel)))[:_LONGEST_NAME])
            lower[place].set_xlabel("Frequency (Hz)")
        upper[0].set_ylabel("Power density (dB)")
        lower[0].set_ylabel("Difference (dB)")
        return _svg(figure)


def progress(scores: Sequence[tuple[datetime, float]]) -> str:
    """The share of successes in each run of a task."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure((_WIDTH_IN, 3.0), layout="constrained")
        axes, step = figure.subplots(), len(scores) // 10 + 1
        axes.plot([100 * success for _, success in scores], "o-", color=_COLOURS[0])
        axes.set_xticks(range(len(scores))[::step], [f"{date:%Y-%m-%d}" for date, _ in scores][::step])
        axes.set(ylim=(-4, 104), ylabel="Success (%)")
        return _svg(figure)


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    with warnings.catch_warnings():
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return "<svg" + text.getvalue().partition("<svg")[2]
