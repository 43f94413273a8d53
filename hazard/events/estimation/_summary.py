"""A report's summary: its national figures, what became of its stations, and its warnings."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import cast

from django.utils import timezone

from hazard.formats.records import JST, AreaClass, Hypocentre, Reading
from hazard.inventory.datasets import describe_dataset
from hazard.inventory.grid import FALLBACK_AVS30_M_S
from hazard.inventory.models import Dataset, Municipality
from hazard.inventory.places import areas_by_code
from hazard.science import scale
from hazard.science.fujimoto_midorikawa import intensity_from_pgv

from ..readings.evidence import Evidence
from ..readings.placement import POSITION_FLAGS
from ..report_types import (
    Conditions,
    NotReceived,
    ObservedArea,
    OutOfLine,
    Region,
    Rejection,
    StationCounts,
    Summary,
)
from ..report_types import Hypocentre as DescribedHypocentre
from .ground_motion import StationTable
from .preliminary import Extents
from .refined import Refinement
from .sums import Sums

_WARNED_OF = 5
_CONFLICT_INTENSITY, _CLOCK_ERROR = 2.0, timedelta(hours=1)


def summarise(
    evidence: Evidence,
    dataset: Dataset,
    conditions: Conditions,
    population: str,
    extents: Extents | None,
    stations: StationTable,
    sums: Sums,
    refined: Refinement | None,
    sums_by_instruments: Sums,
) -> Summary:
    observed = [reading.intensity for reading in _used(evidence)]
    observed += [scale.MIDPOINTS[area.intensity_class] for area in evidence.areas if not area.is_lower_bound]
    conflicts = _in_conflict(evidence.readings)
    summary: Summary = {
        "basis": "areas" if evidence.is_preliminary else "stations",
        "areas": [_observed_area(area, extents) for area in evidence.areas] if extents else [],
        "origin_time": _in_jst(evidence.origin_time) if evidence.origin_time else None,
        "hypocentre": _described(evidence.hypocentre) if evidence.hypocentre else None,
        "max_intensity": max(observed, default=None),
        "max_intensity_class": scale.class_of(max(observed)) if observed else None,
        "strongest_in": _strongest_municipality(sums),
        "population": population,
        "recomputed": False,
        "interpolation": conditions["interpolation"],
        "alert_level": sums_by_instruments.alert_level(),
        "alert_chances": sums_by_instruments.alert_chances(),
        "felt_cells": refined.felt_cells if refined else 0,
        "stations": _station_counts(evidence, stations, refined, conflicts),
        **sums.national_figures(),
        "dataset": describe_dataset(dataset),
        "warnings": [],
    }
    summary["warnings"] = _warnings(evidence, stations, sums, summary, conflicts)
    return summary


def out_of_line_reason(station: OutOfLine) -> str:
    effect = (
        "it may be near the fault, so it counts in full"
        if station["is_kept"]
        else "it counts for its own cell only"
    )
    return f"out of line with its neighbours, which suggest {station['expected_intensity']:.1f}; {effect}"


def stronger_rejection(summary: Summary) -> Rejection | None:
    """The strongest rejected reading, if it is of a higher class than any that was used."""
    lost = max(summary["stations"]["rejected"], key=_intensity_of, default=None)
    highest_used = scale.class_index(summary["max_intensity"] or 0)
    return lost if lost and scale.class_index(_intensity_of(lost)) > highest_used else None


def _intensity_of(rejection: Rejection) -> float:
    return rejection["intensity"] or 0


def _used(evidence: Evidence) -> list[Reading]:
    return [reading for reading in evidence.readings if reading.precision != "lower_bound"]


def _station_counts(
    evidence: Evidence, stations: StationTable, refined: Refinement | None, conflicts: list[Reading]
) -> StationCounts:
    used = _used(evidence)
    not_received = [
        {"station": r.station, "name": r.name, "lat": r.lat, "lon": r.lon, "at_least": "5-"}
        for r in evidence.readings
        if r.precision == "lower_bound"
    ]
    return {
        "used": len(used),
        "approximately_placed": sum(r.position_source in POSITION_FLAGS for r in used),
        "pgv_in_conflict": len(conflicts),
        "rejected": [cast(Rejection, asdict(rejection)) for rejection in evidence.rejected],
        "not_received": cast(list[NotReceived], not_received),  # they have all been placed
        "with_history": sum(term is not None for term in stations.get("term_log10", ())),
        "out_of_line": _out_of_line(stations),
        "silent": refined.silent if refined else [],
    }


def _out_of_line(stations: StationTable) -> list[OutOfLine]:
    shown = ("station", "name", "lat", "lon", "intensity", "precision", "expected_intensity")
    return [
        cast(
            OutOfLine, {column: stations[column][number] for column in shown} | {"is_kept": verdict == "kept"}
        )
        for number, verdict in enumerate(stations.get("out_of_line", ()))
        if verdict
    ]


def _in_conflict(readings: Sequence[Reading]) -> list[Reading]:
    """As when PGA in gal is put in the PGV column."""
    return [
        r
        for r in readings
        if r.pgv_cm_s
        and abs(max(float(intensity_from_pgv(r.pgv_cm_s)), 0) - r.intensity) > _CONFLICT_INTENSITY
    ]


def _strongest_municipality(sums: Sums) -> Region | None:
    """It says where an earthquake is before any hypocentre does."""
    if not sums.has_estimate().any():
        return None
    return Municipality.objects.values("code", "name", "name_en").get(
        code=sums.codes[sums.max_pgv_cm_s.argmax()]
    )


def _observed_area(area: AreaClass, extents: Extents) -> ObservedArea:
    prefectures = (code for code, own in areas_by_code().items() if len(code) == 2 and area.lies_in(own.name))
    return {
        "name": area.name,
        "name_en": area.name_en,
        "prefecture": next(prefectures, None),
        "intensity_class": area.intensity_class,
        "is_lower_bound": area.is_lower_bound,
        "extent": extents.how_known(area.name),
    }


def _described(hypocentre: Hypocentre) -> DescribedHypocentre:
    return {
        "time": _in_jst(hypocentre.time),
        "lat": hypocentre.lat,
        "lon": hypocentre.lon,
        "depth_km": hypocentre.depth_km,
        "magnitude": hypocentre.magnitude,
        "name": hypocentre.name,
        "name_en": hypocentre.name_en,
        "is_over_8": hypocentre.is_over_8,
    }


def _in_jst(time: datetime) -> str:
    return time.astimezone(JST).isoformat()


def _warnings(
    evidence: Evidence, stations: StationTable, sums: Sums, summary: Summary, conflicts: list[Reading]
) -> list[str]:
    warnings = []
    if unknown := [area["name"] for area in summary["areas"] if area["extent"] == "unknown"]:
        warnings.append(
            f"Areas that are not known, and count as somewhere in their prefecture: {len(unknown):,}. "
            f"The strongest is {unknown[0]}."
        )
    if lost := stronger_rejection(summary):
        warnings.append(
            f"A rejected reading is stronger than any that was used: {lost['station']}, "
            f"class {scale.class_of(_intensity_of(lost))}."
        )
    if conflicts:
        warnings.append(
            f"Stations whose PGV, which is used, contradicts their intensity: {len(conflicts):,}. "
            f"The first, {conflicts[0].station}, has {conflicts[0].pgv_cm_s:g} cm/s."
        )
    warnings += [
        f"{row['station']} {row['name']}".strip() + f" is {out_of_line_reason(row)}."
        for row in summary["stations"]["out_of_line"][:_WARNED_OF]
    ]
    if evidence.origin_time and evidence.origin_time > timezone.now() + _CLOCK_ERROR:
        warnings.append("The earthquake's time is in the future: check the sender's clock and time zone.")
    if not sums.has_estimate().any():
        warnings.append("No cell of the mesh is within the stations' reach, so there is no estimate.")
    if not evidence.origin_time:
        warnings.append("The readings have no time, so the night population is used.")
    if disputed := [r for r in evidence.readings if r.position_source == "disputed_code"]:
        warnings.append(
            f"Stations placed by a code that the station list has another name for: {len(disputed):,}. "
            f"The first is {disputed[0].station} {disputed[0].name}."
        )
    if guessed := [r for r in evidence.readings if r.position_source in ("town", "municipality")]:
        strongest = max(guessed, key=lambda reading: reading.intensity)
        warnings.append(
            f"Stations in no station list, placed from their names: {len(guessed):,}. The strongest is "
            f"{strongest.station} {strongest.name}, class {scale.class_of(strongest.intensity)}."
        )
    if count := stations["avs30_source"].count("fallback"):
        warnings.append(f"Stations with no AVS30, taken as {FALLBACK_AVS30_M_S:g} m/s: {count:,}.")
    return warnings
