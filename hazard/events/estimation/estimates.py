"""The content of a report: how it is computed, and the form in which it is stored."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from hazard.formats.records import JST
from hazard.formats.station_lists import ListedStation
from hazard.inventory.grid import grid_of
from hazard.inventory.methods import as_method
from hazard.inventory.models import Dataset
from hazard.runtime.packing import pack_arrays, pack_columns, unpack_arrays, unpack_columns
from hazard.science.delaunay import Surface
from hazard.science.lattice import Lattice

from ..models import Report
from ..readings.evidence import Evidence
from ..report_types import Conditions, Summary
from ._summary import out_of_line_reason, stronger_rejection, summarise
from .ground_motion import StationTable, bedrock_surface, station_table
from .refined import Coverage, Fit, RefinedSurface, refine
from .sums import Sums
from .terms import pinned_terms
from .uncertainty import sum_regions, with_surveyed_damage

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

    @classmethod
    def from_report(cls, report: Report) -> "Estimate":
        sums, more = Sums(**unpack_arrays(report.sums)[""]), unpack_arrays(report.refinement)
        lattice = Lattice(**more["lattice"]) if more else None
        plain = (
            (Lattice(**more["plain_lattice"]), Sums(**more["plain_sums"])) if "plain_sums" in more else None
        )
        return cls(
            report.dataset,
            report.conditions,
            report.summary,
            unpack_columns(report.stations),
            sums,
            lattice,
            plain,
        )

    def report_columns(self) -> dict[str, Any]:
        parts = zip(
            ("lattice", "plain_lattice", "plain_sums"),
            (self.lattice, *(self.without_felt_cells or ())),
            strict=False,
        )
        return {
            "dataset": self.dataset,
            "conditions": self.conditions,
            "summary": self.summary,
            "stations": pack_columns(self.stations),
            "sums": pack_arrays({"": vars(self.sums)}),
            "refinement": pack_arrays({name: _arrays_of(part) for name, part in parts if part}),
            "shaken": self.sums.shaken_regions(),
        }

    @cached_property
    def surface(self) -> Surface | RefinedSurface:
        """Of bedrock PGV."""
        if not self.lattice:
            return bedrock_surface(self.stations, self.conditions)
        coverage = Coverage(self.stations["lat"], self.stations["lon"], self.conditions)
        return RefinedSurface(
            self.lattice, coverage.with_silent(self.summary["stations"]["silent"]), grid_of(self.dataset)
        )


def _arrays_of(part: Any) -> dict[str, NDArray]:
    return {each.name: getattr(part, each.name) for each in fields(part)}


def compute_estimate(
    evidence: Evidence,
    dataset: Dataset,
    conditions: Conditions,
    extra_stations: Sequence[ListedStation] = (),
) -> Estimate:
    """Eq. 1 to 7 of Nakamura et al. 2013, on every cell of the dataset, by the interpolation in `conditions`.

    `extra_stations` are known besides the register's, and so can be missed.
    """
    grid, population = grid_of(dataset), population_at(evidence.origin_time)
    assets, methods = grid.assets(population), tuple(as_method(method) for method in conditions["methods"])
    stations, refined, plain = station_table(evidence.readings, grid, conditions), None, None

    def sums_of(lattice: Lattice | None, bedrock_pgv_cm_s: NDArray) -> Sums:
        own = sum_regions(grid.cells, assets, grid.municipality_codes, methods, lattice, bedrock_pgv_cm_s)
        return with_surveyed_damage(own, conditions.get("surveyed_damage", ()), grid.cells, assets)

    if conditions["interpolation"] == "refined" and evidence.readings:
        fit = Fit(evidence, grid, *pinned_terms(conditions.get("station_terms"), dataset))
        refined, stations = (
            refine(fit, conditions, grid.cells, extra_stations),
            stations | fit.station_columns(),
        )
        sums = sums_of(*refined.map)
        plain = refined.by_instruments and (refined.by_instruments.lattice, sums_of(*refined.by_instruments))
    else:
        sums = sums_of(None, bedrock_surface(stations, conditions).on_cells(grid.cells))
    summary = summarise(
        evidence, dataset, conditions, population, stations, sums, refined, plain[1] if plain else sums
    )
    return Estimate(
        dataset, conditions, summary, stations, sums, refined.map.lattice if refined else None, plain
    )


def population_at(time: datetime | None) -> str:
    return "day" if time and time.astimezone(JST).hour in _DAY_HOURS_JST else "night"
