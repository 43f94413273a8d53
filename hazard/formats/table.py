"""The one reader of delimited tables."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from .records import FormatError
from .values import plain, shown

MAX_ROWS = 100_000  # Japan has about 4,400 intensity stations

# Every column that a table may have, with its headings in order of preference.
_HEADINGS = {
    "station": ("station", "stationcode", "stationid", "code", "観測点コード", "観測点番号", "観測点"),
    "name": ("name", "stationname", "観測点名", "観測点名称", "名称"),
    "lat": ("lat", "latitude", "緯度"),
    "lon": ("lon", "lng", "long", "longitude", "経度"),
    "intensity": ("計測震度", "intensity", "震度", "震度階級"),
    "time": ("time", "datetime", "時刻", "日時"),
    "pgv": ("pgv", "最大速度"),
    "avs30": ("avs30", "vs30"),
}
_IGNORED_IN_HEADINGS = re.compile(r"[\s_-]|\((deg|degrees|度|°|cm/s|m/s)\)")
_DELIMITERS = ",\t;|"
_MAX_LINES_ABOVE_HEADER, _MAX_LINES_IN_ROW = 50, 20
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+")


@dataclass(frozen=True)
class Row:
    """A row's text by column. `fault` says why the row cannot be trusted, if it cannot."""

    number: int
    fields: Mapping[str, str]
    fault: str = ""

    def __getitem__(self, column: str) -> str:
        return self.fields.get(column, "")


def read_table(text: str, required: Sequence[str]) -> list[Row]:
    """The rows under the first line that names every required column. Rows are numbered as file lines."""
    for delimiter in _DELIMITERS:
        header = _find_header(text, delimiter, required)
        if header:
            rows = list(islice(_rows_below(text, delimiter, *header), MAX_ROWS + 1))
            check_row_count(len(rows))
            return rows
    first_line = shown(text.strip().splitlines()[0])
    raise FormatError(f"no header row names the columns {', '.join(required)}; it starts '{first_line}'")


def check_row_count(count: int) -> None:
    if not count:
        raise FormatError("it has no rows")
    if count > MAX_ROWS:
        raise FormatError(f"it has more than the limit of {MAX_ROWS:,} rows")


def find_columns(headings: Iterable[str]) -> dict[str, int]:
    """Where each known column is among the headings."""
    keys = [_IGNORED_IN_HEADINGS.sub("", plain(heading).lower()) for heading in headings]
    columns = {}
    for column, spellings in _HEADINGS.items():
        spelling = next((spelling for spelling in spellings if spelling in keys), None)
        if spelling:
            if keys.count(spelling) > 1:
                raise FormatError(f"two columns are named {spelling}")
            columns[column] = keys.index(spelling)
    return columns


def _find_header(text: str, delimiter: str, required: Sequence[str]) -> tuple[int, list[str]] | None:
    for number, line in enumerate(islice(io.StringIO(text, newline=""), _MAX_LINES_ABOVE_HEADER), 1):
        try:
            headings = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            continue
        if set(required) <= find_columns(headings).keys():
            return number, headings
    return None


def _rows_below(text: str, delimiter: str, header_number: int, headings: list[str]) -> Iterator[Row]:
    columns, lines = find_columns(headings), list(io.StringIO(text, newline=""))
    last_read = header_number
    while last_read < len(lines):
        number = last_read + 1
        cells, line_count = _split(lines[last_read : last_read + _MAX_LINES_IN_ROW], delimiter, len(headings))
        last_read += line_count or 1
        if line_count and (cells == headings or not any(cell.strip() for cell in cells)):
            continue
        fields = {column: cells[index].strip() for column, index in columns.items() if index < len(cells)}
        if delimiter == ";":
            fields = {k: v.replace(",", ".") if _DECIMAL_COMMA.fullmatch(v) else v for k, v in fields.items()}
        fault = ""
        if not line_count:
            fault = "a quote is not closed, or a field is far too long"
        elif any(cell.strip() for cell in cells[len(headings) :]):
            fault = f"the row has {len(cells)} fields and the header has {len(headings)}"
        yield Row(number, fields, fault)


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
