"""The product's own observation format, as CSV or as a JSON list."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from hazard.science.fujimoto_midorikawa import intensity_from_pgv

from . import values
from .records import FormatError, Message, Reading, Rejection
from .table import Row, check_row_count, find_columns, json_row, read_table
from .text import JsonNumber

_AMBIGUOUS = ("5", "6")


def read_csv(text: str) -> Message:
    try:
        rows = read_table(text, required=["intensity"])
    except FormatError as error:
        try:
            rows = read_table(text, required=["pgv"])
        except FormatError:
            raise error from None
    return read_rows(rows)


def read_json(entries: list[Any]) -> Message:
    check_row_count(len(entries))
    return read_rows([json_row(number, entry, _json_columns) for number, entry in enumerate(entries, 1)])


_json_columns = lru_cache(maxsize=16)(find_columns)


def read_rows(rows: Sequence[Row]) -> Message:
    rows = [_with_class(row) if row["class"] and not row["intensity"].strip() else row for row in rows]
    among_classes = _holds_classes(rows)
    readings, rejected = [], []
    for row in rows:
        try:
            readings.append(_reading(row, among_classes))
        except FormatError as error:
            station, name = values.shown(row["station"] or row["name"]), values.name(row["name"])
            lat, lon = (None, None) if row.fault else values.position_if_any(row["lat"], row["lon"])
            intensity = None if row.fault else values.intensity_if_any(row["intensity"])
            rejected.append(Rejection(row.number, station, str(error), name, lat, lon, intensity, error.code))
    return Message(tuple(readings), tuple(rejected))


def _with_class(row: Row) -> Row:
    """For a table with both 計測震度 and 震度, where the first is blank."""
    return replace(row, fields={**row.fields, "intensity": row["class"]})


def _holds_classes(rows: Sequence[Row]) -> bool:
    """Whether a bare 5 or 6 here could be a class. Among decimals it is a 5.0 that lost its ".0"."""
    has_decimals = has_whole_text = False
    for row in rows:
        spelling = values.plain(row["intensity"])
        try:
            _, precision = values.intensity(spelling)
        except FormatError:
            continue
        if precision == "measured":
            has_decimals |= "." in spelling
        elif not spelling.isdigit():
            return True
        else:
            has_whole_text |= not isinstance(row["intensity"], JsonNumber)
    return has_whole_text and not has_decimals


def _reading(row: Row, among_classes: bool) -> Reading:
    if row.fault:
        raise FormatError(row.fault)
    pgv_cm_s = values.number("pgv", row["pgv"], 0.001, 1000) if row["pgv"].strip() else None
    if pgv_cm_s and not row["intensity"].strip():
        intensity, precision = values.intensity(f"{intensity_from_pgv(pgv_cm_s):.2f}")
    else:
        intensity, precision = values.intensity(row["intensity"])
    spelling = values.plain(row["intensity"])
    bare = spelling.removeprefix("震度").strip()
    if bare in _AMBIGUOUS and (among_classes or bare != spelling):
        raise FormatError(
            f"intensity {bare} among classes is ambiguous: write {bare}-, {bare}+ or {bare}.0",
            code="bad_intensity",
        )
    has_position = row["lat"].strip() or row["lon"].strip()
    lat, lon = values.position(row["lat"], row["lon"]) if has_position else (None, None)
    name = values.name(row["name"])
    station = values.code("station", row["station"]) or name or (f"{lat},{lon}" if has_position else "")
    if not station:
        raise FormatError("the row has no station, name or position")
    return Reading(
        station=station,
        intensity=intensity,
        precision=precision,
        time=values.time("time", row["time"]) if row["time"].strip() else None,
        lat=lat,
        lon=lon,
        name=name,
        pgv_cm_s=pgv_cm_s,
        avs30_m_s=values.avs30_m_s(row["avs30"]),
        row=row.number,
    )
