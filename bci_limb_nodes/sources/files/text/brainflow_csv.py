"""The layout of a file from BrainFlow's ``DataFilter.write_file``, which has no header and names no board."""

import math
from functools import cache
from importlib.resources import files
from typing import Any

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Kind
from bci_limb_nodes.sources.files.channels import Channel, named_channel
from bci_limb_nodes.sources.files.text.layout import Layout
from bci_limb_nodes.sources.files.text.table import Table

#: The boards whose motion is not in g and degrees a second, by how their names begin.
_MOTION_UNITS = {"explore": {"accel": "mg", "gyro": "mdps"}, "biolistener": {"accel": "m/s2", "gyro": "rad/s"}}
#: BrainFlow passes on their sensors' raw counts, whose size it does not state.
_RAW_MOTION = ("brainalive", "shimmer3")


def is_brainflow(table: Table) -> bool:
    """Whether the columns are those of some board, with dates where that board has its clock."""
    return any(map(table.holds_dates, range(3, table.width))) and bool(_fitting(table, with_dates=True))


def brainflow_layout(table: Table, board: str | None) -> Layout:
    """With no ``board``, the number of columns must leave no doubt about it."""
    fitting = _fitting(table, with_dates=True) or _fitting(table, with_dates=False)
    choice = f"Boards with {table.width} columns: {', '.join(fitting) or 'none'}."
    if board is not None:
        name = next((name for name, each in fitting.items() if str(each["id"]) == board), board_name(board))
        main = board_layout(name, fitting[name]) if name in fitting else None
        if not (presets := [each for each in (main, _motion_preset(board, table.width)) if each]):
            raise InputError(f"{table.path}: was not written for --board {board}. {choice}")
        return min(presets, key=lambda layout: _rate_misfit(table, layout))
    first, *others = (board_layout(name, description) for name, description in fitting.items())
    if any(other != first for other in others):
        raise InputError(f"{table.path}: is a BrainFlow file that does not name its board. Give --board. {choice}")
    return first


def _rate_misfit(table: Table, layout: Layout) -> float:
    """Where two presets of a board have as many columns, only the pace of the rows tells them apart."""
    times_s = [] if layout.clock is None else table.first_numbers(layout.clock)
    length_s = times_s[-1] - times_s[0] if times_s else 0.0
    return abs(math.log(length_s * layout.rate_hz / len(times_s))) if length_s > 0 and layout.rate_hz else math.inf


def _motion_preset(board: str, width: int) -> Layout | None:
    """Many boards give their motion apart, as the auxiliary preset, which is saved to a file of its own."""
    from brainflow.board_shim import BoardShim, BrainFlowPresets

    preset = BrainFlowPresets.AUXILIARY_PRESET.value
    for name, each in describe_boards().items():
        if board_name(board) in (name, board_name(str(each["id"]))) and preset in BoardShim.get_board_presets(
            each["id"]
        ):
            description = BoardShim.get_board_descr(each["id"], preset)
            if description["num_rows"] == width and "accel_channels" in description:
                return board_layout(name, description)
    return None


def _fitting(table: Table, with_dates: bool) -> dict[str, dict[str, Any]]:
    fitting = {}
    for name, original in describe_boards().items():
        description = dict(original)
        # Early releases had no marker column at the end.
        if description.get("marker_channel") == table.width == description["num_rows"] - 1:
            description.update(marker_channel=None, num_rows=table.width)
        clock = description.get("timestamp_channel")
        if description["num_rows"] == table.width and (not with_dates or (clock and table.holds_dates(clock))):
            fitting[name] = description
    return fitting


def board_layout(name: str, description: dict[str, Any]) -> Layout:
    """The rows that BrainFlow gives for a board, live and in a file."""
    # Most boards list the same inputs as EEG, EMG and EOG.
    kinds: tuple[Kind, ...] = ("eog", "emg", "eeg")
    kind_of_row = {row: kind for kind in kinds for row in description.get(f"{kind}_channels", ())}
    names = dict(zip(description.get("eeg_channels", ()), description.get("eeg_names", "").split(","), strict=False))
    channels = [
        Channel(names.get(row) or f"EXG Channel {number}", kind_of_row[row], row)
        for number, row in enumerate(sorted(kind_of_row))
    ]
    return Layout(
        channels + _motion_channels(name, description),
        float(description["sampling_rate"]),
        counter=description.get("package_num_channel"),
        is_ganglion=name in ("ganglion", "ganglion_native"),
        clock=description.get("timestamp_channel"),
        markers=tuple(filter(None, [description.get("marker_channel")])),
    )


def _motion_channels(name: str, description: dict[str, Any]) -> list[Channel]:
    units = _MOTION_UNITS.get(name.partition("_")[0], {})
    return [
        Channel(f"{sensor}_{axis} counts", "misc", row)
        if name in _RAW_MOTION
        else named_channel(f"{sensor}_{axis}", row, units.get(sensor, ""))
        for sensor in ("accel", "gyro")
        for axis, row in zip("xyz", description.get(f"{sensor}_channels", ()), strict=False)
    ]


def board_name(text: str) -> str:
    return text.lower().replace("-", "_").removesuffix("_board")


@cache
def describe_boards() -> dict[str, dict[str, Any]]:
    from brainflow import board_shim

    board_shim.files = lambda _: files("brainflow")
    board_shim.BoardShim.disable_board_logger()
    return {
        board_name(board.name): board_shim.BoardShim.get_board_descr(board.value) | {"id": board.value}
        for board in board_shim.BoardIds
        if board.value >= -1
    }
