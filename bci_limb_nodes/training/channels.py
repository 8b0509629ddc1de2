"""Chooses the channels and the rate that a decoder is trained at."""

import warnings
from collections.abc import Sequence

from bci_limb_nodes.decoding.decoder import Decoder, Layout
from bci_limb_nodes.errors import InputError, InputWarning
from bci_limb_nodes.signals.blocks import Kind
from bci_limb_nodes.signals.channels import canonical, shared_channels
from bci_limb_nodes.signals.quality import stream_quality
from bci_limb_nodes.sources.recording import Recording

_DEAD = ("flat", "railed", "missing")


def choose_layout(decoder: type[Decoder], recordings: Sequence[Recording], classes: Sequence[str]) -> Layout:
    chosen = [(name, kind) for kind in decoder.kinds() for name in _channels(decoder, kind, recordings)]
    rate_hz = max(_slowest_hz(decoder, kind, recordings) for kind in decoder.kinds())
    kinds = tuple(kind for _, kind in chosen) if decoder.other_kinds else ()
    return Layout(tuple(name for name, _ in chosen), decoder.choose_rate(rate_hz), tuple(classes), kinds)


def _slowest_hz(decoder: type[Decoder], kind: Kind, recordings: Sequence[Recording]) -> float:
    slowest = min(recordings, key=lambda recording: recording.stream(kind).info.rate_hz)
    rate_hz = slowest.stream(kind).info.rate_hz
    if kind == decoder.kind and rate_hz < decoder.min_rate_hz:
        raise InputError(
            f"{slowest.name}: {rate_hz:g} Hz is too slow for this decoder. "
            f"Record at {decoder.min_rate_hz:g} Hz or more."
        )
    return float(rate_hz)


def unmarked(kind: Kind, channels: Sequence[str], recordings: Sequence[Recording]) -> list[str]:
    """The channels that no recording marks as bad."""
    marked = {canonical(name) for recording in recordings for name in recording.stream(kind).bad}
    if left_out := [name for name in channels if canonical(name) in marked]:
        if len(left_out) == len(channels):
            raise InputError(f"Every {kind} channel is marked bad in some recording. Leave that recording out.")
        _warn(f"Channels that are marked bad are left out: {', '.join(left_out)}.")
    return [name for name in channels if name not in left_out]


def _channels(decoder: type[Decoder], kind: Kind, recordings: Sequence[Recording]) -> list[str]:
    streams = [recording.stream(kind) for recording in recordings]
    channels = shared_channels([stream.info.channels for stream in streams])
    if not channels:
        raise InputError("The recordings have no channel in common. Use one headset, or give --channel-names.")
    everywhere = {canonical(name) for name in channels}
    if partial := sorted({canonical(name) for stream in streams for name in stream.info.channels} - everywhere):
        _warn(f"Channels that some recordings lack are left out: {', '.join(partial)}.")
    channels = unmarked(kind, channels, recordings)
    if decoder.guarded:
        qualities = [stream_quality(stream.info, stream.blocks()) for stream in streams]
        dead = [{canonical(name) for name in quality if quality[name] in _DEAD} for quality in qualities]
        # A decoder that can spare channels still learns from the runs in which they worked.
        unusable = set.intersection(*dead) if decoder.spare_channels else set.union(*dead)
        channels = [name for name in channels if canonical(name) not in unusable]
        if not channels:
            raise InputError(
                f"{', '.join(recording.name for recording in recordings)}: every channel is flat, railed or missing. "
                "Check with 'bci-limb inspect'."
            )
        if unusable:
            _warn(f"Channels that are flat, railed or missing are left out: {', '.join(sorted(unusable))}.")
    return decoder.choose_channels(channels) if kind == decoder.kind else channels


def _warn(text: str) -> None:
    warnings.warn(text, InputWarning, stacklevel=3)
