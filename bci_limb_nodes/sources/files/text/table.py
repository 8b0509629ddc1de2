"""Finds the table in a text file: its encoding, its separator, its header and its first row."""

import codecs
import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from statistics import median_high

from bci_limb_nodes.errors import InputError
from bci_limb_nodes.sources.files.cues import TRIGGER_NAME
from bci_limb_nodes.sources.files.text.cells import clean_text, is_word, parse_number
from bci_limb_nodes.sources.files.text.clock import DATES_S
from bci_limb_nodes.sources.files.text.exports import Export, find, recognise
from bci_limb_nodes.sources.files.units import is_other_quantity, is_unstated, microvolts_per

COMMENT_MARKS = ("#", "%", "```")
_HEAD_LINES = 200
#: Some programs write a title line or two for each channel.
_MOST_TITLES = 1000
_LONGEST_LINE = 100_000
_FORMATS = "EDF or another format that MNE reads, XDF, Biopac .acq, CSV or a ROS 2 bag"
_DECIMAL_COMMA = re.compile(r"\s*[-+\N{MINUS SIGN}]?\d+,\d+([eE][-+]?\d+)?\s*")
_DECIMAL_POINT = re.compile(r"\s*[-+\N{MINUS SIGN}]?\d*\.\d+([eE][-+]?\d+)?\s*")


class NoRowsError(InputError):
    """The file has no row of numbers."""


@dataclass(frozen=True)
class Dialect:
    """How cells are written. A space as the separator stands for any run of white space."""

    separator: str
    decimal_comma: bool = False

    def rows(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """The cells of each row. A row spans several lines where a quoted cell does."""
        if self.separator == " ":
            return (line.split() for line in lines)
        if self.separator == ", ":
            return (line.rstrip("\n").split(", ") for line in lines)
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True)

    def cells(self, line: str) -> list[str]:
        return [cell.strip() for cell in next(self.rows([line]), [])]

    def number(self, cell: str) -> float | None:
        return parse_number(cell, self.decimal_comma)

    def count_numbers(self, cells: Iterable[str]) -> int:
        return sum(number is not None and not math.isnan(number) for number in map(self.number, cells))


@dataclass(frozen=True)
class Table:
    """``names`` and ``units`` have one entry for each column, which is empty where the file does not say."""

    path: Path
    dialect: Dialect
    #: The lines above the first row, header included.
    preamble: tuple[str, ...]
    names: tuple[str, ...]
    units: tuple[str, ...]
    #: The cells of the first rows, to tell what each column holds.
    head: tuple[list[str], ...]
    export: Export

    @property
    def width(self) -> int:
        return len(self.names)

    @cached_property
    def n_filled(self) -> int:
        """The number of columns up to the last that most of the first rows reach, and that none leaves empty."""
        columns = enumerate(map(self.column, range(self.width)), 1)
        return max((number for number, cells in columns if all(cells) and 2 * len(cells) >= len(self.head)), default=0)

    def column(self, index: int) -> list[str]:
        """The first cells of a column."""
        return [row[index] for row in self.head if index < len(row)]

    def first_numbers(self, index: int) -> list[float]:
        """The numbers among the first cells of a column."""
        return [
            value
            for value in map(self.dialect.number, self.column(index))
            if value is not None and math.isfinite(value)
        ]

    def holds_dates(self, index: int) -> bool:
        """Whether a column counts from 1970, in seconds or in a smaller unit."""
        numbers = self.first_numbers(index)
        usual = median_high(numbers or [0.0])
        return usual > DATES_S[0] and sum(abs(number / usual - 1) < 1e-3 for number in numbers) > 0.8 * len(numbers)

    def is_text(self, index: int) -> bool:
        """Whether a column holds more words than numbers."""
        n_words = sum(is_word(cell, self.dialect.decimal_comma) for cell in self.column(index))
        return n_words > len(self.first_numbers(index))


def is_comment(line: str) -> bool:
    """A spreadsheet's ``#N/A`` starts a row, and not a comment."""
    return line.startswith(COMMENT_MARKS) and parse_number(re.split("[,;\t]", line)[0]) is None


def read_lines(path: Path) -> Iterator[str]:
    """The lines of a file in any Unicode encoding. Bytes that are not UTF-8 are left for ``clean_text``."""
    encoding = _encoding(path)
    with path.open(encoding=encoding, errors="surrogateescape" if encoding == "utf-8-sig" else "replace") as file:
        for line in iter(partial(file.readline, _LONGEST_LINE), ""):
            if len(line) == _LONGEST_LINE and line.strip("\0"):
                raise InputError(f"{path}: has a line of over {_LONGEST_LINE} characters. Save one sample to a line.")
            # A crash can leave a file padded with zeros.
            yield line.replace("\0", "")


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(1024)
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return encoding
    if len(re.findall(rb"[\x00-\x08\x0e-\x1a]", start.rstrip(b"\0"))) > 0.02 * len(start):
        raise InputError(f"{path}: is neither text nor a format that can be read. Export it as {_FORMATS}.")
    return "utf-8-sig"


