"""The content of a report: how it is computed, and the form in which it is stored."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields, replace
from datetime import datetime
from functools import cached_property, partial
from typing import Any

from numpy.typing import NDArray

from hazard.formats.records import JST, AreaMember
from hazard.formats.station_lists import ListedStation
from hazard.inventory.grid import grid_of
from hazard.inventory.models import Dataset
from hazard.runtime.packing import pack_arrays_in, pack_columns, unpack_arrays, unpack_columns
from hazard.science.delaunay import Surface
from hazard.science.lattice import Lattice
from hazard.science.ranges import STATION_ERRORS, Errors

from ..models import Report
from ..readings.areas import learned_areas
from ..readings.evidence import Evidence
from ..report_types import Conditions, Summary
from ._summary import out_of_line_reason, stronger_rejection, summarise
from .best_estimate import Estimator
from .ground_motion import StationTable, bedrock_surface, station_table
from .preliminary import PRELIMINARY_ERRORS, extents_of, preliminary_map
from .refined import Coverage, Fit, RefinedSurface, refine
from .scenario_surface import ScenarioSurface, errors_of_equation
from .sums import Sums
from .terms import pinned_terms
from .uncertainty import sum_map

__all__ = ["Estimate", "compute_estimate", "out_of_line_reason", "population_at", "stronger_rejection"]

_DAY_HOURS_JST = range(9, 19)


@dataclass(frozen=True)
class Estimate:
    dataset: Dataset
    conditions: Conditions
    summary: Summary
    stations: StationTable
    sums: Sums
    lattice: Lattice | None = None  # of a refined map
    without_felt_cells: tuple[Lattice, Sums] | None = None  # where they count in it
    outline: NDArray | None = None  # of a preliminary map, which its stations do not bound

    @classmethod
    def from_report(cls, report: Report) -> "Estimate":
        more, stored = unpack_arrays(report.refinement), unpack_arrays(report.sums)
        plain = None
        if "plain_sums" in more:
            plain = (
                Lattice(**more["plain_lattice"]),
                Sums.from_arrays(more["plain_sums"], more.get("plain_best")),
            )
        return cls(
            dataset=report.dataset,
            conditions=report.conditions,
            summary=report.summary,
            stations=unpack_columns(report.stations),
            sums=Sums.from_arrays(stored[""], stored.get("best")),
            lattice=Lattice(**more["lattice"]) if more else None,
            without_felt_cells=plain,
            outline=more["preliminary"]["outline"] if "preliminary" in more else None,
        )

    def report_columns(self) -> dict[str, Any]:
        refinement = {"lattice": _arrays_of(self.lattice)} if self.lattice else {}
        if self.without_felt_cells:
            plain_lattice, plain_sums = self.without_felt_cells
            refinement["plain_lattice"] = _arrays_of(plain_lattice)
            refinement["plain_sums"], refinement["plain_best"] = plain_sums.arrays()
        if self.outline is not None:
            refinement["preliminary"] = {"outline": self.outline}
        own, best = self.sums.arrays()
        with ThreadPoolExecutor(2) as beside:
            packed_sums = pack_arrays_in(beside, {"": own, "best": best})
            packed_refinement = pack_arrays_in(beside, refinement)
            stations = pack_columns(self.stations)
        return {
            "dataset": self.dataset,
            "conditions": self.conditions,
            "summary": self.summary,
            "stations": stations,
            "sums": packed_sums.result(),
            "refinement": packed_refinement.result(),
            "shaken": self.sums.shaken_regions(),
        }

    @property
    def errors(self) -> Errors:
        if scenario := self.conditions.get("scenario"):
            return errors_of_equation(scenario["equation"])
        return STATION_ERRORS if self.outline is None else PRELIMINARY_ERRORS

    @cached_property
    def estimator(self) -> Estimator | None:
        """What gives its best estimate on cells and wards, if it has one."""
        time = self.summary["origin_time"]
        origin_time = datetime.fromisoformat(time) if time else None
        own = Estimator.of(grid_of(self.dataset), self.conditions, origin_time, self.summary["population"])
        if own and self.sums.best and len(self.sums.best.corrections):
            return replace(own, corrections=self.sums.best.corrections)
        return own

    @cached_property
    def surface(self) -> Surface | RefinedSurface:
        """Of bedrock PGV."""
        if not self.lattice:
            return bedrock_surface(self.stations, self.conditions)
        if scenario := self.conditions.get("scenario"):
            return ScenarioSurface(self.lattice, scenario["equation"], self.dataset)
        lat, lon = (self.stations["lat"], self.stations["lon"]) if self.outline is None else self.outline
        coverage = Coverage(lat, lon, self.conditions).with_silent(self.summary["stations"]["silent"])
        return RefinedSurface(self.lattice, coverage, grid_of(self.dataset))


def _arrays_of(part: Any) -> dict[str, NDArray]:
    return {each.name: getattr(part, each.name) for each in fields(part)}


def compute_estimate(
    evidence: Evidence,
    dataset: Dataset,
    conditions: Conditions,
    extra_stations: Sequence[ListedStation] = (),
    area_members: frozenset[AreaMember] | None = None,
) -> Estimate:
    """Eq. 1 to 7 of Nakamura et al. 2013, on every cell of the dataset, by the interpolation in `conditions`.

    While JMA's areas say more than the stations, the map is a preliminary one, from those.
    `extra_stations` are known besides the register's, and so can be missed. `area_members` stand in for those
    that the installation has learned.
    """
    grid, population = grid_of(dataset), population_at(evidence.origin_time)
    stations = station_table(evidence.readings, grid, conditions)
    sums_of = partial(sum_map, dataset, conditions, evidence.origin_time, population)
    extents = (
        extents_of(learned_areas() if area_members is None else area_members) if evidence.areas else None
    )
    summary_of = partial(summarise, evidence, dataset, conditions, population, extents)
    if (
        extents
        and evidence.is_preliminary
        and (drawn := preliminary_map(evidence, dataset, conditions, extents))
    ):
        sums = sums_of(drawn.lattice, drawn.bedrock_pgv_cm_s, PRELIMINARY_ERRORS)
        summary = summary_of(stations, sums, None, sums)
        return Estimate(dataset, conditions, summary, stations, sums, drawn.lattice, outline=drawn.outline)
    if conditions["interpolation"] != "refined" or not evidence.readings:
        sums = sums_of(None, bedrock_surface(stations, conditions).on_cells(grid.cells))
        return Estimate(dataset, conditions, summary_of(stations, sums, None, sums), stations, sums)

    fit = Fit(evidence, grid, *pinned_terms(conditions.get("station_terms"), dataset))
    refined = refine(fit, conditions, grid.cells, extra_stations)
    stations |= fit.station_columns()
    sums = sums_of(*refined.map)
    plain = refined.by_instruments and (refined.by_instruments.lattice, sums_of(*refined.by_instruments))
    summary = summary_of(stations, sums, refined, plain[1] if plain else sums)
    return Estimate(dataset, conditions, summary, stations, sums, refined.map.lattice, plain)


def population_at(time: datetime | None) -> str:
    return "day" if time and time.astimezone(JST).hour in _DAY_HOURS_JST else "night"
