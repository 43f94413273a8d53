"""Usage: python -m tools.starter DOWNLOAD_FOLDER"""

import csv
import io
import json
import lzma
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from shapely.geometry import mapping

import fixtures
from hazard.formats.names import station_key

from . import population, regions, seismic_areas
from .regions import Area
from .sources import Sources

_ALTITUDE_NORTH, _ALTITUDE_SOUTH, _ALTITUDE_WEST, _ALTITUDE_EAST = 47, 20, 122, 155


def main(download_folder: Path) -> None:
    sources = Sources(download_folder)
    municipalities = regions.municipalities(sources)
    population.assign(municipalities, sources.places())
    prefectures = regions.prefectures(sources, municipalities)
    _write("regions.geojson.xz", _as_geojson(prefectures + municipalities))
    localities = list(_localities(sources, municipalities))
    _write("localities.csv.xz", _as_csv(("code", "municipality", "name"), localities))
    towns = _towns(sources, prefectures, localities)
    _write("towns.csv.xz", _as_csv(("locality", "town", "lat", "lon"), sorted(towns)))
    _write("postal.csv.xz", _as_csv(("code", "locality", "town"), sorted(sources.postal_codes())))
    _write("areas.csv.xz", _as_csv(("area", "municipality"), seismic_areas.members(sources, municipalities)))
    _write("elevation.json.xz", _elevation(sources))


def _localities(sources: Sources, municipalities: list[Area]) -> Iterator[tuple[str, str, str]]:
    """Every municipality, and every ward of a designated city."""
    codes = {area.code for area in municipalities}
    yield from ((area.code, area.code, area.name) for area in municipalities)
    for code, (_, name) in sorted(sources.postal_cities().items()):
        if code not in codes:
            city = next(m for m in municipalities if m.code[:2] == code[:2] and name.startswith(m.name))
            yield code, city.code, name


def _towns(
    sources: Sources, prefectures: list[Area], localities: list[tuple[str, str, str]]
) -> Iterator[tuple[str, str, str, str]]:
    prefecture_codes = {area.name: area.code for area in prefectures}
    by_postal_name = {
        (prefecture, station_key(name)): code for code, (prefecture, name) in sources.postal_cities().items()
    }
    for prefecture, city, points in sources.towns():
        # The fallback takes islands that Japan Post names differently, and wards since abolished.
        code = by_postal_name.get((prefecture, station_key(city))) or next(
            code
            for code, _, name in localities
            if code[:2] == prefecture_codes[prefecture] and city.startswith(name)
        )
        for point in points:
            if point["lat"] and point["lng"]:
                yield code, point["town"], f"{point['lat']:.4f}", f"{point['lng']:.4f}"


def _elevation(sources: Sources) -> str:
    rows = slice((90 - _ALTITUDE_NORTH) * 12, (90 - _ALTITUDE_SOUTH) * 12)
    cols = slice((180 + _ALTITUDE_WEST) * 12, (180 + _ALTITUDE_EAST) * 12)
    levels = sources.altitude()[rows, cols].astype(int)
    metres = np.where(levels == 255, 0, 28 * levels - 450).clip(min=0)
    grid = {"north": _ALTITUDE_NORTH, "west": _ALTITUDE_WEST, "cells_per_degree": 12}
    return json.dumps({**grid, "elevation_m": metres.tolist()})


def _as_geojson(areas: list[Area]) -> str:
    features = [
        {
            "type": "Feature",
            "properties": {"code": area.code, "name": area.name, "name_en": area.name_en}
            | ({"population": area.population} if len(area.code) == 5 else {}),
            "geometry": mapping(area.boundary),
        }
        for area in areas
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def _as_csv(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def _write(name: str, text: str) -> None:
    (fixtures.FOLDER / name).write_bytes(lzma.compress(text.encode(), preset=9))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))
