"""From readings to bedrock PGV at the stations, and from there to any place."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hazard.formats.records import Reading
from hazard.inventory.grid import FALLBACK_AVS30_M_S, Grid
from hazard.science import scale
from hazard.science.delaunay import Surface
from hazard.science.fujimoto_midorikawa import amplification, intensity_from_pgv, pgv_from_intensity
from hazard.science.impact import CLASS_FROM_PGV_CM_S

from ..readings.evidence import column_of
from ..report_types import Conditions

# One list per column, one entry per station. `bedrock_pgv_cm_s` is None for a station that shapes no map.
StationTable = dict[str, list[Any]]


class ReadsAtPoints(Protocol):
    def at_points(self, lat: ArrayLike, lon: ArrayLike) -> NDArray: ...


_COPIED = ("station", "name", "lat", "lon", "intensity", "precision", "position_source")


def station_table(readings: Sequence[Reading], grid: Grid, conditions: Conditions) -> StationTable:
    lat, lon, intensity, own_avs30, own_pgv = (
        column_of(readings, field) for field in ("lat", "lon", "intensity", "avs30_m_s", "pgv_cm_s")
    )
    cell = grid.cell_near(lat, lon)
    cell_avs30 = np.where(cell >= 0, grid.avs30_m_s[cell], np.nan)
    avs30_source = np.select([~np.isnan(own_avs30), ~np.isnan(cell_avs30)], ["station", "cell"], "fallback")
    avs30_m_s = np.where(np.isnan(own_avs30), np.nan_to_num(cell_avs30, nan=FALLBACK_AVS30_M_S), own_avs30)
    bedrock = np.where(np.isnan(own_pgv), pgv_from_intensity(intensity), own_pgv) / amplification(avs30_m_s)

    # A lower bound lifts the map where the other stations leave it too low, and otherwise says nothing.
    is_bound = np.array([reading.precision == "lower_bound" for reading in readings], bool)
    shapes_map = ~is_bound
    if is_bound.any():
        others = _surface(lat[shapes_map], lon[shapes_map], bedrock[shapes_map], conditions)
        shapes_map[is_bound] = others.at_points(lat[is_bound], lon[is_bound]) < bedrock[is_bound]
    return {column: list(map(attrgetter(column), readings)) for column in _COPIED} | {
        "avs30_m_s": avs30_m_s.tolist(),
        "avs30_source": avs30_source.tolist(),
        "bedrock_pgv_cm_s": [
            pgv if used else None for pgv, used in zip(bedrock.tolist(), shapes_map.tolist(), strict=True)
        ],
    }


def bedrock_surface(stations: StationTable, conditions: Conditions) -> Surface:
    lat, lon, bedrock = (np.array(stations[column], float) for column in ("lat", "lon", "bedrock_pgv_cm_s"))
    used = ~np.isnan(bedrock)
    return _surface(lat[used], lon[used], bedrock[used], conditions)


def intensity_at(surface: ReadsAtPoints, grid: Grid, lat: ArrayLike, lon: ArrayLike) -> list[float | None]:
    """On the ground of their cells. None at sea and out of the stations' reach."""
    cell = grid.cell_near(lat, lon)
    pgv_cm_s = np.where(cell >= 0, surface.at_points(lat, lon) * grid.amplification[cell], np.nan)
    return shown_intensities(pgv_cm_s)


def shown_intensities(pgv_cm_s: NDArray) -> list[float | None]:
    """To two decimals, but never rounded up into a class that the place did not reach."""
    is_known = pgv_cm_s > 0
    intensity = intensity_from_pgv(np.where(is_known, pgv_cm_s.astype(float), 1)).round(2)
    intensity -= 0.01 * (
        scale.class_index(intensity) > np.searchsorted(CLASS_FROM_PGV_CM_S, pgv_cm_s, side="right")
    )
    return [
        value if known else None for value, known in zip(intensity.round(2).tolist(), is_known, strict=True)
    ]


def _surface(lat: NDArray, lon: NDArray, bedrock_pgv_cm_s: NDArray, conditions: Conditions) -> Surface:
    return Surface(
        lat, lon, bedrock_pgv_cm_s, coast_km=conditions["coast_km"], reach_km=conditions["reach_km"]
    )
