"""The chance that one earthquake in a zone exceeds each level, by hypocentral distance.

Magnitudes are summed once, into a table by depth and distance. A site then only shares the zone's hypocentres
among the table's nodes.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .._globe import earth_centred_km
from ..geometry import EARTH_RADIUS_KM
from ._attenuation import Attenuation, exceedance
from ._geometry import Zone, depth_in_zone_km, epicentres
from ._magnitudes import MagnitudeRange, magnitude_bins

_DEPTH_STEP_KM = 10.0
_NODES_PER_LN = 32  # of 1 + distance in km, so they are 3 % apart
_NODES_KM = np.expm1(np.arange(int(math.log(2.1 * EARTH_RADIUS_KM) * _NODES_PER_LN) + 2) / _NODES_PER_LN)


class ZoneShaking:
    def __init__(
        self, zone: Zone, magnitude: float | MagnitudeRange, attenuation: Attenuation, levels: NDArray
    ) -> None:
        lat, lon, self._shares = epicentres(zone)
        self._epicentres_km, self._depth_km = earth_centred_km(lat, lon), depth_in_zone_km(zone, lat, lon)
        top_km, bottom_km = self._depth_km.min(), self._depth_km.max()
        depths_km = np.linspace(top_km, bottom_km, math.ceil((bottom_km - top_km) / _DEPTH_STEP_KM) + 1)
        self._depth_nodes = np.interp(self._depth_km, depths_km, np.arange(len(depths_km)))
        magnitudes, shares = magnitude_bins(magnitude)
        self._table = np.array(
            [exceedance(attenuation, levels, magnitudes, shares, _NODES_KM[:, None], km) for km in depths_km]
        )

    def at(self, lat: NDArray, lon: NDArray) -> NDArray:
        """[site, level]"""
        sites_km = earth_centred_km(lat, lon)
        return _integrate(
            sites_km, self._epicentres_km, self._depth_km, self._depth_nodes, self._shares, self._table
        )


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _integrate(
    sites: NDArray, points: NDArray, depth_km: NDArray, depth_nodes: NDArray, shares: NDArray, table: NDArray
) -> NDArray:
    depths, distances, levels = table.shape
    total = np.zeros((len(sites), levels))
    weights = np.zeros((depths + 1, distances))  # the spare row takes the deepest points' zero weights
    for site in range(len(sites)):
        for point in range(len(points)):
            square_km2 = depth_km[point] ** 2
            for axis in range(3):
                square_km2 += (sites[site, axis] - points[point, axis]) ** 2
            node = min(math.log(1 + math.sqrt(square_km2)) * _NODES_PER_LN, distances - 2)
            row, col = int(depth_nodes[point]), int(node)
            deeper, further = shares[point] * (depth_nodes[point] - row), node - col
            weights[row, col] += (shares[point] - deeper) * (1 - further)
            weights[row, col + 1] += (shares[point] - deeper) * further
            weights[row + 1, col] += deeper * (1 - further)
            weights[row + 1, col + 1] += deeper * further
        for row in range(depths):
            for col in range(distances):
                weight, weights[row, col] = weights[row, col], 0.0
                if weight:
                    for level in range(levels):
                        total[site, level] += weight * table[row, col, level]
    return total
