"""Where a Delaunay map through some stations has a value, found without its triangles."""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import ConvexHull, QhullError

from ._arrays import read_only
from ._scanning import EDGE_KM, by_line, stretches_in_reach
from .delaunay import Surface
from .geometry import positions_km


class Reach(Surface):
    """The surface that is 1 at every station, and so 1 or NaN everywhere."""

    def __init__(self, lat: ArrayLike, lon: ArrayLike, *, coast_km: float, reach_km: float) -> None:
        self._coast_km, self._reach_km = float(coast_km), float(reach_km)
        xy_km = positions_km(lat, lon)
        self._stations = xy_km[np.lexsort(xy_km.T[::-1])]
        self._corners = _hull_corners(self._stations)

    def _scan(
        self, y_km: NDArray, first_x_km: NDArray, step_km: NDArray, starts: NDArray, cols: NDArray
    ) -> NDArray[np.float32]:
        values = np.full(len(cols), np.nan, np.float32)
        west_km, east_km = _across_hull(self._corners, self._coast_km + EDGE_KM, y_km)
        _mark_lines(
            self._stations, self._reach_km, west_km, east_km,
            y_km, first_x_km, step_km, read_only(starts), read_only(cols), values,
        )  # fmt: skip
        return values


def _hull_corners(xy_km: NDArray) -> NDArray:
    """Anticlockwise."""
    if not len(xy_km):
        return xy_km
    try:
        return xy_km[ConvexHull(xy_km).vertices]
    except QhullError:  # one station, two, or a straight line of them
        along_km = xy_km[:, np.ptp(xy_km, axis=0).argmax()]
        return xy_km[[along_km.argmin(), along_km.argmax()]]


@njit(cache=True, nogil=True)
def _across_hull(corners: NDArray, margin_km: float, y_km: NDArray) -> tuple[NDArray, NDArray]:
    """Where each line enters and leaves the hull with a margin around it. They are infinite if it misses.

    That shape is convex. Its outline is made of arcs about the corners, and of the edges moved outwards.
    """
    west_km = np.full(len(y_km), np.inf)
    east_km = np.full(len(y_km), -np.inf)
    for corner in range(len(corners)):
        x0, y0 = corners[corner - 1, 0], corners[corner - 1, 1]
        x1, y1 = corners[corner, 0], corners[corner, 1]
        for line in range(len(y_km)):
            north_km = y_km[line] - y0
            if abs(north_km) <= margin_km:
                half_chord_km = np.sqrt(margin_km**2 - north_km**2)
                west_km[line] = min(west_km[line], x0 - half_chord_km)
                east_km[line] = max(east_km[line], x0 + half_chord_km)
        if y0 == y1:  # the arcs at its ends bound a level edge
            continue
        outwards = margin_km / np.hypot(x1 - x0, y1 - y0)
        for line in range(len(y_km)):
            along = (y_km[line] - y0 - (x0 - x1) * outwards) / (y1 - y0)
            if 0 <= along <= 1:
                x_km = x0 + (y1 - y0) * outwards + (x1 - x0) * along
                west_km[line] = min(west_km[line], x_km)
                east_km[line] = max(east_km[line], x_km)
    return west_km, east_km


@njit(cache=True, nogil=True, error_model="numpy")
def _mark_lines(
    stations: NDArray, reach_km: float, west_km: NDArray, east_km: NDArray,
    y_km: NDArray, first_x_km: NDArray, step_km: NDArray, starts: NDArray, cols: NDArray, values: NDArray,
) -> None:  # fmt: skip
    """Sets the cells that are both within a station's reach and between their line's two limits."""
    station_starts, in_reach = by_line(stations[:, 1] - reach_km, stations[:, 1] + reach_km, y_km)
    reached = np.empty((len(stations), 2))
    for line in range(len(y_km)):
        if np.isinf(west_km[line]):
            continue
        line_cols = cols[starts[line] : starts[line + 1]]
        nearby = in_reach[station_starts[line] : station_starts[line + 1]]
        for stretch in range(stretches_in_reach(stations, nearby, y_km[line], reach_km, reached)):
            west_col = (max(reached[stretch, 0], west_km[line]) - first_x_km[line]) / step_km[line]
            east_col = (min(reached[stretch, 1], east_km[line]) - first_x_km[line]) / step_km[line]
            begin = starts[line] + np.searchsorted(line_cols, west_col)
            end = starts[line] + np.searchsorted(line_cols, east_col, side="right")
            for cell in range(np.uint64(begin), np.uint64(end)):
                values[cell] = 1
