"""Colours a grid of pixels from a report. Each pixel takes the cell under its centre."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.events.figures import DamageFigure
from hazard.events.report_types import Figures
from hazard.events.reports.keeping import kept_with_the_report
from hazard.events.reports.published import PublishedReport
from hazard.inventory.grid import Grid
from hazard.science import mesh
from hazard.science.impact import CLASS_FROM_PGV_CM_S

from .layers import Layer
from .palette import NO_ESTIMATE_COLOURS, SEA_COLOUR

SEA, _NO_ESTIMATE, _HATCH, FIRST_COLOUR = range(4)
_HATCH_PIXELS = 8


class Painting(NamedTuple):
    pixels: NDArray  # positions in the palette
    palette: bytes


class _Under(NamedTuple):
    """The cells under some pixels. Zoomed in, many pixels share a row or a column."""

    rows: NDArray
    cols: NDArray
    cells: NDArray  # by row and column, as positions in the grid; -1 at sea
    row_of_pixel: NDArray
    col_of_pixel: NDArray

    @classmethod
    def of(cls, grid: Grid, lat: NDArray, lon: NDArray) -> "_Under":
        rows, row_of_pixel = np.unique(mesh.row_of(lat), return_inverse=True)
        cols, col_of_pixel = np.unique(mesh.col_of(lon), return_inverse=True)
        return cls(rows, cols, grid.cells.index_across(rows, cols), row_of_pixel, col_of_pixel)

    def by_pixel(self, by_cell: NDArray) -> NDArray:
        return by_cell.take(self.col_of_pixel, axis=1).take(self.row_of_pixel, axis=0)


def paint(report: PublishedReport, layer: Layer, lat: NDArray, lon: NDArray) -> Painting:
    """`lat` is that of each row of pixels, and `lon` of each column."""
    under = _Under.of(report.grid, lat, lon)
    is_land = under.cells >= 0
    land = under.cells[is_land]
    colours = np.full(is_land.shape, SEA, np.uint8)
    if len(land):
        if layer.level == "mesh":
            values = _cell_values(report, layer, _as_cells(under, is_land, report.grid.cols[land]), land)
        else:
            values = _municipality_values(report, layer)[report.grid.municipality_number_of(land)]
        colours[is_land] = palette_positions(values, layer.colour_numbers(values))
    return hatched(under.by_pixel(colours), layer.colours)


def cells_under(grid: Grid, lat: NDArray, lon: NDArray) -> NDArray:
    """For each pixel, its cell's position in the grid, or -1."""
    under = _Under.of(grid, lat, lon)
    return under.by_pixel(under.cells)


def _as_cells(under: _Under, is_land: NDArray, land_cols: NDArray) -> mesh.Cells:
    lengths = np.count_nonzero(is_land, axis=1)
    return mesh.Cells(under.rows[lengths > 0], np.append(0, lengths[lengths > 0].cumsum()), land_cols)


def palette_positions(values: NDArray, colour_numbers: NDArray) -> NDArray:
    return np.where(np.isnan(values), _NO_ESTIMATE, FIRST_COLOUR + colour_numbers)


def hatched(pixels: NDArray, colours: Sequence[str]) -> Painting:
    for row in range(_HATCH_PIXELS):
        on_the_lines = pixels[row::_HATCH_PIXELS, -row % _HATCH_PIXELS :: _HATCH_PIXELS]
        on_the_lines[on_the_lines == _NO_ESTIMATE] = _HATCH
    return Painting(pixels, bytes.fromhex("".join([SEA_COLOUR, *NO_ESTIMATE_COLOURS, *colours])))


def _cell_values(report: PublishedReport, layer: Layer, where: mesh.Cells, cells: NDArray) -> NDArray:
    if layer.quantity == "intensity_sd":
        return report.intensity_sd(where, cells)
    grid = report.grid
    pgv_cm_s = report.pgv_cm_s(where, cells)
    if not layer.figure:
        return np.where(
            np.isnan(pgv_cm_s), np.nan, np.searchsorted(CLASS_FROM_PGV_CM_S, pgv_cm_s, side="right")
        )
    values = report.on_cells(layer.figure, cells, pgv_cm_s, layer.view)
    if layer.is_ratio:
        np.divide(values, grid.building_total[cells], out=values, where=values > 0)
    return values


@kept_with_the_report(most=8)
def _municipality_values(report: PublishedReport, layer: Layer) -> NDArray:
    """For each municipality of the grid, its own value or its prefecture's."""
    codes = [
        code[: 2 if layer.level == "prefecture" else 5] for code in report.grid.municipality_codes.tolist()
    ]
    values = {code: _region_value(report.figures_without_ranges(code), layer) for code in set(codes)}
    return np.array([values[code] for code in codes], float)


def _region_value(figures: Figures, layer: Layer) -> float | None:
    figure = layer.figure
    if figures["buildings"] is None:
        return None
    if not figure:
        return sum(map(bool, figures["cells"].values()))  # the classes that some cell reached
    if layer.is_ratio and isinstance(figure, DamageFigure):
        return figure.ratio(figures, layer.view)
    return figure.value(figures, layer.view)
