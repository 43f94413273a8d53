"""A generated country of three towns in a row. It stands in for the starter data, which would take 170 MB."""

import json
import lzma
from pathlib import Path
from typing import Any, NamedTuple

from shapely import box
from shapely.geometry import mapping

SOUTH, NORTH = 35.70, 35.75
TOWN_WIDTH_DEG = 0.1


class Town(NamedTuple):
    code: str
    name: str
    name_en: str
    west: float
    population: int

    @property
    def centre(self) -> tuple[float, float]:
        return (SOUTH + NORTH) / 2, round(self.west + TOWN_WIDTH_DEG / 2, 3)


WEST = Town("13201", "生成西市", "Generated West City", 139.6, 90_000)
MIDDLE = Town("13202", "生成中市", "Generated Middle City", 139.7, 40_000)
EAST = Town("12203", "生成東市", "Generated East City", 139.8, 20_000)
TOWNS = (WEST, MIDDLE, EAST)


def rectangle(west: float, south: float, east: float, north: float) -> dict[str, Any]:
    return mapping(box(*(round(edge, 4) for edge in (west, south, east, north))))


def write_starter_data(fixtures: Path) -> None:
    """Replaces the places in a copy of `fixtures/`. Its curves, questions, sources and zones stay."""
    regions = [
        _region({"code": "13", "name": "生成西県", "name_en": "Generated West"}, WEST.west, 2),
        _region({"code": "12", "name": "生成東県", "name_en": "Generated East"}, EAST.west, 1),
        *(_region(town._asdict(), town.west, 1) for town in TOWNS),
    ]
    elevation = {"north": 37, "west": 139, "cells_per_degree": 1, "elevation_m": [[60, 5], [30, 10]]}
    tables = {
        "localities": ["code,municipality,name", *(f"{t.code},{t.code},{t.name}" for t in TOWNS)],
        "towns": ["locality,town,lat,lon", *(f"{t.code},本町,{t.centre[0]},{t.centre[1]}" for t in TOWNS)],
        "postal": ["code,locality,town", *(f"{t.code}00,{t.code},本町" for t in TOWNS)],
    }
    texts = {f"{name}.csv": "\n".join(lines) for name, lines in tables.items()}
    texts["regions.geojson"] = json.dumps({"type": "FeatureCollection", "features": regions})
    texts["elevation.json"] = json.dumps(elevation)
    for name, text in texts.items():
        (fixtures / f"{name}.xz").write_bytes(lzma.compress(text.encode()))
    layers = json.loads((fixtures / "layers.json").read_bytes())
    label = {"provenance": "assumed", "source": "Generated for tests.", "source_ja": "試験用の生成データ。"}
    (fixtures / "layers.json").write_text(json.dumps([layer | label for layer in layers]))


def _region(properties: dict[str, Any], west: float, town_count: int) -> dict[str, Any]:
    outline = rectangle(west, SOUTH, west + town_count * TOWN_WIDTH_DEG, NORTH)
    geometry = {"type": "MultiPolygon", "coordinates": [outline["coordinates"]]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}
