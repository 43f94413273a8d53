"""Web-map tiles, painted afresh for the cells under each."""

import io
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from hazard.inventory.grid import grid_of
from hazard.inventory.models import Dataset
from hazard.science import mesh

from .emphasis import emphasised
from .mercator import from_unit, to_unit
from .painting import SEA, Painting

MAX_ZOOM = 16

_LAND_ZOOM = 8
_PIXEL_CENTRES = (np.arange(256) + 0.5) / 256


def is_a_tile(z: int, x: int, y: int) -> bool:
    return z <= MAX_ZOOM and max(x, y) < 2**z


@lru_cache(maxsize=4)
def land_tiles(dataset: Dataset) -> dict[str, Any]:
    """The tiles of one zoom that hold any of the mesh, each as `x << zoom | y`. A map asks for no others."""
    cells = grid_of(dataset).cells
    side = 2**_LAND_ZOOM
    found: set[int] = set()
    for row_edge in (-0.5, 0.5):  # a cell may lie across a tile's edge
        ys = (to_unit(mesh.centre_lat(cells.rows + row_edge), 0)[1] * side).astype(int)
        for y in np.unique(ys).tolist():
            lines = np.flatnonzero(ys == y)
            cols = np.flatnonzero(
                np.bincount(cells.cols[cells.starts[lines[0]] : cells.starts[lines[-1] + 1]])
            )
            xs = (to_unit(0, mesh.centre_lon(np.append(cols - 0.5, cols + 0.5)))[0] * side).astype(int)
            found.update((np.unique(xs) * side + y).tolist())
    return {"zoom": _LAND_ZOOM, "tiles": sorted(found)}


def render_tile(
    paint: Callable[[NDArray, NDArray], Painting], z: int, x: int, y: int, *, is_emphasised: bool = False
) -> bytes:
    """Only a painting of intensity can be emphasised."""
    painting = paint(*from_unit((x + _PIXEL_CENTRES) / 2**z, (y + _PIXEL_CENTRES) / 2**z))
    if not is_emphasised:
        return _png(painting.pixels, painting.palette, SEA)
    pixels, palette, opacities = emphasised(painting)
    return _png(pixels, palette, (255 * opacities).astype(np.uint8).tobytes())


def _png(pixels: NDArray, palette: bytes, transparency: int | bytes) -> bytes:
    image = Image.fromarray(pixels)
    image.putpalette(palette)
    png = io.BytesIO()
    image.save(png, "PNG", transparency=transparency, compress_level=3)
    return png.getvalue()
