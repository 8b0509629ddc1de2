"""The layout of the text files of the OpenBCI GUI.

Versions 1 to 4 have no header: a counter, the electrodes, three auxiliary values and up to two clocks.
Later ones write BrainFlow's columns, mostly with names.
"""

import re

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.sources.files.channels import named_channel
from bci_limb_nodes.sources.files.text.exports import PLAIN
from bci_limb_nodes.sources.files.text.headings import columns_called, holds_acceleration, stated_rate_hz
from bci_limb_nodes.sources.files.text.layout import Layout
from bci_limb_nodes.sources.files.text.table import Table


def is_openbci(table: Table) -> bool:
    return "%OpenBCI" in "".join(table.preamble) or "exg channel 0" in map(str.lower, table.names)


def openbci_layout(table: Table) -> Layout:
    names = [name.lower() for name in table.names]
    electrodes = [i for i, name in enumerate(names) if name.startswith("exg channel")]
    dates = [i for i in range(table.width) if table.holds_dates(i)]
    labels, markers = columns_called(names, PLAIN.label), columns_called(names, PLAIN.marker)
    clocks = dates + [i for i in range(table.width) if table.is_text(i) and i not in labels + markers]
    if electrodes:
        electrodes.sort(key=lambda i: (len(names[i]), names[i]))
        accel = sorted((i for i, name in enumerate(names) if name.startswith("accel channel")), key=names.__getitem__)
    else:
        n_values = min(clocks, default=table.width) - 1
        electrodes = list(range(1, 1 + _count_electrodes(table, n_values)))
        accel = list(range(1 + len(electrodes), 1 + n_values))[:3]
        if not all(holds_acceleration(table, i) for i in accel):
            accel = []
    # BrainFlow's marker comes right after its clock, even where the header only calls it Other.
    markers += [i + 1 for i in dates[:1] if i + 1 < table.width and i + 1 not in clocks + labels + markers]
    return Layout(
        [named_channel(f"EXG Channel {number}", i) for number, i in enumerate(electrodes)]
        + [named_channel(f"accel_{axis}", i) for axis, i in zip("xyz", accel, strict=False)],
        stated_rate_hz(table),
        counter=names.index("sample index") if "sample index" in names else 0,
        is_ganglion=len(electrodes) == 4 and "wifi" not in "".join(table.preamble).lower(),
        clock=next(iter(clocks), None),
        label=next(iter(labels), None),
        markers=tuple(markers),
    )


def _count_electrodes(table: Table, n_values: int) -> int:
    stated = re.search(r"Number of channels\D{1,4}(\d+)", "".join(table.preamble))
    if stated is None:
        return next((count for count in (16, 8, 4) if count <= n_values), n_values)
    if int(stated[1]) > n_values:
        raise InputError(f"{table.path}: states {stated[1]} channels, but its rows hold {n_values}. Mend that line.")
    return int(stated[1])
