"""Cells as a GeoTIFF with one pixel to a cell, written a row of tiles at a time."""

from collections.abc import Callable
from ctypes import c_char_p, c_void_p
from pathlib import Path

import numpy as np
from django.contrib.gis.gdal import GDALRaster
from django.contrib.gis.gdal.libgdal import std_call
from django.contrib.gis.gdal.prototypes.generation import void_output
from numpy.typing import NDArray

from hazard.events.reports.published import PublishedReport
from hazard.science import mesh

from .cells import CellChoice, mesh_corner
from .subject import Subject

GEOTIFF = "image/tiff"

_JGD2011, _FLOAT32, _TILE_PIXELS = 6668, 6, 256
_OPTIONS = {"tiled": "yes", "compress": "deflate", "zlevel": 1, "interleave": "band"}
# Django can read a band's name, but not set it.
_describe = void_output(std_call("GDALSetDescription"), [c_void_p, c_char_p], errcheck=False)

Bands = Callable[[PublishedReport, NDArray], dict[str, NDArray]]


def write_geotiff(path: Path, subject: Subject, choice: CellChoice, bands_of: Bands) -> None:
    report, grid = subject.report, subject.report.grid
    names = list(bands_of(report, np.zeros(0, int)))
    south, west, north, east = _extent(choice)
    raster = GDALRaster({
        "driver": "GTiff", "name": str(path), "srid": _JGD2011, "datatype": _FLOAT32,
        "nr_of_bands": len(names), "width": east - west, "height": north - south,
        "origin": list(map(float, mesh_corner(north, west))),
        "scale": [1 / mesh.COLS_PER_DEGREE, -1 / mesh.ROWS_PER_DEGREE], "papsz_options": _OPTIONS,
    })  # fmt: skip
    described = {name: str(value) for name, value in subject.metadata.items()}
    raster.metadata = {
        "DEFAULT": described | {"TIFFTAG_IMAGEDESCRIPTION": f"{subject.title}. {subject.notes}"}
    }
    bands = dict(zip(names, raster.bands, strict=True))
    for name, band in bands.items():
        _describe(band.ptr, name.encode())
        band.nodata_value = np.nan
    for top in range(north, south, -_TILE_PIXELS):
        bottom = max(top - _TILE_PIXELS, south)
        start, stop = grid.row_starts[np.searchsorted(grid.rows, [bottom, top])]
        if not (batches := list(choice.positions(start, stop))):
            continue  # GDAL fills what is left with no data
        cells = np.concatenate(batches)
        lines, samples = top - 1 - grid.row_of(cells), grid.cols[cells].astype(int) - west
        left = int(samples.min()) // _TILE_PIXELS * _TILE_PIXELS
        strip = np.full((top - bottom, int(samples.max()) + 1 - left), np.nan, np.float32)
        values = np.hstack([np.array(list(bands_of(report, own).values()), np.float32) for own in batches])
        for band, own in zip(bands.values(), values, strict=True):
            strip[lines, samples - left] = own
            band.data(strip, offset=(left, north - top), size=strip.shape[::-1])
    # Django has no close(), and its rasters and bands refer to each other, so none is freed at once.
    raster.destructor(raster.ptr)
    raster.ptr = None


def _extent(choice: CellChoice) -> tuple[int, int, int, int]:
    """In rows and columns, the north and east just outside. With no cell, one pixel of no data."""
    grid = choice.report.grid
    corners = [
        (grid.row_of(cells[0]), grid.cols[cells].min(), grid.row_of(cells[-1]), grid.cols[cells].max())
        for cells in choice.positions()
    ]
    edges = np.array(corners or [(grid.rows[0], grid.cols[0]) * 2], int)
    (south, west), (north, east) = edges[:, :2].min(axis=0).tolist(), edges[:, 2:].max(axis=0).tolist()
    return south, west, north + 1, east + 1
