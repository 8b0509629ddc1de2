"""Parses the rows of a table, a few thousand at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np
from numpy.typing import NDArray

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.signals.blocks import Floats
from bci_limb_nodes.sources.files.problems import warn
from bci_limb_nodes.sources.files.text.exports import find
from bci_limb_nodes.sources.files.text.table import COMMENT_MARKS, Table, is_comment, read_lines

_CHUNK_LINES = 4096


@dataclass(frozen=True, eq=False)
class Rows:
    """The chosen columns of some rows. Both arrays have shape (n_rows, n_columns)."""

    numbers: Floats
    texts: NDArray[np.object_]


def read_rows(table: Table, numeric: Sequence[int], textual: Sequence[int]) -> Iterator[Rows]:
    """Every row of a table. A last line that was cut short is left out with a warning."""
    lines: Iterator[str] = islice(read_lines(table.path), len(table.preamble), None)
    if table.export.end:
        lines = takewhile(lambda line: not find(table.export.end, line), lines)
    line_number = len(table.preamble) + 1
    following = list(islice(lines, _CHUNK_LINES))
    while chunk := following:
        following = list(islice(lines, _CHUNK_LINES))
        if len(following) < _CHUNK_LINES:
            chunk, following = _without_cut_line(table, chunk + following, numeric), []
        rows = _parse_quickly(table, chunk, numeric, textual) or _parse(table, chunk, line_number, numeric, textual)
        if len(rows.numbers):
            yield rows
        line_number += len(chunk)


def _parse_quickly(table: Table, lines: list[str], numeric: Sequence[int], textual: Sequence[int]) -> Rows | None:
    """Parse well-formed lines with NumPy. Gives None if any of them needs a closer look."""
    separator = table.dialect.separator
    if table.dialect.decimal_comma:
        if "," in separator or any("." in line for line in lines):
            return None
        lines = [line.replace(",", ".") for line in lines]
    if not any(map(str.strip, lines)) or any(line.startswith(COMMENT_MARKS) or '"' in line for line in lines):
        return None
    types = [(str(i), "f8" if i in numeric else "O" if i in textual else "U1") for i in range(table.width)]
    try:
        parsed = np.loadtxt(lines, types, comments=None, delimiter=separator.strip(" ") or None, ndmin=1)
    except ValueError:
        return None
    numbers = np.array([parsed[str(i)] for i in numeric], np.float64).reshape(len(numeric), len(parsed))
    texts = np.array([parsed[str(i)] for i in textual], object).reshape(len(textual), len(parsed))
    if table.dialect.decimal_comma and any("." in text for text in set(texts.ravel())):
        return None
    return Rows(numbers.T, texts.T)


def _parse(table: Table, lines: list[str], first_line: int, numeric: Sequence[int], textual: Sequence[int]) -> Rows:
    numbers, texts = [], []
    for line_number, cells in enumerate(table.dialect.rows(lines), first_line):
        if _is_filler(table, cells):
            continue
        if problem := _shape_problem(table, cells):
            raise InputError(f"{table.path}: line {line_number} {problem}. Mend or delete that line.")
        cells.extend([""] * (table.width - len(cells)))
        values = [table.dialect.number(cells[i]) for i in numeric]
        if None in values:
            column = numeric[values.index(None)]
            raise InputError(
                f"{table.path}: line {line_number} has {cells[column][:40]!r} in column "
                f"{table.names[column] or column + 1}, where a number belongs. "
                "Write a plain number there, with no thousands marks, or leave the cell empty."
            )
        numbers.append(values)
        texts.append([cells[i] for i in textual])
    return Rows(
        np.array(numbers, np.float64).reshape(len(numbers), len(numeric)),
        np.array(texts, object).reshape(len(texts), len(textual)),
    )


def _is_filler(table: Table, cells: list[str]) -> bool:
    """Whether a row is blank, a comment, or the header again."""
    if not any(map(str.strip, cells)) or tuple(map(str.strip, cells)) == table.names:
        return True
    return is_comment(cells[0])


def _shape_problem(table: Table, cells: list[str]) -> str | None:
    is_long = any(map(str.strip, cells[table.width :]))
    # Some programs leave out the empty cells at the end of a row.
    is_short = len(cells) < table.n_filled and not table.export.has_own_clocks
    return f"has {len(cells)} values, and the others have {table.width}" if is_long or is_short else None


def _without_cut_line(table: Table, lines: list[str], numeric: Sequence[int]) -> list[str]:
    filled = (i for i in reversed(range(len(lines))) if not _is_filler(table, table.dialect.cells(lines[i])))
    if not (latest := list(islice(filled, 20))):
        return lines
    cells, *earlier = (table.dialect.cells(lines[i]) for i in latest)
    # A fault that the line above shares is no accident, and is reported as an error.
    is_broken = _is_broken(table, cells, numeric) and not any(_is_broken(table, row, numeric) for row in earlier[:1])
    if is_broken or (not lines[latest[0]].endswith("\n") and _ends_early(table, cells, earlier)):
        warn(table.path, f"its last line is cut short or is not a sample, and is left out: {lines[latest[0]][:40]!r}.")
        return lines[: latest[0]]
    return lines


def _is_broken(table: Table, cells: list[str], numeric: Sequence[int]) -> bool:
    numbers = (table.dialect.number(cells[i]) for i in numeric if i < len(cells))
    return bool(_shape_problem(table, cells)) or None in numbers


def _ends_early(table: Table, cells: list[str], earlier: list[list[str]]) -> bool:
    """Whether the last cell of a row looks like only the start of those above it."""
    last, above = cells[-1], [row[-1] for row in earlier]
    if not above or last in above or not all(above):
        return False
    if table.dialect.number(above[0]) is None:
        return above[0].startswith(last) or (":" in above[0] and len(last) < min(map(len, above)))
    places = {len(cell.replace(",", ".").partition(".")[2]) for cell in above}
    return not last or (len(places) == 1 and len(last.replace(",", ".").partition(".")[2]) < min(places))
