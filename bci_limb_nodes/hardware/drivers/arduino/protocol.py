"""The host's half of ``firmware/protocol.h`` and ``firmware/link.c``."""

import struct
from binascii import crc_hqx
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from enum import IntEnum

from bci_limb_nodes.hardware.drivers.serial_line import DeviceError

VERSION = 1
BAUD = 115_200
NO_PIN = 0xFF
ADC_STEPS = 1024
#: As the target of a single valve, leaves it as it is.
KEEP = -1

_END, _ESCAPE, _ESCAPED_END, _ESCAPED_ESCAPE = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"
_CRC_START, _CRC_BYTES, _HEADER_BYTES = 0xFFFF, 2, 3
_LONGEST_FRAME_BYTES = 512
_SLOT_S = 0.0025
_CHANNEL = struct.Struct("<BBBhhhB")
_STATUS = struct.Struct("<BBBBBBI")


class Message(IntEnum):
    POLL = 1
    CONFIGURE = 2
    SET = 3
    HALT = 4
    SWITCH = 5
    SENSE = 6
    BLINK = 7
    STATUS = 0x80


class Kind(IntEnum):
    SERVO = 1
    MOTOR = 2
    VALVE_PAIR = 3
    SINGLE_VALVE = 4


class BoardState(IntEnum):
    UNCONFIGURED = 0
    RUNNING = 1
    HALTED_BY_HOST = 2
    HALTED_BY_WATCHDOG = 3
    HALTED_BY_NOISE = 4
    HALTED_BY_BUTTON = 5
    HALTED_BY_OVERLOAD = 6


@dataclass(frozen=True)
class Channel:
    """One joint's pins and limits. The defaults are those of a valve."""

    kind: Kind
    pin: int
    reverse_pin: int = NO_PIN
    lowest: int = -1
    highest: int = 1
    rest: int = 0
    slew: int = 0


@dataclass(frozen=True)
class Status:
    sequence: int
    state: BoardState
    permit: int
    button_open: bool
    high_pins: int
    #: One for each channel, and then the reading of each current sensor.
    levels: tuple[int, ...]


def layout_payload(channels: Sequence[Channel]) -> bytes:
    return b"".join(_CHANNEL.pack(*astuple(channel)) for channel in channels)


def sense_payload(sensors: Sequence[tuple[int, int, int, int]]) -> bytes:
    """Each is a channel's index, an analog input, its reading with no effort, and how far that may change."""
    return b"".join(struct.pack("<BBhh", *sensor) for sensor in sensors)


def blink_payload(frequencies_hz: Mapping[int, float]) -> bytes:
    """The frequency of each pin."""
    return b"".join(struct.pack("<BH", pin, round(hz * _SLOT_S * 2**16)) for pin, hz in frequencies_hz.items())


def set_payload(permit: int, targets: Sequence[int]) -> bytes:
    return struct.pack(f"<B{len(targets)}h", permit, *targets)


def encode(message: int, sequence: int, payload: bytes = b"", version: int = VERSION) -> bytes:
    body = bytes((version, message, sequence)) + payload
    body += crc_hqx(body, _CRC_START).to_bytes(_CRC_BYTES, "big")
    return _END + body.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END) + _END


class StatusReader:
    """Cuts a stream into frames, however it is chunked."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[Status | None]:
        """One item for each frame that ends in ``data``: None if it is damaged."""
        *frames, unfinished = (self._unfinished + data).split(_END)
        self._unfinished = unfinished[:_LONGEST_FRAME_BYTES]
        return [_decode(frame) for frame in frames if frame]


def _decode(frame: bytes) -> Status | None:
    if frame.count(_ESCAPE) != frame.count(_ESCAPED_END) + frame.count(_ESCAPED_ESCAPE):
        return None
    body = frame.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)
    if len(body) < _HEADER_BYTES + _CRC_BYTES or crc_hqx(body, _CRC_START) or body[1] != Message.STATUS:
        return None
    if body[0] != VERSION:
        raise DeviceError(f"speaks protocol {body[0]}, not {VERSION}. Flash the firmware of this release")
    n_levels, odd = divmod(len(body) - _STATUS.size - _CRC_BYTES, 2)
    if n_levels < 0 or odd:
        return None
    _, _, sequence, state, permit, button_open, high_pins = _STATUS.unpack_from(body)
    if state >= len(BoardState):
        return None
    levels = struct.unpack_from(f"<{n_levels}h", body, _STATUS.size)
    return Status(sequence, BoardState(state), permit, bool(button_open), high_pins, levels)
