"""The mapped ground under stations and other places, as far as their positions tell."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hazard.formats.records import Reading
from hazard.inventory.grid import Grid
from hazard.science.fujimoto_midorikawa import amplification
from hazard.science.ground import Sites
from hazard.science.position_boxes import boxes_around

from ..readings.evidence import column_of

# Half the side of the box, by where the position came from. Both are assumed.
_GUESSED_WITHIN_KM = {"town": 2.0, "municipality": 4.0}


def sites_at(grid: Grid, lat: ArrayLike, lon: ArrayLike, guessed_within_km: ArrayLike = 0.0) -> Sites:
    """A rounded position has the mean ground of its box, and an exact one that of its cell."""
    boxes = boxes_around(lat, lon, guessed_within_km)
    return grid.ground.sites(grid.cell_near(boxes.lat, boxes.lon), boxes)


def mapped_sites(grid: Grid, readings: Sequence[Reading]) -> Sites:
    guessed_within_km = [_GUESSED_WITHIN_KM.get(reading.position_source, 0.0) for reading in readings]
    return sites_at(grid, column_of(readings, "lat"), column_of(readings, "lon"), guessed_within_km)


def with_own_avs30(mapped: Sites, readings: Sequence[Reading]) -> Sites:
    """A station's own AVS30 takes the place of the map's."""
    own_avs30 = column_of(readings, "avs30_m_s")
    return mapped.where(np.isnan(own_avs30), Sites.uniform(np.log10(amplification(own_avs30))))
