"""Linear interpolation over Delaunay triangles (Nakamura et al. 2013, section 2.2), by scan conversion.

Inside the stations' hull a place gets the plane through its triangle. Up to `coast_km` outside, it gets
the value at the closest point of the hull. A place further out, or more than `reach_km` from every
station, gets NaN.
"""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import Delaunay, QhullError

from . import mesh
from ._arrays import read_only
from ._scanning import EDGE_KM, by_line, stretches_in_reach
from .geometry import plane_km

_SLIVER_KM2 = 1e-6  # a flatter triangle has no usable plane


class Surface:
    """The surface through positive values at stations. Their order does not matter.

    Stations at one position count as one, with their geometric mean.
    """

    def __init__(
        self, lat: ArrayLike, lon: ArrayLike, values: ArrayLike, *, coast_km: float, reach_km: float
    ) -> None:
        self._coast_km, self._reach_km = float(coast_km), float(reach_km)
        self._vertices = _merged_vertices(*plane_km(lat, lon), np.asarray(values, dtype=float))
        triangles, hull_edges = _triangulate(self._vertices[:, :2])
        self._triangles = _with_planes(self._vertices[triangles])
        self._hull_edges = self._vertices[hull_edges]

    def on_cells(self, cells: mesh.Cells) -> NDArray[np.float32]:
        """The value at the centre of each cell."""
        lat = mesh.centre_lat(cells.rows)
        first_x_km, y_km = plane_km(lat, mesh.centre_lon(0))
        return self._scan(y_km, first_x_km, mesh.cell_size_km(cells.rows)[1], cells.starts, cells.cols)

    def at_points(self, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float32]:
        x_km, y_km = plane_km(np.atleast_1d(lat), np.atleast_1d(lon))
        order, count = np.argsort(y_km), len(y_km)
        values = np.empty(count, np.float32)
        # Each point is a line of its own, one cell long.
        values[order] = self._scan(
            y_km[order], x_km[order], np.ones(count), np.arange(count + 1), np.zeros(count, np.uint16)
        )
        return values

    def _scan(
        self, y_km: NDArray, first_x_km: NDArray, step_km: NDArray, starts: NDArray, cols: NDArray
    ) -> NDArray[np.float32]:
        values = np.empty(len(cols), np.float32)
        _scan_lines(
            self._vertices, self._triangles, self._hull_edges, self._coast_km, self._reach_km,
            y_km, first_x_km, step_km, read_only(starts), read_only(cols), values,
        )  # fmt: skip
        return values


def _merged_vertices(x_km: NDArray, y_km: NDArray, values: NDArray) -> NDArray:
    """Rows of x, y and value, one per position, from west to east."""
    order = np.lexsort((values, y_km, x_km))
    x_km, y_km, values = x_km[order], y_km[order], values[order]
    is_first = (np.diff(x_km, prepend=np.inf) != 0) | (np.diff(y_km, prepend=np.inf) != 0)
    position = np.cumsum(is_first) - 1
    means = np.exp(np.bincount(position, np.log(values)) / np.bincount(position))
    return np.column_stack([x_km[is_first], y_km[is_first], means])


def _triangulate(points: NDArray) -> tuple[NDArray, NDArray]:
    """Vertex numbers of the triangles and of the hull's edges."""
    if len(points) >= 3:
        try:
            triangulation = Delaunay(points)
            return triangulation.simplices, triangulation.convex_hull
        except QhullError:
            pass
    # One station, two, or a straight line of them: the hull is the chain that joins them.
    chain = np.argsort(points[:, np.ptp(points, axis=0).argmax()]) if len(points) else np.empty(0, int)
    chain = np.append(chain, chain[-1:])
    return np.empty((0, 3), int), np.column_stack([chain[:-1], chain[1:]])


def _with_planes(corners: NDArray) -> NDArray:
    """Per triangle: x and y of its corners from south to north, the first one's value, and the gradient."""
    corners = np.take_along_axis(corners, np.argsort(corners[:, :, 1])[:, :, None], axis=1)
    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    usable = np.abs(normal[:, 2]) > _SLIVER_KM2
    corners, normal = corners[usable], normal[usable]
    gradient = -normal[:, :2] / normal[:, 2:]
    return np.column_stack([corners[:, :, :2].reshape(-1, 6), corners[:, 0, 2], gradient])


