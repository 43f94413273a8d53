"""USGS ShakeMap's stationlist.json. Its `intensity` is MMI, so only its PGV is used."""

from dataclasses import replace
from typing import Any

from . import observations, values
from .records import FormatError, Message
from .table import check_row_count
from .text import text_at

_NO_VALUE = ("", "null", "nan")


def is_station_list(document: dict[str, Any]) -> bool:
    return document.get("type") == "FeatureCollection" and isinstance(document.get("features"), list)


def read_json(document: dict[str, Any]) -> Message:
    features = document["features"]
    check_row_count(len(features))
    if not any(
        text_at(feature, "properties", key) for feature in features for key in ("station_type", "pgv")
    ):
        raise FormatError(
            "the GeoJSON is not ShakeMap's stationlist.json: no feature has a station_type or a pgv"
        )
    message = observations.read_json(list(map(_as_observation, features)))
    rejected = (replace(r, reason=_why_unused(features[r.row - 1]) or r.reason) for r in message.rejected)
    return Message(message.readings, tuple(rejected))


def _as_observation(feature: Any) -> dict[str, str]:
    geometry = feature.get("geometry") if isinstance(feature, dict) else None
    position = geometry.get("coordinates") if isinstance(geometry, dict) else None
    lon, lat = position[:2] if isinstance(position, list) and len(position) > 1 else ("", "")
    return {
        "station": text_at(feature, "id") or text_at(feature, "properties", "code"),
        "name": text_at(feature, "properties", "name"),
        "lat": lat,
        "lon": lon,
        "pgv": "" if _why_unused(feature) else text_at(feature, "properties", "pgv"),
    }


def _why_unused(feature: Any) -> str:
    if text_at(feature, "properties", "station_type") == "macroseismic":
        return "it is a felt report, whose PGV is converted from MMI and was not recorded"
    if values.plain(text_at(feature, "properties", "pgv")).lower() in _NO_VALUE:
        return "it has no PGV, and its intensity is MMI, not JMA's"
    return ""
