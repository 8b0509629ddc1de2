"""Any board that BrainFlow drives: ``brainflow:BOARD[:WHERE]``."""

import multiprocessing
import multiprocessing.connection
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Cue
from bci_limb_nodes.sources.files.channels import Channel
from bci_limb_nodes.sources.files.text.brainflow_csv import board_layout
from bci_limb_nodes.sources.live.board_spec import BOARDS, BoardSpec, parse_board
from bci_limb_nodes.sources.live.link import Connection
from bci_limb_nodes.sources.live.source import LiveSource
from bci_limb_nodes.sources.live.tracks import Chunk, Counter, Track, usable_tracks
from bci_limb_nodes.sources.options import ReadOptions
from bci_limb_nodes.sources.source import Source

_GANGLION = {"samples_per_packet": 2, "cycle": 100}
_COUNTERS = {
    "synthetic": {"cycle": 256},
    "cyton": {"cycle": 256},
    "cyton_daisy": {"packets_per_sample": 2, "cycle": 256},
    "ganglion": _GANGLION,
    "ganglion_native": _GANGLION,
}
#: These put triggers in their first "other" row. BrainFlow's marker row holds only what its caller inserts.
_WITH_TRIGGERS = ("ant_neuro", "crown", "notion")
#: With no address, BrainFlow takes the first of these that it finds by radio or on the network.
_SEARCHED_FOR = (
    "aavaa", "brainalive", "brainbit", "callibri", "crown", "cyton_daisy_wifi", "cyton_wifi", "emotibit", "explore",
    "galea", "ganglion", "gforce", "muse", "notion", "ntl_wifi", "ob5000", "synchroni", "unicorn",
)  # fmt: skip
_ADDRESSES = ("mac_address", "serial_number", "ip_address")
_NAMELESS = "A new search could find another person's. Start the run again, with the board's address or serial number."
_REMEDIES = {
    "INVALID_ARGUMENTS_ERROR": "Say where the board is, as in brainflow:cyton:/dev/ttyUSB0, and check the settings.",
    "UNSUPPORTED_BOARD_ERROR": "This build of BrainFlow cannot drive it. Use its maker's LSL outlet.",
    "UNABLE_TO_OPEN_PORT_ERROR": "Check the port or address, and close other programs that use the board.",
}
_REMEDY = "Check that the board is switched on, in range and not in use by another program."
#: On top of the board's own ``timeout``. The slowest boards search for 15 s.
_CONNECT_S = 60.0
#: BrainFlow tells the board to stop once the next burst has come.
_STOP_S = 0.7


def open_brainflow(argument: str, options: ReadOptions) -> Source:
    """Start to connect to a board, such as ``synthetic``, ``2:/dev/ttyUSB0`` or ``muse_2:Muse-41D2``."""
    spec = parse_board(argument)
    spec.check_paths()
    return LiveSource(spec.name, partial(_connect, spec, options), _NAMELESS if is_nameless(spec) else "")


def is_nameless(spec: BoardSpec) -> bool:
    """Whether the spec fits any board of its make that is in range. BrainFlow does not tell which one it took."""
    return spec.board.startswith(_SEARCHED_FOR) and not any(map(spec.settings.get, _ADDRESSES))


def board_tracks(spec: BoardSpec, presets: Mapping[int, dict[str, Any]], options: ReadOptions) -> dict[int, Track]:
    """A track for each preset that adds a kind of signal. Channels are named as in the board's files."""
    tracks: dict[int, Track] = {}
    for preset, description in presets.items():
        layout = board_layout(spec.layout, description)
        optical = enumerate(description.get("optical_channels", ()), 1)
        offered = [*layout.channels, *(Channel(f"Optical {number}", "nirs", row) for number, row in optical)]
        taken = {channel.kind for track in tracks.values() for channel in track.channels}
        if channels := tuple(channel for channel in offered if channel.kind not in taken):
            counter = None if layout.counter is None else Counter(layout.counter, **_COUNTERS.get(spec.layout, {}))
            triggers = description.get("other_channels", ())[:1] if spec.layout.startswith(_WITH_TRIGGERS) else ()
            tracks[preset] = Track(channels, float(description["sampling_rate"]), counter, tuple(triggers))
    return dict(zip(tracks, usable_tracks(spec.name, list(tracks.values()), options.channel_names), strict=True))


def _connect(spec: BoardSpec, options: ReadOptions) -> Connection:
    spec.check_paths()
    deadline_s = time.monotonic() + _CONNECT_S + int(spec.settings.get("timeout", 0))
    with _board_process(spec) as pipe:
        while not pipe.poll():
            if time.monotonic() > deadline_s:
                raise InputError(f"{spec.name}: the board does not answer. {_REMEDY}")
            yield None
        presets = _receive(spec, pipe)
        tracks = board_tracks(spec, presets, options)
        while True:
            chunks: list[Chunk | Cue] = []
            while pipe.poll():
                preset, rows = _receive(spec, pipe)
                if preset in tracks:
                    stamps_s, now_s = rows[presets[preset]["timestamp_channel"]], time.monotonic()
                    chunks.append(Chunk(tracks[preset], rows, stamps_s, now_s - time.time(), now_s))
            yield chunks


@contextmanager
def _board_process(spec: BoardSpec) -> Iterator[multiprocessing.connection.Connection]:
    ours, theirs = multiprocessing.Pipe()
    with theirs:
        ours.send((BOARDS[spec.board], spec.settings))
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.board_process", str(theirs.fileno())],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            # Ctrl-C must not end it before it has stopped the board.
            process_group=0,
        )
    try:
        yield ours
    finally:
        ours.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_STOP_S)
        process.kill()
        process.wait()


def _receive(spec: BoardSpec, pipe: multiprocessing.connection.Connection) -> Any:
    try:
        message = pipe.recv()
    except (EOFError, OSError) as error:
        raise InputError(f"{spec.name}: BrainFlow has crashed. {_REMEDY}") from error
    if isinstance(message, str):
        cause = message.removesuffix("_ERROR").replace("_", " ").lower()
        raise InputError(f"{spec.name}: BrainFlow cannot read the board ({cause}). {_REMEDIES.get(message, _REMEDY)}")
    return message
