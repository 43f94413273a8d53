"""Station lists: the product's CSV, code_p.dat from JMA's intensity catalogue, and NIED's site list."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from . import values
from .records import JST, FormatError, Rejection
from .table import MAX_ROWS, Row, check_row_count, headless_table, read_table
from .text import decode

# The catalogue's codes look like telegram codes but name other stations, so they are kept apart.
CATALOGUE_PREFIX = "catalogue:"
_CATALOGUE_LINE = re.compile(r"\d{7}([\t,;])[^\t,;]*\1\d{4}\1\d{5}\1")
_CATALOGUE_COLUMNS = ("station", "name", "lat", "lon", "opened", "closed")
# NIED's list has no header. A line starts with a site code, a name, the position, the height and the depth.
_NIED_LINE = re.compile(r'(?m)^"?[A-Z]{3}[H\d]\d\d"?([,\t;])(?:[^,\t;]*\1)(?: *"?\d+[.,]\d+"?\1){2}')
_NIED_WITHIN_CHARACTERS = 4000


class ListedStation(NamedTuple):
    code: str
    name: str
    lat: float
    lon: float
    avs30_m_s: float | None = None
    opened_at: datetime | None = None
    closed_at: datetime | None = None
    from_catalogue: bool = False

    def was_open(self, time: datetime | None) -> bool:
        """With no time, whether it still is."""
        if time is None:
            return self.closed_at is None
        return (self.opened_at or time) <= time <= (self.closed_at or time)


def read_station_list(content: bytes) -> tuple[list[ListedStation], list[Rejection]]:
    text = decode(content)
    if line := _CATALOGUE_LINE.match(text.lstrip()):
        return _read_rows(_headless_rows(text, line[1], _CATALOGUE_COLUMNS), _catalogue_station)
    try:
        rows = read_table(text, required=["station", "lat", "lon"])
    except FormatError as error:
        if not (nied := _NIED_LINE.search(text[:_NIED_WITHIN_CHARACTERS])):
            cause = f"it is not code_p.dat or NIED's site list as published, and as a table, {error}"
            raise FormatError(cause) from None
        rows = _headless_rows(text, nied[1], ["station", "name", "lat", "lon", *[""] * 8])
    return _read_rows(rows, _table_station)


def _headless_rows(text: str, delimiter: str, columns: Sequence[str]) -> list[Row]:
    rows = list(islice(headless_table(text, delimiter, columns).rows(), MAX_ROWS + 1))
    check_row_count(len(rows))
    return rows


def _read_rows(
    rows: list[Row], read: Callable[[Row], ListedStation]
) -> tuple[list[ListedStation], list[Rejection]]:
    stations: dict[str, ListedStation] = {}
    rejected = []
    for row in rows:
        try:
            if row.fault or not row["station"]:
                raise FormatError(row.fault or "station is missing")
            station = read(row)
            if stations.setdefault(station.code, station) != station:
                raise FormatError("an earlier row gives this station differently")
        except FormatError as error:
            rejected.append(Rejection(row.number, values.shown(row["station"]), str(error), code=error.code))
    if not stations:
        raise FormatError(f"no station is usable; row {rejected[0].row}: {rejected[0].reason}")
    return list(stations.values()), rejected


def _table_station(row: Row) -> ListedStation:
    code, name = values.code("station", row["station"]), values.name(row["name"])
    return ListedStation(code, name, *values.position(row["lat"], row["lon"]), values.avs30_m_s(row["avs30"]))


def _catalogue_station(row: Row) -> ListedStation:
    lat, lon = (divmod(values.number(column, row[column], 0, 18000), 100) for column in ("lat", "lon"))
    return ListedStation(
        CATALOGUE_PREFIX + values.code("station", row["station"]),
        values.name(row["name"]),
        *values.position(f"{lat[0] + lat[1] / 60:.4f}", f"{lon[0] + lon[1] / 60:.4f}"),
        opened_at=_catalogue_time(row["opened"]),
        closed_at=_catalogue_time(row["closed"]),
        from_catalogue=True,
    )


def _catalogue_time(digits: str) -> datetime | None:
    """YYYYMMDDhhmm, with nines for the parts that are not known."""
    for pattern, length in (("%Y%m%d%H%M", 12), ("%Y%m%d", 8), ("%Y%m", 6), ("%Y", 4)):
        if not digits.startswith("9999"):
            with suppress(ValueError):
                return datetime.strptime(digits.strip()[:length], pattern).replace(tzinfo=JST)
    return None
