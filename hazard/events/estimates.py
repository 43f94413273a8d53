"""The content of a report: how it is computed, and the form in which it is stored."""

import io
import zlib
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

import numpy as np

from hazard.formats.records import JST
from hazard.inventory.datasets import describe_dataset
from hazard.inventory.grid import FALLBACK_AVS30_M_S, grid_of
from hazard.inventory.methods import as_method
from hazard.inventory.models import Dataset, Municipality
from hazard.science import scale
from hazard.science.impact import sum_impact

from .evidence import Evidence
from .ground_motion import StationTable, bedrock_surface, station_table
from .models import Report
from .packing import pack_columns, unpack_columns
from .placement import POSITION_FLAGS
from .sums import Sums

_DAY_HOURS_JST = range(9, 19)


@dataclass(frozen=True)
class Estimate:
    dataset: Dataset
    conditions: dict[str, Any]
    summary: dict[str, Any]
    stations: StationTable
    sums: Sums

    @classmethod
    def from_report(cls, report: Report) -> "Estimate":
        with np.load(io.BytesIO(zlib.decompress(report.sums))) as arrays:
            sums = Sums(**arrays)
        stations = unpack_columns(report.stations)
        return cls(report.dataset, report.conditions, report.summary, stations, sums)

    def report_columns(self) -> dict[str, Any]:
        sums = io.BytesIO()
        np.savez(sums, **vars(self.sums))
        return {
            "dataset": self.dataset,
            "conditions": self.conditions,
            "summary": self.summary,
            "stations": pack_columns(self.stations),
            "sums": zlib.compress(sums.getvalue(), 1),
        }


def compute_estimate(evidence: Evidence, dataset: Dataset, conditions: dict[str, Any]) -> Estimate:
    """Eq. 1 to 7 of Nakamura et al. 2013, on every cell of the dataset."""
    grid, population = grid_of(dataset), population_at(evidence.origin_time)
    methods = tuple(as_method(method) for method in conditions["methods"])
    stations = station_table(evidence.readings, grid, conditions)
    bedrock_pgv_cm_s = bedrock_surface(stations, conditions).on_cells(grid.cells)
    impact = sum_impact(bedrock_pgv_cm_s, grid.assets(population), methods)
    sums = Sums.from_impact(impact, grid.municipality_codes, [method.slug for method in methods])
    observed = [reading.intensity for reading in evidence.readings if reading.precision != "lower_bound"]
    hypocentre = evidence.hypocentre
    summary = {
        "origin_time": _in_jst(evidence.origin_time),
        "hypocentre": asdict(hypocentre) | {"time": _in_jst(hypocentre.time)} if hypocentre else None,
        "max_intensity": max(observed, default=None),
        "max_intensity_class": scale.class_of(max(observed)) if observed else None,
        "strongest_in": _strongest_municipality(sums),
        "population": population,
        "stations": {
            "used": len(observed),
            "approximately_placed": sum(r.position_source in POSITION_FLAGS for r in evidence.readings),
            "rejected": [asdict(rejection) for rejection in evidence.rejected],
            "not_received": [
                {"station": r.station, "name": r.name, "lat": r.lat, "lon": r.lon, "at_least": "5-"}
                for r in evidence.readings
                if r.precision == "lower_bound"
            ],
        },
        **sums.national_figures(),
        "dataset": describe_dataset(dataset),
        "warnings": _warnings(evidence, stations, sums),
    }
    return Estimate(dataset, conditions, summary, stations, sums)


def population_at(time: datetime | None) -> str:
    return "day" if time and time.astimezone(JST).hour in _DAY_HOURS_JST else "night"


def _strongest_municipality(sums: Sums) -> dict[str, str] | None:
    """It says where an earthquake is before any hypocentre does."""
    if not sums.has_estimate().any():
        return None
    return Municipality.objects.values("code", "name", "name_en").get(
        code=sums.codes[sums.max_pgv_cm_s.argmax()]
    )


def _in_jst(time: datetime | None) -> str | None:
    return time.astimezone(JST).isoformat() if time else None


def _warnings(evidence: Evidence, stations: StationTable, sums: Sums) -> list[str]:
    warnings = []
    if not sums.has_estimate().any():
        warnings.append("No cell of the mesh is within the stations' reach, so there is no estimate.")
    if not evidence.origin_time:
        warnings.append("The readings have no time, so the night population is used.")
    if guessed := [r for r in evidence.readings if r.position_source in POSITION_FLAGS]:
        strongest = max(guessed, key=lambda reading: reading.intensity)
        warnings.append(
            f"Stations in no station list, placed from their names: {len(guessed):,}. The strongest is "
            f"{strongest.station} {strongest.name}, class {scale.class_of(strongest.intensity)}."
        )
    if count := stations["avs30_source"].count("fallback"):
        warnings.append(f"Stations with no AVS30, taken as {FALLBACK_AVS30_M_S:g} m/s: {count:,}.")
    return warnings
