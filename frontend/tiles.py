"""A report's intensity as web-map tiles, interpolated afresh for the cells under each tile."""

import io
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from hazard.events.estimates import Estimate
from hazard.events.ground_motion import bedrock_surface
from hazard.events.models import Report
from hazard.inventory.grid import Grid, grid_of
from hazard.science import mesh
from hazard.science.delaunay import Surface
from hazard.science.impact import CLASS_FROM_PGV_CM_S

from .palette import CLASS_COLOURS, NO_ESTIMATE_COLOURS

MAX_ZOOM = 16

_PIXELS = 256
_PALETTE = bytes.fromhex("".join([*CLASS_COLOURS.values(), *NO_ESTIMATE_COLOURS, "000000"]))
_NO_ESTIMATE, _HATCH, _SEA = range(len(CLASS_COLOURS), len(CLASS_COLOURS) + 3)
_IS_HATCH = np.add.outer(np.arange(_PIXELS), np.arange(_PIXELS)) % 8 == 0


def render_tile(report_id: int, z: int, x: int, y: int) -> bytes:
    """Each pixel takes the class of the cell under its centre."""
    grid, surface = _layer_of(report_id)
    lat, lon = _pixel_centres(z, x, y)
    rows, row_of_pixel = np.unique(mesh.row_of(lat), return_inverse=True)
    cols, col_of_pixel = np.unique(mesh.col_of(lon), return_inverse=True)
    cell = grid.cells.index_of(rows[:, None], cols)
    north, east = np.nonzero(cell >= 0)
    bedrock_pgv_cm_s = surface.on_cells(mesh.Cells.from_sorted(rows[north], cols[east]))
    pgv_cm_s = bedrock_pgv_cm_s * grid.amplification[cell[north, east]]
    colours = np.full(cell.shape, _SEA, np.uint8)
    classes = np.searchsorted(CLASS_FROM_PGV_CM_S, pgv_cm_s, side="right")
    colours[north, east] = np.where(np.isnan(pgv_cm_s), _NO_ESTIMATE, classes)
    pixels = colours[row_of_pixel][:, col_of_pixel]
    pixels[(pixels == _NO_ESTIMATE) & _IS_HATCH] = _HATCH
    image, png = Image.fromarray(pixels), io.BytesIO()
    image.putpalette(_PALETTE)
    image.save(png, "PNG", transparency=_SEA, compress_level=3)
    return png.getvalue()


@lru_cache(maxsize=16)
def _layer_of(report_id: int) -> tuple[Grid, Surface]:
    estimate = Estimate.from_report(Report.objects.select_related("dataset").get(pk=report_id))
    return grid_of(estimate.dataset), bedrock_surface(estimate.stations, estimate.conditions)


def _pixel_centres(z: int, x: int, y: int) -> tuple[NDArray, NDArray]:
    """Latitudes from the top down and longitudes from the left, in Web Mercator."""
    offsets = (np.arange(_PIXELS) + 0.5) / _PIXELS
    lat = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + offsets) / 2**z))))
    return lat, (x + offsets) / 2**z * 360 - 180
