"""A report's 250 m cells, worked out a few thousand at a time by the kernels that made its sums."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from hazard.events.estimation.ground_motion import shown_intensities
from hazard.events.figures import View
from hazard.events.reports.published import PublishedReport
from hazard.inventory.methods import as_method
from hazard.inventory.territory import Territory
from hazard.science import mesh, scale
from hazard.science.impact import CLASS_FROM_PGV_CM_S

from .features import DECIMALS_OF_A_DEGREE, Features
from .names import damage_fields

_CELLS_AT_A_TIME = 8192
_SIGNIFICANT_DIGITS = 7  # all that the inventory's 32-bit numbers have


@dataclass(frozen=True)
class CellChoice:
    """Those with an estimate, or from a class up. A region with no class given has all of its cells."""

    report: PublishedReport
    territory: Territory = field(default_factory=Territory)
    at_least: str = ""

    def count(self) -> int:
        return int(self._counts.sum())

    def positions(self, start: int = 0, stop: int | None = None) -> Iterator[NDArray]:
        """In the grid, in batches, none of them empty."""
        grid, lowest = self.report.grid, scale.CLASSES.index(self.at_least or "0")
        stop = len(grid.cols) if stop is None else stop
        runs = np.flatnonzero(self._counts[grid.run_municipalities])
        firsts, ends = (grid.run_starts[runs + side].clip(start, stop) for side in (0, 1))
        totals = np.cumsum(ends - firsts)
        shifts = ends - totals  # from a place among the cells of those runs to one in the grid
        for done in range(0, totals[-1] if len(runs) else 0, _CELLS_AT_A_TIME):
            ordinals = np.arange(done, min(done + _CELLS_AT_A_TIME, totals[-1]))
            cells = ordinals + shifts[np.searchsorted(totals, ordinals, side="right")]
            if not self._has_unknown:
                cells = cells[_class_numbers(_pgv_cm_s(self.report, cells)) >= lowest]
            if len(cells):
                yield cells

    def features(self) -> Iterator[Features]:
        """The first batch is empty, so that a writer has the fields even if nothing is chosen."""
        yield cell_features(self.report, np.zeros(0, int))
        for cells in self.positions():
            yield cell_features(self.report, cells)

    def narrowed_to(self, most: int) -> "CellChoice | None":
        """From the lowest class that leaves so few."""
        higher = scale.CLASSES[scale.CLASSES.index(self.at_least or "0") + 1 :]
        choices = (CellChoice(self.report, self.territory, name) for name in (self.at_least, *higher))
        return next((choice for choice in choices if choice.count() <= most), None)

    @property
    def _has_unknown(self) -> bool:
        return not self.territory.is_nation and not self.at_least

    @cached_property
    def _counts(self) -> NDArray:
        """For each municipality of the grid."""
        sums = self.report.estimate.sums
        counts = (
            sums.cells[:, scale.CLASSES.index(self.at_least or "0")] + self._has_unknown * sums.cells[:, -1]
        )
        return counts * np.array(list(map(self.territory.holds, sums.codes.tolist())))


def cell_intensity(report: PublishedReport, cells: NDArray) -> dict[str, NDArray]:
    return {"intensity": np.array(shown_intensities(_pgv_cm_s(report, cells)), float)}


def cell_numbers(report: PublishedReport, cells: NDArray) -> dict[str, NDArray]:
    """NaN where there is no estimate. Counts are not rounded to whole ones, which would lose their sum."""
    pgv_cm_s = _pgv_cm_s(report, cells)
    effects = report.effects_on(cells, pgv_cm_s)
    by_method = {each["slug"]: replace(effects, method=as_method(each)) for each in report.methods}
    return {
        "intensity": np.array(shown_intensities(pgv_cm_s), float),
        "intensity_sd": report.intensity_sd(_where(report, cells), cells).astype(float).round(3),
        "pgv_cm_s": pgv_cm_s.astype(float).round(3),
        "people": _significant(effects.assets.people[cells]),
        "buildings": _significant(effects.assets.building_total[cells]),
        **{
            name: _significant(by_method[column.method].damaged(column.figure.key))
            for name, column in damage_fields(report.methods).items()
        },
        **{
            count.key: _significant(report.from_effects(count, effects, View()))
            for count in report.counts
            if count.has_layer
        },
    }


def cell_columns(report: PublishedReport, cells: NDArray) -> dict[str, NDArray]:
    grid, numbers = report.grid, cell_numbers(report, cells)
    intensity = numbers["intensity"]
    classes = np.array(scale.CLASSES, object)[scale.class_index(intensity)]
    return {
        "code": _codes(grid.row_of(cells), grid.cols[cells].astype(np.int64)),
        "municipality": grid.municipality_of(cells).astype(object),
        "intensity_class": np.where(np.isnan(intensity), np.array(None), classes),
        **numbers,
    }


def cell_features(report: PublishedReport, cells: NDArray) -> Features:
    columns, grid = cell_columns(report, cells), report.grid
    fields: dict[str, type] = {name: str if own.dtype == object else float for name, own in columns.items()}
    boxes = mesh_boxes(grid.row_of(cells), grid.cols[cells].astype(np.int64))
    return Features("cells", "Polygon", fields, "cells." + columns["code"], boxes, columns)


def mesh_corner(row: ArrayLike, col: ArrayLike) -> tuple[NDArray, NDArray]:
    """The longitude and latitude of a cell's south-west corner."""
    return mesh.centre_lon(np.subtract(col, 0.5)), mesh.centre_lat(np.subtract(row, 0.5))


def mesh_boxes(row: Any, col: Any, side_cells: int = 1) -> Any:
    edges = *mesh_corner(row, col), *mesh_corner(row + side_cells, col + side_cells)
    return shapely.box(*np.round(edges, DECIMALS_OF_A_DEGREE))


def _where(report: PublishedReport, cells: NDArray) -> mesh.Cells:
    return mesh.Cells.from_sorted(report.grid.row_of(cells), report.grid.cols[cells])


def _pgv_cm_s(report: PublishedReport, cells: NDArray) -> NDArray:
    return report.pgv_cm_s(_where(report, cells), cells)


def _class_numbers(pgv_cm_s: NDArray) -> NDArray:
    """-1 with no estimate."""
    return np.where(np.isnan(pgv_cm_s), -1, np.searchsorted(CLASS_FROM_PGV_CM_S, pgv_cm_s, side="right"))


def _codes(rows: NDArray, cols: NDArray) -> NDArray:
    """`mesh.code_of` for many: a code is the sum of a part from its row and a part from its column."""
    by_row = rows // 320 * 10**8 + rows % 320 // 40 * 10**5 + rows % 40 // 4 * 1000 + rows % 4 // 2 * 20
    by_col = cols // 320 * 10**6 + cols % 320 // 40 * 10**4 + cols % 40 // 4 * 100 + cols % 4 // 2 * 10
    return np.array(list(map(str, (by_row + by_col + rows % 2 * 2 + cols % 2 + 11).tolist())), object)


def _significant(values: NDArray) -> NDArray:
    values = values.astype(float)
    magnitude = np.floor(np.log10(np.where(values > 0, values, 1)))
    factor = 10 ** (_SIGNIFICANT_DIGITS - 1 - magnitude).clip(0, 15)
    return np.round(values * factor) / factor
