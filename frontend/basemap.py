"""Boundaries and names for a base map that needs no other host."""

import gzip
import json
from collections import Counter
from functools import lru_cache

import numpy as np
import shapely
from django.contrib.gis.db.models.functions import AsWKB

from hazard.inventory.grid import grid_of
from hazard.inventory.models import Dataset, Municipality, Prefecture

# The model, and the detail to keep in degrees.
LEVELS = {"prefectures": (Prefecture, 0.002), "municipalities": (Municipality, 0.0005)}


@lru_cache(maxsize=len(LEVELS))
def gzipped_regions(dataset: Dataset, level: str) -> bytes:
    model, tolerance = LEVELS[level]
    features = []
    grid, people = grid_of(dataset), Counter[str]()
    by_run = np.add.reduceat(grid.night_population, grid.run_starts[:-1])
    for code, count in zip(
        grid.municipality_codes, np.bincount(grid.run_municipalities, by_run), strict=True
    ):
        people.update({code: int(count), code[:2]: int(count)})
    regions = model.objects.values_list("code", "name", "name_en", AsWKB("boundary"))
    # Where names collide on the map, the earlier one is drawn.
    for _, name, name_en, wkb in sorted(regions, key=lambda region: -people[region[0]]):
        boundary = shapely.from_wkb(bytes(wkb))
        label = max(boundary.geoms, key=lambda part: part.area).point_on_surface()
        properties = {"ja": name, "en": name_en, "label": [round(label.y, 3), round(label.x, 3)]}
        geometry = json.loads(shapely.to_geojson(boundary.simplify(tolerance)))
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    collection = {"type": "FeatureCollection", "features": features}
    return gzip.compress(json.dumps(collection, separators=(",", ":")).encode(), 5)
