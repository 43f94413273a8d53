"""The content of a report: how it is computed, and the form in which it is stored."""

import io
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from django.utils import timezone

from hazard.formats.records import JST, Reading
from hazard.inventory.datasets import describe_dataset
from hazard.inventory.grid import FALLBACK_AVS30_M_S, grid_of
from hazard.inventory.methods import as_method
from hazard.inventory.models import Dataset, Municipality
from hazard.science import scale
from hazard.science.fujimoto_midorikawa import intensity_from_pgv
from hazard.science.impact import sum_impact

from .evidence import Evidence
from .ground_motion import StationTable, bedrock_surface, station_table
from .models import Report
from .packing import pack_columns, unpack_columns
from .placement import POSITION_FLAGS
from .sums import Sums

_DAY_HOURS_JST = range(9, 19)
_CONFLICT_INTENSITY, _CLOCK_ERROR = 2.0, timedelta(hours=1)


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
            "shaken": self.sums.shaken_regions(),
        }


def compute_estimate(evidence: Evidence, dataset: Dataset, conditions: dict[str, Any]) -> Estimate:
    """Eq. 1 to 7 of Nakamura et al. 2013, on every cell of the dataset."""
    grid, population = grid_of(dataset), population_at(evidence.origin_time)
    methods = tuple(as_method(method) for method in conditions["methods"])
    stations = station_table(evidence.readings, grid, conditions)
    bedrock_pgv_cm_s = bedrock_surface(stations, conditions).on_cells(grid.cells)
    impact = sum_impact(bedrock_pgv_cm_s, grid.assets(population), methods)
    sums = Sums.from_impact(impact, grid.municipality_codes, [method.slug for method in methods])
    used = [reading for reading in evidence.readings if reading.precision != "lower_bound"]
    observed = [reading.intensity for reading in used]
    hypocentre, conflicts = evidence.hypocentre, _in_conflict(evidence.readings)
    summary = {
        "origin_time": _in_jst(evidence.origin_time),
        "hypocentre": asdict(hypocentre) | {"time": _in_jst(hypocentre.time)} if hypocentre else None,
        "max_intensity": max(observed, default=None),
        "max_intensity_class": scale.class_of(max(observed)) if observed else None,
        "strongest_in": _strongest_municipality(sums),
        "population": population,
        "recomputed": False,
        "stations": {
            "used": len(used),
            "approximately_placed": sum(r.position_source in POSITION_FLAGS for r in used),
            "pgv_in_conflict": len(conflicts),
            "rejected": [asdict(rejection) for rejection in evidence.rejected],
            "not_received": [
                {"station": r.station, "name": r.name, "lat": r.lat, "lon": r.lon, "at_least": "5-"}
                for r in evidence.readings
                if r.precision == "lower_bound"
            ],
        },
        **sums.national_figures(),
        "dataset": describe_dataset(dataset),
    }
    summary["warnings"] = _warnings(evidence, stations, sums, summary, conflicts)
    return Estimate(dataset, conditions, summary, stations, sums)


def population_at(time: datetime | None) -> str:
    return "day" if time and time.astimezone(JST).hour in _DAY_HOURS_JST else "night"


def stronger_rejection(summary: dict[str, Any]) -> dict[str, Any] | None:
    """The strongest rejected reading, if it is of a higher class than any that was used."""
    rows = [row for row in summary["stations"]["rejected"] if row["intensity"] is not None]
    lost = max(rows, key=lambda row: row["intensity"], default=None)
    is_stronger = lost and scale.class_index(lost["intensity"]) > scale.class_index(
        summary["max_intensity"] or 0
    )
    return lost if is_stronger else None


def _in_conflict(readings: Sequence[Reading]) -> list[Reading]:
    """As when PGA in gal is put in the PGV column."""
    return [
        r
        for r in readings
        if r.pgv_cm_s
        and abs(max(float(intensity_from_pgv(r.pgv_cm_s)), 0) - r.intensity) > _CONFLICT_INTENSITY
    ]


def _strongest_municipality(sums: Sums) -> dict[str, str] | None:
    """It says where an earthquake is before any hypocentre does."""
    if not sums.has_estimate().any():
        return None
    return Municipality.objects.values("code", "name", "name_en").get(
        code=sums.codes[sums.max_pgv_cm_s.argmax()]
    )


def _in_jst(time: datetime | None) -> str | None:
    return time.astimezone(JST).isoformat() if time else None


def _warnings(
    evidence: Evidence, stations: StationTable, sums: Sums, summary: dict[str, Any], conflicts: list[Reading]
) -> list[str]:
    warnings = []
    if lost := stronger_rejection(summary):
        warnings.append(
            f"A rejected reading is stronger than any that was used: {lost['station']}, "
            f"class {scale.class_of(lost['intensity'])}."
        )
    if conflicts:
        warnings.append(
            f"Stations whose PGV, which is used, contradicts their intensity: {len(conflicts):,}. "
            f"The first, {conflicts[0].station}, has {conflicts[0].pgv_cm_s:g} cm/s."
        )
    if evidence.origin_time and evidence.origin_time > timezone.now() + _CLOCK_ERROR:
        warnings.append("The earthquake's time is in the future: check the sender's clock and time zone.")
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
