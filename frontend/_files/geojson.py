"""Features as RFC 7946 GeoJSON, a batch at a time."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import shapely

from .features import Features

GEOJSON = "application/geo+json"

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


def geojson(batches: Iterable[Features], members: dict[str, Any]) -> Iterator[bytes]:
    """`members` stand beside the features, and before them."""
    yield (_encode({"type": "FeatureCollection", **members})[:-1] + ',"features":[').encode()
    separator = "\n"
    for batch in filter(len, batches):
        yield (separator + ",\n".join(feature_objects(batch))).encode()
        separator = ",\n"
    yield b"\n]}\n"


def feature_objects(features: Features) -> Iterator[str]:
    geometries = shapely.to_geojson(shapely.orient_polygons(features.geometries))
    for identifier, geometry, row in zip(features.ids, geometries, features.rows(), strict=True):
        start = _encode({"type": "Feature", "id": identifier, "properties": row})[:-1]
        yield f'{start},"geometry":{geometry or "null"}}}'
