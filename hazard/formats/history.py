"""Tables that span earthquakes: their readings, and their hypocentres."""

from collections import defaultdict
from datetime import datetime, timedelta

from . import values
from .observations import read_rows
from .records import FormatError, Hypocentre, Message
from .table import STATION_HEADINGS, Row, count_lines, find_table, open_table
from .text import decode

SAME_EARTHQUAKE_WITHIN = timedelta(seconds=90)  # catalogues and telegrams round its time differently

MAX_BYTES, MAX_ROWS = 200 << 20, 5_000_000

_HEADINGS = {
    **STATION_HEADINGS,
    "event": ("event|eventid|earthquake|地震(id|番号|名)?",),
    "depth_km": (r"depth(km|\(km\))?|深さ",),
    "magnitude": ("magnitude|mj|m|マグニチュード",),
}


def read_history(content: bytes) -> dict[str, Message] | None:
    """A table of observations with an `event` column, by event. None for any other file."""
    text = decode(content, MAX_BYTES)
    if not (table := find_table(text, _HEADINGS, ["event", "intensity"])):
        return None
    if count_lines(text) > MAX_ROWS:
        raise FormatError(f"it has more than the limit of {MAX_ROWS:,} rows")
    by_event: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows():
        by_event[row["event"]].append(
            row if row["event"] or row.fault else Row(row.number, row.fields, "event is missing")
        )
    return {event: read_rows(rows) for event, rows in by_event.items()}


def read_hypocentres(content: bytes) -> list[Hypocentre]:
    """A table of `time`, `lat` and `lon`, and optionally `depth_km` and `magnitude`."""
    found = []
    for row in open_table(decode(content), _HEADINGS, ["time", "lat", "lon"]).rows():
        try:
            if row.fault:
                raise FormatError(row.fault)
            found.append(
                hypocentre_of(
                    values.time("time", row["time"]),
                    row["lat"],
                    row["lon"],
                    row["depth_km"],
                    row["magnitude"],
                )
            )
        except FormatError as error:
            raise FormatError(f"row {row.number}: {error}") from None
    return found


def hypocentre_of(time: datetime, lat: str, lon: str, depth_km: str = "", magnitude: str = "") -> Hypocentre:
    return Hypocentre(
        time,
        *values.position(lat, lon),
        values.number("depth_km", depth_km, 0, 700) if depth_km.strip() else None,
        values.number("magnitude", magnitude, 0, 10) if magnitude.strip() else None,
    )
