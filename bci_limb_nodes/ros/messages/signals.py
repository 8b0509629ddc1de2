"""Converts between the core's values and ROS messages."""

import array
import math
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time

from bci_limb import msg
from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Block, Cue, Kind, StreamInfo
from bci_limb_nodes.signals.limits import check_limits


def block_message(block: Block, stamp: Time) -> msg.SampleBlock:
    message, info = msg.SampleBlock(), block.info
    message.header.stamp = stamp
    message.channels = list(info.channels)
    message.unit = info.unit
    message.rate_hz = float(info.rate_hz)
    message.start_s = float(info.start_s)
    message.optodes = array.array("f", [value for pair in info.optodes for value in pair])
    set_samples(message, block)
    return message


def set_samples(message: msg.SampleBlock, block: Block) -> None:
    """Make a message that of another block of the same stream."""
    message.first_index = int(block.first_index)
    message.samples = array.array("f", np.asarray(block.samples.T, np.float32).tobytes())


def message_block(message: msg.SampleBlock, kind: Kind) -> Block:
    """Raises ``InputError`` for a message that makes no sense."""
    n_channels = len(message.channels)
    check_limits(f"The topic {kind}", n_channels, message.rate_hz)
    if len(message.samples) % n_channels or len(message.optodes) % 6 or not math.isfinite(message.start_s):
        raise InputError(
            f"The topic {kind}: a block's values do not fit its {n_channels} channels. Check its publisher."
        )
    if message.unit in ("V", "mV") and kind != "nirs":
        raise InputError(f"The topic {kind}: its unit is {message.unit}. Publish microvolts, with the unit uV.")
    optodes = tuple(tuple(message.optodes[place : place + 6]) for place in range(0, len(message.optodes), 6))
    info = StreamInfo(kind, tuple(message.channels), message.rate_hz, message.unit, message.start_s, optodes)
    return Block(info, message.first_index, np.frombuffer(message.samples, np.float32).reshape(-1, n_channels).T)


def message_cue(message: msg.Cue) -> Cue:
    return Cue(message.onset_s, message.duration_s, message.label)


def cue_message(cue: Cue, stamp: Time) -> msg.Cue:
    message = msg.Cue(label=cue.label, onset_s=float(cue.onset_s), duration_s=float(cue.duration_s))
    message.header.stamp = stamp
    return message


def nanoseconds(stamp: Time) -> int:
    return int(stamp.sec * 10**9 + stamp.nanosec)


def sent_s(receipt: Mapping[str, Any]) -> float:
    """When a message was sent, on its sender's calendar clock. Now, if the middleware does not tell."""
    return float(receipt["source_timestamp"] or time.time_ns()) / 1e9


def stamp_at(time_ns: int) -> Time:
    seconds, rest = divmod(max(time_ns, 0), 10**9)
    return Time(sec=seconds, nanosec=rest)


def set_stamp(message: Any, time_ns: int) -> None:
    stamp = message.header.stamp
    stamp.sec, stamp.nanosec = divmod(max(time_ns, 0), 10**9)
