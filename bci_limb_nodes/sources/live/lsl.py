"""One stream of the Lab Streaming Layer: ``lsl:NAME``."""

import time
from collections.abc import Callable, Generator, Iterator
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.signals.limits import MAX_CHANNELS, check_limits
from bci_limb_nodes.sources.files.cues import code_label
from bci_limb_nodes.sources.files.lsl_description import Description
from bci_limb_nodes.sources.live.link import Connection
from bci_limb_nodes.sources.live.lsl_metadata import stream_track
from bci_limb_nodes.sources.live.source import LiveSource
from bci_limb_nodes.sources.live.stamps import foreign_offset_s
from bci_limb_nodes.sources.live.tracks import Chunk, Track
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.source import Source

SEARCH_S = 5.0
#: After the first match, the time that a second stream of the same name has to show itself.
_RIVAL_S = 0.7
_ANSWER_S = 10.0
_BUFFER_S = 10
_PULL_SAMPLES = 1024
#: Only some of a stream's channels may be used: NIRx sends two of haemoglobin for every two of light.
_MOST_ROWS = 4 * MAX_CHANNELS


def open_lsl(argument: str, options: ReadOptions) -> Source:
    """Start to connect to the stream that has this name or source id."""
    if not argument:
        raise InputError("lsl: names no stream. Write lsl:NAME, such as lsl:EmotivDataStream-EEG.")
    name = f"lsl:{argument}"
    try:
        pylsl = import_module("pylsl")
    except (ImportError, OSError, RuntimeError) as error:
        raise InputError(
            f"{name}: the library liblsl cannot be loaded. pip installs it with pylsl on some systems only. "
            "Get it from https://github.com/sccn/liblsl/releases, and set PYLSL_LIB to the path of liblsl.so."
        ) from error
    return LiveSource(name, partial(_connect, pylsl, argument, options, []))


def _connect(pylsl: ModuleType, wanted: str, options: ReadOptions, senders: list[str]) -> Connection:
    """``senders`` outlasts the connection, and gets the one that was found first. No other is taken after that."""
    name = f"lsl:{wanted}"
    found = yield from _search(pylsl, wanted, senders)
    senders[:] = [_sender(found)]
    # An inlet takes memory by rate and width.
    check_limits(name, found.channel_count() if found.channel_count() > _MOST_ROWS else 1, found.nominal_srate() or 1)
    # LSL's own recovery would hide the loss, and would not notice channels with new labels.
    inlet = pylsl.StreamInlet(found, max_buflen=_BUFFER_S, recover=False, as_numpy=True)
    try:
        stream = _describe(pylsl, (yield from _awaited(pylsl, inlet.info)))
        track = None if stream.is_markers else stream_track(name, stream, options)
        yield from _awaited(pylsl, inlet.open_stream)
        yield from _awaited(pylsl, inlet.time_correction)
        if track is None:
            yield [Cue(time.monotonic(), 0.0, "")]
        while True:
            correction_s = yield from _awaited(pylsl, inlet.time_correction)
            offset_s = correction_s + time.monotonic() - pylsl.local_clock()
            yield _cues(inlet, stream.marker_row, offset_s) if track is None else _chunks(inlet, track, offset_s)
    except pylsl.util.LostError:
        raise InputError(f"{name}: the stream has gone. Check the program that sends it.") from None
    except pylsl.util.TimeoutError:
        raise InputError(
            f"{name}: was found on {found.hostname()}, but does not answer. Let LSL through that computer's firewall."
        ) from None
    finally:
        inlet.close_stream()


def _search(pylsl: ModuleType, wanted: str, senders: list[str]) -> Generator[None, None, Any]:
    resolver, deadline_s = pylsl.ContinuousResolver(), time.monotonic() + SEARCH_S
    while True:
        seen = resolver.results()
        named = [each for each in seen if wanted in (each.name(), each.source_id())]
        matches = [each for each in named if not senders or _sender(each) in senders]
        if matches:
            deadline_s = min(deadline_s, time.monotonic() + _RIVAL_S)
        if time.monotonic() > deadline_s:
            break
        yield None
    if len(matches) > 1:
        rivals = ", ".join(sorted(map(_sender, matches)))
        raise InputError(f"lsl:{wanted}: fits {len(matches)} streams ({rivals}). Give the source id of one instead.")
    if named and not matches:
        raise InputError(
            f"lsl:{wanted}: now comes from another device ({_sender(named[0])}, not {senders[0]}), which is not read. "
            "If that is the wearer's, start the run again."
        )
    if not matches:
        others = ", ".join(sorted({each.name() for each in seen})) or "none"
        raise InputError(
            f"lsl:{wanted}: no stream has this name. Start its outlet, and check the network. Streams seen: {others}."
        )
    return matches[0]


def _sender(info: Any) -> str:
    """Some programs give every headset the same source id, so the computer counts too."""
    return f"{info.source_id() or 'no id'} on {info.hostname()}"


def _awaited(pylsl: ModuleType, request: Callable[..., Any]) -> Generator[None, None, Any]:
    """liblsl goes on with a request after a timeout, so it can be asked again, and given up at any moment."""
    deadline_s = time.monotonic() + _ANSWER_S
    while True:
        try:
            return request(timeout=0.05)
        except pylsl.util.TimeoutError:
            if time.monotonic() > deadline_s:
                raise
        yield None


def _describe(pylsl: ModuleType, info: Any) -> Description:
    described = (each for each in _children(info.desc().child("channels")) if each.name() == "channel")
    entries = [{field.name(): field.child_value().strip() for field in _children(each)} for each in described]
    entries = [*entries, *[{}] * info.channel_count()][: info.channel_count()]
    return Description(
        info.name(), info.type(), info.nominal_srate(), info.channel_format() == pylsl.cf_string, entries
    )


def _children(element: Any) -> Iterator[Any]:
    child = element.first_child()
    while not child.empty():
        yield child
        child = child.next_sibling()


def _chunks(inlet: Any, track: Track, offset_s: float) -> list[Chunk | Cue]:
    pulled = [inlet.pull_chunk(max_samples=_PULL_SAMPLES)]
    while len(pulled[-1][1]) == _PULL_SAMPLES:
        pulled.append(inlet.pull_chunk(max_samples=_PULL_SAMPLES))
    values, stamps_s = (np.concatenate(parts, dtype=np.float64) for parts in zip(*pulled, strict=True))
    return [Chunk(track, values.T, stamps_s, offset_s, time.monotonic())] if len(stamps_s) else []


def _cues(inlet: Any, row: int, offset_s: float) -> list[Chunk | Cue]:
    values, stamps_s = inlet.pull_chunk(max_samples=_PULL_SAMPLES)
    now_s = time.monotonic()
    ages_s = np.nan_to_num(now_s - offset_s - stamps_s, posinf=0.0, neginf=0.0).tolist()
    return [
        Cue(now_s - (age_s - foreign_offset_s(age_s)), 0.0, _label(value))
        for age_s, value in zip(ages_s, values[:, row], strict=True)
    ]


def _label(value: bytes | float) -> str:
    if not isinstance(value, bytes):
        return code_label(value)
    try:
        text = value.decode()
    except UnicodeDecodeError:
        text = value.decode("cp1252", "replace")
    return text.replace("\0", "").strip()
