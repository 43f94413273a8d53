"""Stand-ins for official ground and building data. fixtures/README.md says how rough they are."""

import numpy as np
from numpy.typing import NDArray

# Percentages of Japan's buildings in GEM's exposure model, in the order of `BUILDING_CLASSES`.
_BUILDING_PERCENTAGES = np.array([33, 47, 3.4, 7.7, 1.9, 6.5])
BUILDING_SHARES = _BUILDING_PERCENTAGES / _BUILDING_PERCENTAGES.sum()

_TILE_CELLS, _KERNEL_SIGMAS = 320, 4


def avs30_m_s(elevation_m: NDArray, towns_per_cell: NDArray) -> NDArray:
    """Low, densely settled land is soft."""
    log_arv = 0.392 - 0.107 * np.log10(10 + elevation_m.clip(min=0)) + 0.076 * np.log10(1e-4 + towns_per_cell)
    return 400 * np.clip(10**log_arv, 0.57, 3.38) ** (-1 / 0.852)


def buildings_per_person(people_per_km2: NDArray) -> NDArray:
    """Fitted across prefectures, and held to the range seen among them."""
    return np.clip(0.605 - 0.097 * np.log10(np.maximum(people_per_km2, 1)), 0.20, 0.36)


def blur_onto_cells(
    point_rows: NDArray, point_cols: NDArray, weights: NDArray, rows: NDArray, cols: NDArray, sigma_cells: int
) -> NDArray:
    """Weighted points under a Gaussian blur, read at the given cells. It works a tile at a time."""
    from scipy.ndimage import gaussian_filter  # late: only the loading of data needs it

    margin = _KERNEL_SIGMAS * sigma_cells
    side = _TILE_CELLS + 2 * margin
    tiles = (rows // _TILE_CELLS * 256 + cols // _TILE_CELLS).astype(np.uint16)
    order = np.argsort(tiles, kind="stable")
    blurred = np.zeros(len(rows), np.float32)
    for members in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1):
        south = rows[members[0]] // _TILE_CELLS * _TILE_CELLS - margin
        west = cols[members[0]] // _TILE_CELLS * _TILE_CELLS - margin
        north_of, east_of = point_rows - south, point_cols - west
        inside = (north_of >= 0) & (north_of < side) & (east_of >= 0) & (east_of < side)
        grid = np.zeros((side, side), np.float32)
        np.add.at(grid, (north_of[inside], east_of[inside]), weights[inside])
        grid = gaussian_filter(grid, sigma_cells, mode="constant", radius=margin)
        blurred[members] = grid[rows[members] - south, cols[members] - west]
    return blurred
