"""Earthquakes, and the source zones that they fall in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from .._globe import on_unit_sphere
from ..geometry import distance_km

_OUTLINE_STEP_DEGREES = 0.02


@dataclass(frozen=True)
class Earthquake:
    """The magnitude is JMA's. A depth of None is unknown."""

    lat: float
    lon: float
    magnitude: float
    depth_km: float | None

    def __post_init__(self) -> None:
        if not (abs(self.lat) <= 90 and abs(self.lon) <= 360):
            raise ValueError(f"lat {self.lat:g} and lon {self.lon:g} are not on the globe")
        if not -3 <= self.magnitude <= 10:
            raise ValueError(f"magnitude {self.magnitude:g} is outside -3 to 10")
        if self.depth_km is not None and not math.isfinite(self.depth_km):
            raise ValueError("depth_km must be a number, or None where it is unknown")


@dataclass(frozen=True)
class SourceZone:
    """`kind` is one of `ZONE_KINDS`. The boundary is in degrees, longitude first."""

    code: str
    kind: str
    max_magnitude: float
    boundary: shapely.Polygon | shapely.MultiPolygon
    name: str = ""
    name_ja: str = ""
    source: str = ""


def zone_at(zones: Sequence[SourceZone], lat: float, lon: float) -> SourceZone | None:
    """The first that holds the point, inside or on its edge."""
    return next((zone for zone in zones if shapely.intersects_xy(zone.boundary, lon, lat)), None)


def distance_to_zone_km(zone: SourceZone, lat: NDArray, lon: NDArray) -> NDArray:
    """From each point to the nearest part of the zone, and 0 inside it."""
    from scipy.spatial import KDTree

    edge_lon, edge_lat = shapely.get_coordinates(shapely.segmentize(zone.boundary, _OUTLINE_STEP_DEGREES)).T
    _, nearest = KDTree(on_unit_sphere(edge_lat, edge_lon)).query(on_unit_sphere(lat, lon))
    to_edge_km = distance_km(lat, lon, edge_lat[nearest], edge_lon[nearest])
    return np.where(shapely.intersects_xy(zone.boundary, lon, lat), 0, to_edge_km)
