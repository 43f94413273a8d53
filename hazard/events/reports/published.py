"""A published report, unpacked once for the pages, tiles and mails that read it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hazard.inventory.grid import grid_of
from hazard.inventory.methods import as_method
from hazard.inventory.places import NATION
from hazard.science import mesh, scale
from hazard.science.best_estimate import Losses
from hazard.science.delaunay import Surface
from hazard.science.fragility import Method
from hazard.science.fujimoto_midorikawa import intensity_sd

from ..estimation.estimates import Estimate
from ..estimation.parts import Parts
from ..estimation.refined import RefinedSurface
from ..estimation.wards import ward_rows
from ..figures import CellEffects, Count, MappedFigure, View, count_figures
from ..models import Report
from ..report_types import Figures, WardFigures, is_preliminary, is_scenario

_CODE_LENGTHS = (0, 2, 5)


class PublishedReport:
    """It holds nothing of the event, whose status can change. An area's code is "" for the nation."""

    def __init__(self, report: Report) -> None:
        self.id, self.event_id, self.number = report.pk, report.event_id, report.number
        self.created_at = report.created_at
        self.estimate = Estimate.from_report(report)
        self.summary = report.summary
        self.methods = report.conditions["methods"]
        self.grid = grid_of(report.dataset)

    @property
    def made_at_stamp(self) -> str:
        """When it was made, for addresses. A new database starts its numbers again."""
        return f"{self.created_at.timestamp():.0f}"

    @property
    def surface(self) -> Surface | RefinedSurface:
        return self.estimate.surface

    @property
    def is_preliminary(self) -> bool:
        return is_preliminary(self.summary)

    @property
    def is_scenario(self) -> bool:
        return is_scenario(self.summary)

    @cached_property
    def by_instruments(self) -> "PublishedReport":
        """Its map and figures without felt cells: for alerts, and to judge responses by."""
        if not self.estimate.without_felt_cells:
            return self
        (lattice, sums), plain = self.estimate.without_felt_cells, object.__new__(PublishedReport)
        vars(plain).update(
            {name: value for name, value in vars(self).items() if not hasattr(PublishedReport, name)}
        )
        plain.summary = {**self.summary, **sums.national_figures(), "felt_cells": 0}
        plain.estimate = replace(
            self.estimate, summary=plain.summary, lattice=lattice, sums=sums, without_felt_cells=None
        )
        return plain

    def figures(self, code: str) -> Figures:
        """As the API gives them. A region that the report's dataset lacks has no estimate."""
        if code not in self._figures:
            return self.estimate.sums.unknown_figures()
        if code not in self._with_ranges:
            self._with_ranges[code] = self.estimate.sums.with_ranges(self._figures[code], code)
        return self._with_ranges[code]

    def figures_without_ranges(self, code: str) -> Figures:
        """For whatever goes through all regions, and shows only a few."""
        return self._figures.get(code) or self.estimate.sums.unknown_figures()

    @property
    def counts(self) -> list[Count]:
        """Those that it was made with."""
        return [count for count in count_figures() if count.is_in(self.summary)]

    def on_cells(self, figure: MappedFigure, cells: NDArray, pgv_cm_s: NDArray, view: View) -> NDArray:
        """A figure on some positions of the grid, from their surface PGV. NaN where it has no estimate."""
        if not figure.is_in(self.summary):
            return np.full(len(cells), np.nan)
        return self.from_effects(figure, self.effects_on(cells, pgv_cm_s), view)

    def effects_on(self, cells: NDArray, pgv_cm_s: NDArray) -> CellEffects:
        """What several figures of the same cells can share."""
        assets = self.grid.assets(self.summary["population"])
        return CellEffects(assets, cells, pgv_cm_s, self._losses_on, None, self.estimate.errors.scatter_log10)

    def from_effects(self, figure: MappedFigure, effects: CellEffects, view: View) -> NDArray:
        """As `on_cells`, for a figure that the report has."""
        return np.where(np.isnan(effects.pgv_cm_s), np.nan, figure.on_cells(effects, self._curves, view))

    def pgv_cm_s(self, where: mesh.Cells, cells: NDArray) -> NDArray:
        """At the surface of some cells, given also as positions in the grid. NaN with no estimate."""
        return self.surface.on_cells(where) * self.grid.amplification[cells]

    def intensity_sd(self, where: mesh.Cells, cells: NDArray) -> NDArray:
        """On some cells, given also as positions in the grid. NaN with no estimate, and by Delaunay."""
        if not isinstance(self.surface, RefinedSurface):
            return np.full(len(cells), np.nan)
        return intensity_sd(self.pgv_cm_s(where, cells), self.surface.sd_on_cells(where))

    def has_area(self, code: str) -> bool:
        """Whether the report's dataset has it. A municipality can come or go with new boundaries."""
        return code in self._figures

    @cached_property
    def wards(self) -> list[WardFigures]:
        """As the API gives them."""
        return ward_rows(self.estimate)

    @cached_property
    def parts(self) -> Parts:
        return Parts(self.estimate)

    def observed_class(self, code: str) -> str | None:
        """The highest of the stations in an area. A bulletin's count for a prefecture, never for a town."""
        return self._observed_classes.get(code)

    def towns_at(self, lat: ArrayLike, lon: ArrayLike) -> list[str]:
        """The municipality's code at each position, or the nation's where it is at sea or unknown."""
        position = np.nan_to_num(np.array([lat, lon], float))
        cells = self.grid.cell_near(*position)
        return np.where(cells >= 0, self.grid.municipality_of(cells), NATION).tolist()

    def highest_class(self, code: str) -> str | None:
        """Observed or estimated."""
        estimated = self.figures_without_ranges(code)["max_estimated_intensity"]
        names = [self.observed_class(code), None if estimated is None else scale.class_of(estimated)]
        return max(filter(None, names), key=scale.CLASSES.index, default=None)

    def worst_hit(self, within: str = NATION) -> list[str]:
        """The codes of an area's municipalities that have an estimate, the worst first."""
        return [code for code in self._ranked if code.startswith(within)]

    def _losses_on(self, cells: NDArray, pgv_cm_s: NDArray) -> Losses:
        if not self.estimate.estimator:
            raise ValueError("This report has no best estimate")
        return self.estimate.estimator.on_cells(cells, self.grid.municipality_number_of(cells), pgv_cm_s)

    @cached_property
    def _caches(self) -> dict[Callable, Callable]:
        """Those of `kept_with_the_report`."""
        return {}

    @cached_property
    def _curves(self) -> list[Method]:
        return list(map(as_method, self.methods))

    @cached_property
    def _ranked(self) -> list[str]:
        return self.estimate.sums.codes[self.estimate.sums.rows_by_damage()].tolist()

    @cached_property
    def _with_ranges(self) -> dict[str, Figures]:
        return {}

    @cached_property
    def _figures(self) -> dict[str, Figures]:
        by_level = map(self.estimate.sums.figures_without_ranges, _CODE_LENGTHS)
        return {code: figures for regions in by_level for code, figures in regions.items()}

    @cached_property
    def _observed_classes(self) -> dict[str, str]:
        stations = self.estimate.stations
        codes = self.towns_at(stations["lat"], stations["lon"])
        classes = scale.class_index(stations["intensity"]).tolist()
        observed = [
            (index, code)
            for index, code, precision in zip(classes, codes, stations["precision"], strict=True)
            if precision != "lower_bound"
        ]
        observed += [
            (scale.CLASSES.index(area["intensity_class"]), area["prefecture"] or NATION)
            for area in self.summary.get("areas", ())
            if not area["is_lower_bound"]
        ]
        # From the weakest up, so that the strongest is written last.
        return {
            code[:length]: scale.CLASSES[index]
            for index, code in sorted(observed)
            for length in _CODE_LENGTHS
        }


@lru_cache(maxsize=12)
def open_report(report_id: int) -> PublishedReport:
    return PublishedReport(Report.objects.select_related("dataset").get(pk=report_id))
