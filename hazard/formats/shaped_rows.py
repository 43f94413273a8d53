"""A table, a GeoJSON file and a shapefile, all as rows that may have a shape."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from . import values
from ._features import SHAPEFILE_SIGNATURE, check_in_japan, geojson_features, shapefile_features
from ._whole_lists import read_all_or_refuse
from .records import FormatError
from .table import STATION_HEADINGS, Headings, Row, find_columns, json_row, open_table
from .text import decode

MAX_BYTES, MAX_ROWS = 500 << 20, 10_000_000

HEADINGS: Headings = {
    "lat": STATION_HEADINGS["lat"],
    "lon": STATION_HEADINGS["lon"],
    "geometry": ("geometry|wkt|geom|形状",),
}
_Record = TypeVar("_Record")


class File(NamedTuple):
    content: bytes
    read_companion: Callable[[str], bytes | None] = lambda _: None  # a shapefile's other parts, by suffix


def read_records(
    file: File,
    headings: Headings,
    required: Sequence[str],
    read: Callable[[Row, shapely.Geometry | None], _Record],
) -> list[_Record]:
    """One bad row refuses the file, since a list with a hole in it would give wrong advice."""

    def read_with_shape(row: Row, geometry: shapely.Geometry | None) -> _Record:
        return read(row, _checked(geometry or _from_wkt(row["geometry"])))

    return read_all_or_refuse(_rows(file, {**HEADINGS, **headings}, required), read_with_shape, MAX_ROWS)


def required_code(row: Row, column: str) -> str:
    if not (code := values.code(column, row[column])):
        raise FormatError(f"{column} is missing")
    return code


def optional_number(row: Row, column: str, lowest: float, highest: float) -> float | None:
    return values.number(column, row[column], lowest, highest) if row[column].strip() else None


def known_key(row: Row, column: str, known: dict[str, str]) -> str:
    """`known` gives the key for each of its names, as `spelling_of` has them."""
    if key := known.get(spelling_of(row[column])):
        return key
    cause = f"'{values.shown(row[column])}' is unknown" if row[column].strip() else "is missing"
    raise FormatError(f"{column} {cause}: it must be one of {', '.join(dict.fromkeys(known.values()))}")


@lru_cache(maxsize=256)
def spelling_of(name: str) -> str:
    return re.sub(r"[\s_-]", "", values.plain(name).lower())


def point_of(row: Row, geometry: shapely.Geometry | None) -> tuple[float, float]:
    if geometry is None:
        return values.position(row["lat"], row["lon"])
    if not isinstance(geometry, shapely.Point):
        raise FormatError(f"its shape is a {geometry.geom_type}, and must be a point")
    return geometry.y, geometry.x


def polygons_of(geometry: shapely.Geometry | None) -> shapely.MultiPolygon:
    if not isinstance(geometry, shapely.Polygon | shapely.MultiPolygon):
        raise FormatError("it has no polygon: give GeoJSON, a shapefile, or a geometry column of WKT")
    if not geometry.is_valid:
        raise FormatError(f"its polygon is not valid: {shapely.is_valid_reason(geometry)}")
    return shapely.MultiPolygon(list(shapely.get_parts(geometry)))


def _rows(
    file: File, headings: Headings, required: Sequence[str]
) -> Iterator[tuple[str, Row, shapely.Geometry | None]]:
    if file.content.startswith(SHAPEFILE_SIGNATURE):
        features = shapefile_features(*file)
    elif re.match(r"\s*{", text := decode(file.content, MAX_BYTES)):
        features = geojson_features(text)
    else:
        yield from (("row", row, None) for row in open_table(text, headings, required).rows())
        return
    columns_of = lru_cache(maxsize=16)(partial(find_columns, known=headings))
    for number, (properties, geometry) in enumerate(features, 1):
        texts = {
            key: str(each) if isinstance(each, int | float) else each for key, each in properties.items()
        }
        row = json_row(number, texts, columns_of)
        is_shape = isinstance(geometry, shapely.Geometry)
        yield "feature", row if is_shape else Row(number, {}, "it has no shape"), geometry


def _from_wkt(text: str) -> shapely.Geometry | None:
    if not text.strip():
        return None
    # Collections are of no use here, and GEOS recurses into them without limit.
    if re.match(r"(?i)\s*(multi)?(point|linestring|polygon)\b", text):
        with np.errstate(all="ignore"):
            if (geometry := shapely.from_wkt(text.encode(errors="replace"), on_invalid="ignore")) is not None:
                return shapely.force_2d(geometry)
    raise FormatError(f"geometry '{values.shown(text)}' is not a point, a line or a polygon in WKT")


def _checked(geometry: shapely.Geometry | None) -> shapely.Geometry | None:
    if geometry is not None:
        if geometry.is_empty:
            raise FormatError("its shape is empty")
        check_in_japan(geometry)
    return geometry
