"""What the firmware does on its own, spoken to without the driver, and the host's parser of its replies."""

import random
import struct
from dataclasses import replace

import pytest
import serial

from bci_limb_nodes.hardware.drivers.arduino.protocol import (
    BoardState,
    Channel,
    Kind,
    Message,
    Status,
    StatusReader,
    encode,
    layout_payload,
    set_payload,
)
from bci_limb_nodes.hardware.drivers.serial_line import DeviceError
from support.board import JITTER_US
from support.line_damage import damage

SERVO = Channel(Kind.SERVO, 3, lowest=1200, highest=1800, rest=1500, slew=50)
MOTOR = replace(SERVO, kind=Kind.MOTOR, pin=4)
VALVES = Channel(Kind.VALVE_PAIR, 14, 15)


class Terminal:
    def __init__(self, port, board):
        self._board = board
        self.port, self._reader, self._sequence = port, StatusReader(), 0

    def ask(self, message, payload=b"", before=b"", **header):
        self._sequence = self._sequence % 255 + 1
        self.port.write(before + encode(message, self._sequence, payload, **header))
        return self._board.until(self._reply)

    def configure(self, *channels):
        return self.ask(Message.CONFIGURE, layout_payload(channels))

    def set(self, *targets, **options):
        return self.ask(Message.SET, set_payload(self.ask(Message.POLL).permit, targets), **options)

    def _reply(self):
        statuses = self._reader.feed(self.port.read(4096))
        return next((status for status in statuses if status and status.sequence == self._sequence), None)


@pytest.fixture
def terminal(board):
    board.run(0.01)
    with serial.Serial(board.port, timeout=0) as port:
        yield Terminal(port, board)


def test_the_example_in_the_docs_is_answered_byte_for_byte(board, terminal):
    terminal.port.write(bytes.fromhex("c0 01 01 07 b8 7a c0"))
    board.run(0.01)
    terminal.port.timeout = 10  # The kernel passes on a pseudo-terminal's bytes in its own time.
    assert terminal.port.read(14) == bytes.fromhex("c0 01 80 07 00 00 00 04 00 00 00 3c 27 c0")


def test_targets_beyond_the_limits_are_clipped(board, terminal):
    terminal.configure(SERVO, MOTOR)
    for target, limit_us in ((32767, 1800), (-32768, 1200)):
        board.until(lambda target=target, limit_us=limit_us: terminal.set(target, target).levels == (limit_us,) * 2)
    board.wait(0.05)
    for pin in (3, 4):
        widths_us = [pulse.width_us for pulse in board.pulses(pin)]
        assert (min(widths_us), max(widths_us)) == pytest.approx((1200, 1800), abs=JITTER_US)


def test_a_full_board_gives_the_shortest_and_the_longest_pulses(board, terminal):
    servos = [replace(SERVO, pin=pin, lowest=400, highest=2500) for pin in range(3, 11)]
    valves = [Channel(Kind.SINGLE_VALVE, pin) for pin in (11, 12, *range(14, 20))]
    widths_us = [2500, 2500, 400, 2499, 2490, 400, 1000, 2000]
    terminal.configure(*servos, *valves)
    terminal.set(*widths_us, *[1] * 8)
    board.wait(0.1)
    assert [board.pulse_us(servo.pin) for servo in servos] == pytest.approx(widths_us, abs=JITTER_US)
    assert all(board.is_high(valve.pin) for valve in valves)


def test_polls_do_not_feed_the_watchdog_and_a_late_command_restarts_nothing(board, terminal):
    terminal.configure(VALVES)
    permit = terminal.set(1).permit
    board.until(lambda: terminal.ask(Message.POLL).state is BoardState.HALTED_BY_WATCHDOG)
    assert terminal.ask(Message.SET, set_payload(permit, [1])).levels == (0,)
    board.wait(0.01)
    opened, closed = board.edges(14)
    assert closed.board_s - opened.board_s == pytest.approx(0.2, abs=0.003)


def test_three_damaged_frames_halt_the_board_but_two_do_not(terminal):
    terminal.configure(VALVES)
    frame = b"\xc0noise\xc0"
    assert terminal.set(1, before=2 * frame).state is BoardState.RUNNING
    status = terminal.set(1, before=frame)
    assert status.state is BoardState.HALTED_BY_NOISE and status.levels == (0,)


