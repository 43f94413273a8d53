"""A batch of liquid levels, as a JSON list or a table."""

from collections.abc import Hashable
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from .. import values
from ..records import FormatError, Rejection
from ..shaped_rows import required_code
from ..table import MAX_ROWS, STATION_HEADINGS, Headings, Row, open_table
from ..text import decode
from ._columns import LEVELS, SITE, TANK, level_text, refuse_repeat
from ._lists import json_rows

_HEADINGS: Headings = {
    "site": SITE,
    "tank": TANK,
    **LEVELS,
    "time": (*STATION_HEADINGS["time"], "(level|measured|observed)at|timestamp|(測定|計測)(日時|時刻)"),
}
_LEVEL_RANGE_M = (0, 60)


class LevelUpdate(NamedTuple):
    site: str
    tank: str
    level_m: float
    time: datetime | None = None
    row: int = 0


def read_levels(content: bytes) -> tuple[list[LevelUpdate], list[Rejection]]:
    """A bad row costs only itself, so that one broken gauge does not leave every other level stale."""
    text = decode(content)
    rows = json_rows(text, _HEADINGS)
    if rows is None:
        rows = list(islice(open_table(text, _HEADINGS, ["site", "tank", "level_m"]).rows(), MAX_ROWS + 1))
    if not 0 < len(rows) <= MAX_ROWS:
        raise FormatError(f"it has more than the limit of {MAX_ROWS:,} rows" if rows else "it has no rows")
    updates, rejected, first_rows = [], [], dict[Hashable, int]()
    for row in rows:
        try:
            update = _update(row)
            what = f"the level of tank {update.tank} at that time"
            refuse_repeat(first_rows, (update.site, update.tank, update.time), row, what)
            updates.append(update)
        except FormatError as error:
            rejected.append(Rejection(row.number, values.shown(row["tank"]), str(error), code=error.code))
    return updates, rejected


def _update(row: Row) -> LevelUpdate:
    if row.fault:
        raise FormatError(row.fault)
    return LevelUpdate(
        required_code(row, "site"),
        required_code(row, "tank"),
        values.number("level_m", level_text(row), *_LEVEL_RANGE_M),
        values.time("time", row["time"]) if row["time"].strip() else None,
        row.number,
    )