@njit(cache=True, nogil=True, error_model="numpy")
def _scan_lines(
    vertices: NDArray, triangles: NDArray, hull_edges: NDArray, coast_km: float, reach_km: float,
    y_km: NDArray, first_x_km: NDArray, step_km: NDArray, starts: NDArray, cols: NDArray, values: NDArray,
) -> None:  # fmt: skip
    """Paints each line into a buffer that stays in the processor's cache, then picks its land cells out."""
    station_starts, stations = by_line(vertices[:, 1] - reach_km, vertices[:, 1] + reach_km, y_km)
    triangle_starts, crossing = by_line(triangles[:, 1] - EDGE_KM, triangles[:, 5] + EDGE_KM, y_km)
    edge_starts, edges = by_line(
        np.minimum(hull_edges[:, 0, 1], hull_edges[:, 1, 1]) - coast_km,
        np.maximum(hull_edges[:, 0, 1], hull_edges[:, 1, 1]) + coast_km,
        y_km,
    )
    painted = np.empty(1 << 16, np.float32)
    reached = np.empty((len(vertices), 2))
    values[:] = np.nan
    for line in range(len(y_km)):
        y, first_x, step = y_km[line], first_x_km[line], step_km[line]
        line_cols, line_values = (
            cols[starts[line] : starts[line + 1]],
            values[starts[line] : starts[line + 1]],
        )
        nearby = stations[station_starts[line] : station_starts[line + 1]]
        line_triangles = crossing[triangle_starts[line] : triangle_starts[line + 1]]
        line_edges = edges[edge_starts[line] : edge_starts[line + 1]]
        for stretch in range(stretches_in_reach(vertices, nearby, y, reach_km, reached)):
            begin = np.searchsorted(line_cols, (reached[stretch, 0] - first_x) / step)
            end = np.searchsorted(line_cols, (reached[stretch, 1] - first_x) / step, side="right")
            if begin == end:
                continue
            west_col, east_col = np.int64(line_cols[begin]), np.int64(line_cols[end - 1])
            painted[west_col : east_col + 1] = np.nan
            for triangle in line_triangles:
                _paint(triangles, triangle, y, first_x, step, west_col, east_col, painted)
            for cell in range(np.uint64(begin), np.uint64(end)):
                value = painted[line_cols[cell]]
                if np.isnan(value):
                    value = _beside_hull(
                        hull_edges, line_edges, first_x + step * line_cols[cell], y, coast_km
                    )
                line_values[cell] = value


@njit(cache=True, inline="always", error_model="numpy")
def _paint(
    triangles: NDArray, t: int, y: float, first_x: float, step: float,
    west_col: np.int64, east_col: np.int64, painted: NDArray,
) -> None:  # fmt: skip
    x0, y0, x1, y1 = triangles[t, 0], triangles[t, 1], triangles[t, 2], triangles[t, 3]
    x2, y2 = triangles[t, 4], triangles[t, 5]
    inside_y = min(max(y, y0), y2)
    long_side = x0 + (x2 - x0) * (inside_y - y0) / (y2 - y0)
    if inside_y < y1:
        short_side = x0 + (x1 - x0) * (inside_y - y0) / (y1 - y0)
    elif inside_y > y1:
        short_side = x1 + (x2 - x1) * (inside_y - y1) / (y2 - y1)
    else:
        short_side = x1
    first = max(np.int64(np.ceil((min(long_side, short_side) - EDGE_KM - first_x) / step)), west_col)
    last = min(np.int64(np.floor((max(long_side, short_side) + EDGE_KM - first_x) / step)), east_col)
    at_col_zero = triangles[t, 6] + triangles[t, 7] * (first_x - x0) + triangles[t, 8] * (inside_y - y0)
    per_col = triangles[t, 7] * step
    if first <= last:
        # Unsigned indices cannot wrap around, which lets the loop vectorise.
        for col in range(np.uint32(first), np.uint32(last + 1)):
            painted[col] = at_col_zero + per_col * np.int32(col)


@njit(cache=True, inline="always", error_model="numpy")
def _beside_hull(hull_edges: NDArray, candidates: NDArray, x: float, y: float, coast_km: float) -> float:
    closest_km2, value = (coast_km + EDGE_KM) ** 2, np.nan
    for edge in candidates:
        x0, x1 = hull_edges[edge, 0, 0], hull_edges[edge, 1, 0]
        if x < min(x0, x1) - coast_km or x > max(x0, x1) + coast_km:
            continue
        y0, y1 = hull_edges[edge, 0, 1], hull_edges[edge, 1, 1]
        length_km2 = (x1 - x0) ** 2 + (y1 - y0) ** 2
        along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / length_km2 if length_km2 else 0.0
        along = min(max(along, 0.0), 1.0)
        distance_km2 = (x0 + along * (x1 - x0) - x) ** 2 + (y0 + along * (y1 - y0) - y) ** 2
        if distance_km2 <= closest_km2:
            closest_km2 = distance_km2
            value = hull_edges[edge, 0, 2] + along * (hull_edges[edge, 1, 2] - hull_edges[edge, 0, 2])
    return value