def test_bad_layouts_are_refused(board, terminal):
    layouts = [
        *([replace(SERVO, pin=pin)] for pin in (0, 1, 2, 13, 20, 255)),
        *([replace(SERVO, **change)] for change in ({"lowest": 399}, {"highest": 2501}, {"slew": 0}, {"kind": 9})),
        [replace(MOTOR, rest=1000)],
        [replace(VALVES, rest=1)],
        [replace(VALVES, reverse_pin=14)],
        [SERVO, SERVO],
        [replace(SERVO, pin=pin) for pin in range(3, 12)],
    ]
    for layout in layouts:
        assert terminal.configure(SERVO).state is BoardState.HALTED_BY_HOST
        assert terminal.configure(*layout).state is BoardState.UNCONFIGURED, layout
        assert terminal.set(1500).state is BoardState.UNCONFIGURED
    assert not board.edges(3)


def test_another_version_or_a_switch_cannot_open_a_valve(board, terminal):
    terminal.configure(VALVES)
    assert terminal.set(1, version=2).state is not BoardState.RUNNING
    for pin in (14, 15, 13, 200):
        terminal.ask(Message.SWITCH, bytes((pin, 1)))
    assert not any(board.edges(pin) for pin in range(3, 20))


def test_damaged_commands_move_nothing(board, terminal):
    rng = random.Random(3)
    terminal.configure(SERVO, MOTOR, VALVES)
    for _ in range(60):
        permit, stream = terminal.ask(Message.POLL).permit, b""
        for _ in range(8):
            frame = encode(Message.SET, 0, set_payload(permit, [rng.randint(1200, 1800), 1800, 1]))[1:-1]
            if frame not in (damaged := damage(frame, rng)):
                stream += b"\xc0" + damaged
        assert terminal.ask(Message.POLL, before=stream).levels == (0, 1500, 0)
    assert not any(board.edges(pin) for pin in range(3, 20))
    assert terminal.set(1500, 1500, 1).state is BoardState.RUNNING


def test_intact_frames_of_nonsense_break_no_limit(board, terminal):
    rng, started_s = random.Random(4), board.now_s
    status = terminal.configure(SERVO, VALVES)
    for _ in range(150):
        message = rng.choice([0, Message.POLL, *[Message.SET] * 6, Message.HALT, Message.STATUS, 255])
        status = terminal.ask(message, bytes([status.permit]) + rng.randbytes(rng.choice([4, 4, 4, 0, 3, 5, 159])))
    board.wait(0.01)
    widths_us = [pulse.width_us for pulse in board.pulses(3, started_s)]
    assert min(widths_us) > 1200 - JITTER_US and max(widths_us) < 1800 + JITTER_US
    edges = sorted(board.edges(14) + board.edges(15), key=lambda edge: edge.board_s)
    assert len(edges) > 10 and all(edge.high == (index % 2 == 0) for index, edge in enumerate(edges))


def random_status(rng):
    awkward = [0, 0xC0, 0xDB, 0xDC, 0xDD, 0xDBC0 - 0x10000, 1500]
    levels = tuple(rng.choices(awkward, k=rng.randint(0, 16)))
    status = Status(
        rng.randrange(256), rng.choice(list(BoardState)), rng.randrange(256), False, rng.getrandbits(20), levels
    )
    payload = struct.pack(f"<BBBI{len(levels)}h", status.state, status.permit, 0, status.high_pins, *levels)
    return status, encode(Message.STATUS, status.sequence, payload)


def test_the_host_drops_a_damaged_status_and_reads_the_next_in_any_chunks():
    rng, reader = random.Random(5), StatusReader()
    for _ in range(5000):
        (first, first_frame), (second, second_frame) = random_status(rng), random_status(rng)
        stream = damage(first_frame, rng) + second_frame
        cut = rng.randrange(len(stream))
        statuses = [status for status in reader.feed(stream[:cut]) + reader.feed(stream[cut:]) if status]
        assert statuses in ([second], [first, second])


def test_the_host_survives_any_payload_with_a_good_checksum():
    rng = random.Random(6)
    for size in range(60):
        payload = bytes([rng.randrange(8)] * bool(size)) + rng.randbytes(max(size - 1, 0))
        (status,) = StatusReader().feed(encode(Message.STATUS, 0, payload))
        assert (status is not None) == (size >= 7 and size % 2 == 1 and payload[0] < 6)


def test_firmware_of_another_version_is_named():
    with pytest.raises(DeviceError, match="speaks protocol 2, not 1"):
        StatusReader().feed(encode(Message.STATUS, 0, version=2))
