"""What the scans of a map share. A scan goes along lines of constant latitude, from south to north."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

EDGE_KM = 1e-7  # lets a place on an edge belong to both sides


@njit(cache=True)
def by_line(south_km: NDArray, north_km: NDArray, y_km: NDArray) -> tuple[NDArray, NDArray]:
    """Which items span each line: those of line i are `items[starts[i]:starts[i + 1]]`, in their order."""
    firsts, ends = np.searchsorted(y_km, south_km), np.searchsorted(y_km, north_km, side="right")
    change = np.zeros(len(y_km) + 2, np.int64)
    for item in range(len(firsts)):
        change[firsts[item] + 1] += 1
        change[ends[item] + 1] -= 1
    starts = np.cumsum(np.cumsum(change))[:-1]
    items, free = np.empty(starts[-1], np.int32), starts.copy()
    for item in range(len(firsts)):
        for line in range(np.uint64(firsts[item]), np.uint64(ends[item])):
            items[np.uint64(free[line])] = item
            free[line] += 1
    return starts, items


@njit(cache=True, inline="always")
def stretches_in_reach(vertices: NDArray, nearby: NDArray, y: float, reach_km: float, out: NDArray) -> int:
    """Merges the chords that the stations' circles cut from a line. The stations run from west to east."""
    count = 0
    last_west, last_east = np.inf, -np.inf  # the stretch that is still growing is kept out of memory
    for station in nearby:
        x, dy = vertices[np.uint32(station), 0], vertices[np.uint32(station), 1] - y
        half_chord = np.sqrt(max(reach_km**2 - dy**2, 0.0))
        west, east = x - half_chord, x + half_chord
        if west > last_east:
            out[count, 0], out[count, 1] = last_west, last_east
            count += last_west <= last_east
            last_west = west
        elif west < last_west:
            last_west = west
            while count and west <= out[count - 1, 1]:
                count -= 1
                last_west = min(last_west, out[count, 0])
        last_east = max(last_east, east)
    if len(nearby):
        out[count, 0], out[count, 1] = last_west, last_east
        count += 1
    return count
