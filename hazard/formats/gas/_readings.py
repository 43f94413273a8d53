"""A batch from SI sensors, as a JSON list or a table."""

from collections.abc import Callable
from datetime import datetime
from functools import lru_cache, partial
from itertools import islice
from typing import Any, NamedTuple

from .. import values
from .._json import with_flags_as_text
from ..records import FormatError, Rejection
from ..shaped_rows import known_key, required_code
from ..table import (
    MAX_ROWS,
    STATION_HEADINGS,
    Headings,
    Row,
    check_row_count,
    find_columns,
    json_row,
    matching_columns,
    open_table,
)
from ..text import decode, parse_json
from ._network import REGULATOR

_HEADINGS: Headings = {
    "regulator": REGULATOR,
    "time": STATION_HEADINGS["time"],
    "si": (r"si値?(cm/?s|kine|\(kine\)|\(カイン\))?",),
    "pga": (r"(pga|最大加速度)(gal|cm/?s2|\((gal|ガル|cm/s2)\))?",),
    "liquefaction": ("(liquefaction|液状化).*", "alarm|警報"),
    "valve": ("(valve|弁).*|遮断状態",),
    "pressure_kpa": (r"((gas)?pressure|(ガス)?圧力)(kpa|\(kpa\))?",),
    "pore_pressure_kpa": (r"(pore(water)?pressure|間隙水圧)(kpa|\(kpa\))?",),
    "drill": ("drill|training|訓練",),
}
_VALVES = {"open": "open", "開": "open", "closed": "closed", "閉": "closed", "遮断": "closed"}
_OPTIONAL: dict[str, Callable[[Row], Any]] = {
    "time": lambda row: values.time("time", row["time"]),
    "pga": lambda row: values.number("pga", row["pga"], 0, 10_000),
    "liquefaction": lambda row: values.flag("liquefaction", row["liquefaction"]),
    "valve": lambda row: known_key(row, "valve", _VALVES),
    "pressure_kpa": lambda row: values.number("pressure_kpa", row["pressure_kpa"], -100, 10_000),
    "pore_pressure_kpa": lambda row: values.number(
        "pore_pressure_kpa", row["pore_pressure_kpa"], -100, 10_000
    ),
}
_MOST_HEADINGS = 100
_json_columns = lru_cache(maxsize=16)(partial(find_columns, known=_HEADINGS))


class SensorReading(NamedTuple):
    regulator: str
    si_cm_s: float
    time: datetime | None = None
    pga_gal: float | None = None
    liquefaction: bool | None = None
    valve: str | None = None  # open or closed
    pressure_kpa: float | None = None
    pore_pressure_kpa: float | None = None
    row: int = 0


class SensorBatch(NamedTuple):
    readings: list[SensorReading]
    rejected: list[Rejection]
    warnings: list[str]


def read_sensor_readings(content: bytes) -> SensorBatch:
    """A fault in any other column costs that value alone: a damaged regulator's SI matters most."""
    text = decode(content)
    if text.lstrip().startswith(("[", "{")):
        entries = parse_json(text)
        entries = entries[: MAX_ROWS + 1] if isinstance(entries, list) else [entries]
        rows = [
            json_row(number, with_flags_as_text(each), _json_columns)
            for number, each in enumerate(entries, 1)
        ]
        headings = list(dict.fromkeys(key for entry in entries if isinstance(entry, dict) for key in entry))
    else:
        table = open_table(text, _HEADINGS, ["regulator", "si"])
        rows, headings = list(islice(table.rows(), MAX_ROWS + 1)), table.headings
    check_row_count(len(rows))
    batch = SensorBatch([], [], _unused(headings[:_MOST_HEADINGS]))
    for row in rows:
        if row["drill"].strip().lower() not in ("", "0", "false", "no"):
            raise FormatError(
                f"row {row.number} says that it is a drill: post those with ?drill=1, and no such column"
            )
        try:
            batch.readings.append(_reading(row, batch.warnings))
        except FormatError as error:
            batch.rejected.append(
                Rejection(row.number, values.shown(row["regulator"]), str(error), code=error.code)
            )
    return batch


def _unused(headings: list[str]) -> list[str]:
    known = {heading: matching_columns([heading], _HEADINGS) for heading in headings if heading}
    if any(
        "si" in columns and "(m/s)" in values.plain(heading).lower() for heading, columns in known.items()
    ):
        raise FormatError("SI must be in cm/s, not m/s")
    return [
        f"the column '{values.shown(heading)}' is not used"
        for heading, columns in known.items()
        if not columns
    ]


def _reading(row: Row, warnings: list[str]) -> SensorReading:
    if row.fault:
        raise FormatError(row.fault)
    regulator, si_cm_s, optional = (
        required_code(row, "regulator"),
        values.number("si", row["si"], 0, 1000),
        [],
    )
    for column, read in _OPTIONAL.items():
        try:
            optional.append(read(row) if row[column].strip() else None)
        except FormatError as error:
            optional.append(None)
            warnings.append(f"row {row.number}: {error}; the rest of the row is used")
    return SensorReading._make([regulator, si_cm_s, *optional, row.number])