def find_table(path: Path) -> Table:
    """Look at the first lines of a file, to learn how to read the others."""
    n_titles = sum(line[:1].isalpha() and ": " in line for line in islice(read_lines(path), _MOST_TITLES))
    lines = list(islice(read_lines(path), _HEAD_LINES + 2 * n_titles))
    export = recognise(lines)
    headings = next((i for i, line in enumerate(lines) if find(export.headings, line)), None)
    start = 0 if headings is None else headings + 1
    stop = next((i for i in range(start, len(lines)) if find(export.end, lines[i])), len(lines))
    filled = [i for i in range(start, stop) if lines[i].strip(",; \t\n") and not is_comment(lines[i])]
    late = [lines[i] for i in filled[len(filled) // 2 :]]
    from_openbci = any("%OpenBCI" in line for line in lines)
    dialect = _dialect(late, from_openbci)
    rows = {i: dialect.cells(lines[i]) for i in filled}
    if headings is None:
        first = _first_row(rows, dialect)
    else:
        first = next((i for i, row in rows.items() if dialect.count_numbers(row) or row[0][:1].isdigit()), None)
    if first is None:
        raise NoRowsError(f"{path}: has no rows of numbers. Give a recording: {_FORMATS}.")
    head = [rows[i] for i in filled if i >= first]
    if headings is None:
        names, units = _header(path, lines[:first], dialect, head)
    else:
        names = tuple(_cells(path, lines[headings], dialect))
        below = (_bare(_cells(path, lines[i], dialect), len(names)) for i in filled if i < first)
        units = next((row for row in below if any(map(_is_unit, filter(None, row)))), ("",) * len(names))
    # In place of names, pandas numbers the columns, and one version of the OpenBCI GUI writes zeros.
    if not any(names) and (
        _counts_up(head[0]) or (from_openbci and all(dialect.number(cell) == 0 for cell in head[0]))
    ):
        first, head = first + 1, head[1:]
    return Table(path, dialect, tuple(lines[:first]), names, units, tuple(head), export)


def _dialect(lines: list[str], from_openbci: bool) -> Dialect:
    # Where the comma is the decimal mark, the OpenBCI GUI tells its separator apart only by the space after it.
    if from_openbci and lines and all(_DECIMAL_COMMA.fullmatch(cell) for cell in lines[0].split(", ")[1:3] or [""]):
        return Dialect(", ", decimal_comma=True)
    for separator in "\t;, ":
        rows = [Dialect(separator).cells(line) for line in lines]
        cells = [cell for row in rows for cell in row]
        commas, points = (sum(map(bool, map(mark.fullmatch, cells))) for mark in (_DECIMAL_COMMA, _DECIMAL_POINT))
        dialect = Dialect(separator, decimal_comma=commas > points)
        if sum(len(row) > 1 and dialect.count_numbers(row) > 0 for row in rows) * 2 >= len(rows) > 0:
            return dialect
    return Dialect(",")


def _first_row(rows: dict[int, list[str]], dialect: Dialect) -> int | None:
    """The first line that is shaped like those further down, where no title or header can be."""
    late = list(rows.values())[len(rows) // 2 :]
    if not late or not (usual := median_high(map(dialect.count_numbers, late))):
        return None
    model = next(row for row in late if dialect.count_numbers(row) == usual)
    numeric = [i for i, cell in enumerate(model) if dialect.count_numbers([cell])]
    has_header = False
    for i, row in rows.items():
        words = sum(dialect.number(row[column]) is None for column in numeric if column < len(row))
        has_text_for_a_number = words > 0 and (_counts_up(row) or words * 4 > usual) and not has_header
        # Below the names, a word among numbers is a fault that must be reported, and no second header.
        has_header = has_header or (words == usual and len(row) == len(model))
        if dialect.count_numbers(row) and len(row) > numeric[-1] and not has_text_for_a_number:
            return i
    return None


def _counts_up(cells: list[str]) -> bool:
    """Whether a row only numbers the columns, as pandas does."""
    digits = [cell for cell in cells if parse_number(cell) is not None and cell]
    return len(digits) > 2 and any(digits == [str(i + first) for i in range(len(digits))] for first in (0, 1))


def _header(
    path: Path, lines: list[str], dialect: Dialect, head: list[list[str]]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names and the units in the lines just above the first row."""
    width = Counter(map(len, head)).most_common(1)[0][0]
    units = blank = ("",) * width
    for line in reversed(lines):
        cells = _cells(path, line, dialect)
        if not any(cells) or (is_comment(line) and (len(cells) != width or re.search("[:=]", line))):
            continue
        if all(map(_is_unit, _bare(cells, width))):
            units = _bare(cells, width)
        elif sum(map(bool, cells)) * 2 <= width or "title:" in line:
            break
        elif not any(cells[width:]):
            return (*cells, *blank)[:width], units
        # Some programs write the last cells of a row only where it has an event.
        elif len(cells) in map(len, head) or all(map(TRIGGER_NAME.match, filter(None, cells[width:]))):
            return tuple(cells), _bare(units, len(cells))
        else:
            raise InputError(f"{path}: its header has {len(cells)} names and its rows have {width} values. Mend it.")
    return blank, units


def _cells(path: Path, line: str, dialect: Dialect) -> list[str]:
    return [clean_text(path, cell) for cell in dialect.cells(line.lstrip("#% "))]


def _bare(cells: Sequence[str], width: int) -> tuple[str, ...]:
    """Units without their brackets, one for each column."""
    return tuple(cell.strip("[]()") for cell in (*cells, *[""] * width)[:width])


def _is_unit(cell: str) -> bool:
    return bool(microvolts_per(cell)) or is_unstated(cell) or is_other_quantity(cell)
