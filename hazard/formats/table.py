"""The one reader of tables, whether they are delimited text or a workbook's sheet."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from ._headings import STATION_HEADINGS, Headings, find_columns, matching_columns
from ._workbooks import sheets_of
from .records import FormatError, SeveralSheetsError
from .values import shown

__all__ = [
    "MAX_ROWS",
    "STATION_HEADINGS",
    "Headings",
    "Row",
    "Table",
    "check_row_count",
    "count_lines",
    "find_columns",
    "find_table",
    "headless_table",
    "json_row",
    "matching_columns",
    "open_table",
    "read_table",
]

MAX_ROWS = 100_000  # Japan has about 4,400 intensity stations

_DELIMITERS = ",\t;|"
_MAX_LINES_ABOVE_HEADER, _MAX_LINES_IN_ROW = 50, 20
_PIECE_CHARACTERS, _SHORT_LINE_CHARACTERS = 1 << 20, 1000
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+")
_LINE_END = re.compile(r"\r\n?|\n|\Z")


@dataclass(frozen=True)
class Row:
    """A row's text by column. `fault` says why the row cannot be trusted, if it cannot."""

    number: int
    fields: Mapping[str, str]
    fault: str = ""
    is_short: bool = False  # it has fewer cells than the header

    def __getitem__(self, column: str) -> str:
        return self.fields.get(column, "")


@dataclass(frozen=True)
class Table:
    """A header, and the lines of `text[start:end]`, which are read only as they are asked for."""

    text: str = field(repr=False)
    delimiter: str
    headings: list[str]
    columns: dict[str, int]
    above: list[list[str]]  # the title rows
    start: int
    end: int
    first_number: int

    def rows(self) -> Iterator[Row]:
        """Numbered as file lines, without empty rows and repeats of the header."""
        for piece in self.pieces():
            for number, cells, is_whole in piece._cells():
                yield self._row(number, cells, is_whole)

    def pieces(self) -> Iterator["Table"]:
        """The table a megabyte at a time, so that a large one is never in memory twice."""
        start, number = self.start, self.first_number
        while start < self.end:
            end = self._end_of_line(start + _PIECE_CHARACTERS)
            for _ in range(_MAX_LINES_IN_ROW):
                if self.text.count('"', start, end) % 2:  # it may be inside a cell
                    end = self._end_of_line(end)
            yield replace(self, start=start, end=end, first_number=number)
            start, number = end, number + count_lines(self.text[start:end])

    def lines(self) -> list[str]:
        return list(io.StringIO(self.text[self.start : self.end], newline=""))

    def _end_of_line(self, position: int) -> int:
        found = _LINE_END.search(self.text, min(position, self.end), self.end)
        return found.end() if found else self.end

    def _cells(self) -> Iterator[tuple[int, list[str], bool]]:
        lines, index = self.lines(), 0
        while index < len(lines):
            line, number = lines[index], self.first_number + index
            if '"' in line or len(line) > _SHORT_LINE_CHARACTERS:
                cells, taken = _split(lines[index : index + _MAX_LINES_IN_ROW], self.delimiter, self.width)
            else:
                cells, taken = line.split(self.delimiter), 1
            index += taken or 1
            cells = [cell.strip() for cell in cells]
            if not taken or (any(cells) and cells != self.headings):
                yield number, cells, bool(taken)

    @property
    def width(self) -> int:
        return len(self.headings)

    def _row(self, number: int, cells: list[str], is_whole: bool) -> Row:
        fields = {column: cells[index] for column, index in self.columns.items() if index < len(cells)}
        if self.delimiter == ";":
            fields = {k: v.replace(",", ".") if _DECIMAL_COMMA.fullmatch(v) else v for k, v in fields.items()}
        if not is_whole:
            return Row(number, fields, "a quote is not closed, or a field is far too long")
        if any(cells[self.width :]):
            return Row(number, fields, f"the row has {len(cells)} fields and the header has {self.width}")
        return Row(number, fields, is_short=len(cells) < self.width)


def read_table(text: str, required: Sequence[str]) -> list[Row]:
    """The rows of stations or readings under the first line that names every required column."""
    rows = list(islice(open_table(text, STATION_HEADINGS, required).rows(), MAX_ROWS + 1))
    check_row_count(len(rows))
    return rows


