"""Simple kriging of log10 bedrock PGV about its trend, from the nearest stations.

The covariance was chosen by cross-validation on past earthquakes; docs/method/refined.md says which.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.spatial import KDTree

NEIGHBOURS = 10

_WORTH_A_THREAD, _BATCH = 5000, 64  # places
# Two exponentials, as variance in log10 PGV and range in km.
_NEAR, _FAR = (0.07**2, 5.0), (0.16**2, 30.0)
_STEPS_PER_KM, _TABLE_KM = 8, 250
_DISTANCES_KM = np.arange(_STEPS_PER_KM * _TABLE_KM + 2) / _STEPS_PER_KM
_COVARIANCE = np.sum(
    [variance * np.exp(-_DISTANCES_KM / range_km) for variance, range_km in (_NEAR, _FAR)], axis=0
)


class Network:
    """Stations at [station, east and north] in km."""

    def __init__(self, xy_km: NDArray) -> None:
        self.xy_km = np.ascontiguousarray(xy_km, float)
        self._tree = KDTree(self.xy_km)

    def nearest(self, xy_km: NDArray, count: int = NEIGHBOURS) -> tuple[NDArray, NDArray]:
        """Distances and station numbers, as [place, neighbour]."""
        ranks = np.arange(1, min(count, len(self.xy_km)) + 1)
        return self._tree.query(xy_km, ranks, workers=2 if len(xy_km) > _WORTH_A_THREAD else 1)

    def nearest_in_turn(self, xy_km: NDArray) -> NDArray:
        """The station numbers of `nearest`, faster where each place is close to the one before it."""
        order = np.argsort(self.xy_km[:, 1], kind="stable")
        east_km, north_km = (self.xy_km[order, axis] for axis in range(2))
        places = np.ascontiguousarray(xy_km, float)
        return order[_nearest_in_turn(east_km, north_km, places, min(NEIGHBOURS, len(order)))]

    def others(self) -> tuple[NDArray, NDArray]:
        """The same for each station, without itself."""
        distances_km, numbers = self.nearest(self.xy_km, NEIGHBOURS + 1)
        is_other = numbers != np.arange(len(numbers))[:, None]
        is_other[is_other.all(axis=1), -1] = False  # it is one of very many at its position
        shape = len(numbers), numbers.shape[1] - 1
        return distances_km[is_other].reshape(shape), numbers[is_other].reshape(shape)

    def krige(
        self, residuals: NDArray, noise: NDArray, xy_km: NDArray, neighbours: NDArray
    ) -> tuple[NDArray, NDArray]:
        """The mean and the variance at each place. `noise` is each station's own variance.

        Several fields may be kriged at once, as [station, field].
        """
        residuals, noise, xy_km = (np.ascontiguousarray(array, float) for array in (residuals, noise, xy_km))
        neighbours = np.ascontiguousarray(neighbours, np.int64)
        fields = residuals.reshape(len(residuals), -1)
        means, variances = _krige(self.xy_km, fields, noise, xy_km, neighbours, _COVARIANCE)
        return means.reshape(len(xy_km), *residuals.shape[1:]), variances


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _krige(
    stations: NDArray,
    residuals: NDArray,
    noise: NDArray,
    places: NDArray,
    neighbours: NDArray,
    table: NDArray,
) -> tuple[NDArray, NDArray]:
    """A Cholesky factor grown a column at a time, and the forward substitutions.

    A batch of places is solved side by side. It is the last axis, so the inner loops are vectorised.
    """
    count = neighbours.shape[1]
    means, variances = np.zeros((len(places), residuals.shape[1])), np.full(len(places), table[0])
    x, y = np.zeros((count + 1, _BATCH)), np.zeros((count + 1, _BATCH))
    # Below the neighbours' rows come the place's own, and then one for each field.
    rows = np.zeros((count + 1 + residuals.shape[1], count, _BATCH))
    entry, inverse = np.empty(_BATCH), np.empty(_BATCH)
    for first in range(0, len(places), _BATCH):
        size = min(_BATCH, len(places) - first)
        for p in range(size):
            for i in range(count):
                station = neighbours[first + p, i]
                x[i, p] = stations[station, 0] - places[first + p, 0]
                y[i, p] = stations[station, 1] - places[first + p, 1]
                rows[i, i, p] = table[0] + noise[station]
                for field in range(residuals.shape[1]):
                    rows[count + 1 + field, i, p] = residuals[station, field]
        for i in range(count + 1):
            for j in range(i):
                for p in range(size):
                    entry[p] = np.sqrt((x[i, p] - x[j, p]) ** 2 + (y[i, p] - y[j, p]) ** 2)
                for p in range(size):
                    rows[i, j, p] = _at(table, entry[p])
        for j in range(count):
            for i in range(j, len(rows)):
                for p in range(size):
                    entry[p] = rows[i, j, p]
                for k in range(j):
                    for p in range(size):
                        entry[p] -= rows[i, k, p] * rows[j, k, p]
                if i == j:
                    for p in range(size):
                        inverse[p] = 1 / np.sqrt(entry[p])
                for p in range(size):
                    rows[i, j, p] = entry[p] * inverse[p]
            for p in range(size):
                variances[first + p] -= rows[count, j, p] ** 2
                for field in range(residuals.shape[1]):
                    means[first + p, field] += rows[count, j, p] * rows[count + 1 + field, j, p]
    return means, variances


@njit(cache=True, nogil=True)
def _nearest_in_turn(east_km: NDArray, north_km: NDArray, places: NDArray, count: int) -> NDArray:
    """Stations run from south to north. Of two that are as near, the first counts as the nearer.

    Each place starts from the last one's neighbours, which bound the band that is searched for better ones.
    """
    found = np.empty((len(places), count), np.int64)
    own, squares = np.arange(count), np.empty(count)
    barred = np.zeros(len(east_km))  # infinite for those in `own`, which spares the search a branch
    barred[:count] = np.inf
    for place in range(len(places)):
        x, y = places[place, 0], places[place, 1]
        for rank in range(count):
            station = own[rank]
            _insert(own, squares, rank, station, (east_km[station] - x) ** 2 + (north_km[station] - y) ** 2)
        limit = squares[-1]
        band_km = np.sqrt(limit + 1e-6)
        first, end = np.searchsorted(north_km, y - band_km), np.searchsorted(north_km, y + band_km, "right")
        for other in range(np.uint64(first), np.uint64(end)):
            square = (east_km[other] - x) ** 2 + (north_km[other] - y) ** 2 + barred[other]
            if square <= limit and (square < limit or np.int64(other) < own[-1]):
                barred[own[-1]], barred[other] = 0, np.inf
                _insert(own, squares, count - 1, np.int64(other), square)
                limit = squares[-1]
        for rank in range(count):
            found[place, rank] = own[rank]
    return found


@njit(cache=True, inline="always")
def _insert(own: NDArray, squares: NDArray, rank: int, station: np.int64, square: float) -> None:
    """Puts a station among the first `rank`, which are in order, over what stood at `rank`."""
    while rank and (squares[rank - 1], own[rank - 1]) > (square, station):
        squares[rank], own[rank] = squares[rank - 1], own[rank - 1]
        rank -= 1
    squares[rank], own[rank] = square, station


@njit(cache=True, inline="always", fastmath=True)
def _at(table: NDArray, distance_km: float) -> float:
    position = min(distance_km, _TABLE_KM) * _STEPS_PER_KM
    step = np.uint32(position)
    return table[step] + (position - step) * (table[step + np.uint32(1)] - table[step])
