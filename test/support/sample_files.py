"""Writes the same 20 s of signal in any format, so that one test covers every reader."""

import numpy as np

from support import formats
from support.reading import noise

RATE_HZ, N_TIMES = 100, 2000
TIMES_S = np.arange(N_TIMES) / RATE_HZ
EEG = dict(zip(("C3", "C4"), noise(2, N_TIMES), strict=True))


def write_signals(path, signals=EEG, unit="uV", triggers=None):
    """Both map a name to its values. A FIF file has no choice of unit, and takes the values for microvolts."""
    triggers = triggers or {}
    columns = signals | triggers
    units = [unit] * len(signals) + [""] * len(triggers)
    values = np.array(list(columns.values()), float)
    match path.suffix:
        case ".edf" | ".bdf":
            made = [(name, row, RATE_HZ, unit) for name, row in signals.items()]
            return formats.write_edf(path, made + [(name, row, RATE_HZ, "Boolean") for name, row in triggers.items()])
        case ".fif":
            values[: len(signals)] *= 1e-6
            kinds = dict.fromkeys(signals, "eeg") | dict.fromkeys(triggers, "stim")
            return formats.write_fif(path, kinds, values, RATE_HZ)
        case ".xdf":
            return formats.write_xdf(path, [("EEG", RATE_HZ, list(zip(columns, units, strict=True)), TIMES_S, values)])
    headings = [f"{name} ({unit})" if unit else name for name, unit in zip(columns, units, strict=True)]
    return formats.write_table(path, [f"# fs = {RATE_HZ}", ",".join(headings)], values.T.tolist())


def write_events(path, events):
    """Each event is an onset, a duration and a name. XDF keeps no durations, and ``.tsv`` stands for a sidecar."""
    values = np.array(list(EEG.values()))
    match path.suffix:
        case ".edf" | ".bdf":
            return formats.write_edf(path, [(name, row, RATE_HZ, "uV") for name, row in EEG.items()], events)
        case ".fif":
            return formats.write_fif(path, dict.fromkeys(EEG, "eeg"), values * 1e-6, RATE_HZ, events)
        case ".snirf":
            stims = {name: [(onset, length) for onset, length, other in events if other == name] for *_, name in events}
            return formats.write_snirf(path, np.abs(values) + 1, TIMES_S, stims)
        case ".xdf":
            onsets_s, _, names = zip(*events, strict=True)
            return write_markers(path, ("Markers", 0, [("", "")], onsets_s, list(names)))
    formats.write_table(path.with_name(f"{path.stem}_events.tsv"), ["onset\tduration\ttrial_type"], events, "\t")
    return write_signals(path.with_suffix(".csv"))


def write_markers(path, *streams):
    """An XDF file of the signal and of further streams."""
    signal = "EEG", RATE_HZ, [(name, "uV") for name in EEG], TIMES_S, np.array(list(EEG.values()))
    return formats.write_xdf(path, [signal, *streams])


def pulses(codes, idle=0):
    """A trigger channel with 50 ms of a code at each of some times."""
    values = np.full(N_TIMES, idle)
    for onset_s, code in codes.items():
        values[onset_s * RATE_HZ :][:5] = code
    return values