def open_table(text: str, headings: Headings, required: Sequence[str]) -> Table:
    table = find_table(text, headings, required)
    if not table:
        first_line = shown(text[:_PIECE_CHARACTERS].strip().partition("\n")[0].partition("\r")[0])
        raise FormatError(f"no header row names the columns {', '.join(required)}; it starts '{first_line}'")
    return table


def find_table(text: str, headings: Headings, required: Sequence[str]) -> Table | None:
    """Under the first line that names every required column. In a workbook, one sheet only may have it."""
    sheets = sheets_of(text)
    found = {name: table for name, sheet in sheets.items() if (table := _find(sheet, headings, required))}
    if len(found) > 1:
        raise SeveralSheetsError([shown(name) for name in found])
    return next(iter(found.values()), None)


def headless_table(text: str, delimiter: str, headings: Sequence[str]) -> Table:
    """For a published file with no header. A heading is the column's name, or empty."""
    columns = {heading: index for index, heading in enumerate(headings) if heading}
    return Table(text, delimiter, list(headings), columns, [], 0, len(text), 1)


def json_row(number: int, entry: Any, columns_of: Callable[[tuple[str, ...]], dict[str, int]]) -> Row:
    """An object from `parse_json`, whose keys are headings."""
    if not isinstance(entry, dict):
        return Row(number, {}, "the entry is not an object")
    try:
        columns, entry_values = columns_of(tuple(entry)), list(entry.values())
    except FormatError as error:
        return Row(number, {}, str(error))
    fields = {column: entry_values[index] for column, index in columns.items()}
    unusable = [column for column, value in fields.items() if not isinstance(value, str | None)]
    fault = f"{unusable[0]} must be a number or a string" if unusable else ""
    return Row(number, {column: value for column, value in fields.items() if isinstance(value, str)}, fault)


def check_row_count(count: int) -> None:
    if not count:
        raise FormatError("it has no rows")
    if count > MAX_ROWS:
        raise FormatError(
            f"it has more than the limit of {MAX_ROWS:,} rows, far more than one earthquake gives"
        )


def count_lines(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n")


def _find(text: str, known: Headings, required: Sequence[str]) -> Table | None:
    lines = list(islice(io.StringIO(text[:_PIECE_CHARACTERS], newline=""), _MAX_LINES_ABOVE_HEADER))
    found, needed = [], {column: patterns for column, patterns in known.items() if column in required}
    for delimiter in _DELIMITERS:
        above: list[list[str]] = []
        for index in range(len(lines)):
            headings, taken = _as_a_header(lines[index:], delimiter)
            if set(required) <= matching_columns(headings, needed).keys():
                last = index + taken
                columns, start = find_columns(headings, known), sum(map(len, lines[:last]))
                found.append(Table(text, delimiter, headings, columns, above, start, len(text), last + 1))
                break
            above.append(_split_alone(lines[index], delimiter))
    return max(found, key=lambda table: len(table.columns), default=None)


def _as_a_header(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """The headings that start on the first line, and how many lines they take.

    A spreadsheet's heading often holds a line break. A stray quote is known by the cells that it swallows.
    """
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    with suppress(csv.Error):
        cells = next(reader)
        if not any(delimiter in cell and count_lines(cell) for cell in cells):
            return [cell.strip() for cell in cells], reader.line_num
    return _split_alone(lines[0], delimiter), 1


def _split_alone(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return []


def _split(lines: list[str], delimiter: str, width: int) -> tuple[list[str], int]:
    """The first row's cells and how many lines it takes, which is 0 if it is broken.

    A quoted cell may hold line breaks, but a stray quote must spoil its own row and swallow no others.
    """
    reader = csv.reader([*lines, "", ""], delimiter=delimiter, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        return [], 0
    swallows_a_row = any(line.count(delimiter) >= width - 1 for line in lines[1 : reader.line_num - 1])
    if reader.line_num > 1 and (reader.line_num > len(lines) or len(cells) != width or swallows_a_row):
        return [cell.partition(delimiter)[0] for cell in cells], 0
    return cells, reader.line_num
