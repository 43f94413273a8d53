"""Boundaries and names for a base map that needs no other host."""

import gzip
import json
from functools import lru_cache

import shapely
from django.contrib.gis.db.models.functions import AsWKB

from hazard.inventory.models import Dataset, Municipality, Prefecture

# The model, and the detail to keep in degrees.
LEVELS = {"prefectures": (Prefecture, 0.002), "municipalities": (Municipality, 0.0005)}


@lru_cache(maxsize=len(LEVELS))
def gzipped_regions(dataset: Dataset, level: str) -> bytes:
    model, tolerance = LEVELS[level]
    features = []
    for name, name_en, wkb in model.objects.values_list("name", "name_en", AsWKB("boundary")):
        boundary = shapely.from_wkb(bytes(wkb))
        label = max(boundary.geoms, key=lambda part: part.area).point_on_surface()
        properties = {"ja": name, "en": name_en, "label": [round(label.y, 3), round(label.x, 3)]}
        geometry = json.loads(shapely.to_geojson(boundary.simplify(tolerance)))
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    collection = {"type": "FeatureCollection", "features": features}
    return gzip.compress(json.dumps(collection, separators=(",", ":")).encode(), 5)
