"""Sorts readings and telegrams into earthquakes. It touches no table: regrouping.py stores the result."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hazard.formats.records import Hypocentre, Reading
from hazard.science import scale, si_midorikawa
from hazard.science.fujimoto_midorikawa import intensity_from_pgv
from hazard.science.geometry import distance_km
from hazard.science.grouping import S_WAVE_KM_S, SLOWEST_KM_S, group_readings
from hazard.science.point_source import fault_distance_km

from ..readings.evidence import Evidence, as_arrays
from .trigger import Trigger

# A telegram's origin time is cut to the minute.
_EARLIEST_S, _TYPICAL_S, _LATEST_S = -30, 30, 90
_SAME_AREA_KM, _SAME_SOURCE_KM, _NEAR_EPICENTRE_KM = 100, 200, 300
_INTENSITY_SLACK, _SLACK_OVER_BEDROCK = 1.5, 2.0
_MISFIT_WITH_NO_STATIONS = 100  # a telegram whose stations fit always wins
_CORE_DEPTH = 2.0  # readings this close to a group's peak decide its timing


@dataclass
class Earthquake:
    """Direct readings, by their positions in the list that was sorted, and JMA's id for its telegrams."""

    members: list[int] = field(default_factory=list)
    peaks: list[Reading] = field(default_factory=list)
    jma_event_id: str | None = None
    opens_event: bool = False
    withdrawn: bool = False


def associate(
    readings: Sequence[Reading], announced: dict[str, Evidence], trigger: Trigger
) -> list[Earthquake]:
    """`announced` holds the evidence of the telegrams alone, by JMA's event id."""
    arrays = as_arrays(readings)
    labels = group_readings(*arrays)
    order = np.argsort(labels, kind="stable")
    peaks, starts = np.unique(labels[order], return_index=True)
    groups = dict(zip(peaks.tolist(), np.split(order, starts[1:]), strict=False))
    by_id = {event_id: Earthquake(jma_event_id=event_id) for event_id in announced}
    for _, event_id, peak in sorted(_matches(arrays, groups, announced)):
        # Two groups in one place are two shocks, so only the better match joins.
        earthquake = by_id[event_id]
        if peak in groups and all(_km_apart(readings[peak], p) > _SAME_SOURCE_KM for p in earthquake.peaks):
            earthquake.members += groups.pop(peak).tolist()
            earthquake.peaks.append(readings[peak])
    earthquakes = [*by_id.values(), *(Earthquake(m.tolist(), [readings[peak]]) for peak, m in groups.items())]
    for earthquake in earthquakes:
        earthquake.opens_event = trigger.is_tripped_by([readings[member] for member in earthquake.members])
        if earthquake.jma_event_id and not earthquake.opens_event:
            evidence = announced[earthquake.jma_event_id]
            earthquake.withdrawn = evidence.cancelled
            earthquake.opens_event = _is_worth_an_event(evidence, trigger)
    return earthquakes


def _is_worth_an_event(announced: Evidence, trigger: Trigger) -> bool:
    """JMA has ruled out noise, so damaging shaking counts even on an island with one station."""
    strong = any(
        r.intensity >= scale.LOWER_LIMITS["5-"] and r.precision == "class" for r in announced.readings
    )
    from_intensity = min(trigger.intensity, scale.LOWER_LIMITS["5-"])
    is_felt_in_an_area = any(
        scale.MIDPOINTS[area.intensity_class] >= from_intensity for area in announced.areas
    )
    return strong or is_felt_in_an_area or trigger.is_tripped_by(announced.readings)


def _matches(
    arrays: tuple[NDArray, ...], groups: dict[int, NDArray], announced: dict[str, Evidence]
) -> list[tuple[float, str, int]]:
    """The misfit, JMA's id and the group's peak, for every pair that could be one earthquake."""
    lat, lon, time_s, intensity = arrays
    matches = []
    for event_id, evidence in announced.items():
        their_lat, their_lon, _, their_intensity = as_arrays(evidence.readings)
        source = source_position(evidence)
        if not source or not evidence.origin_time:
            continue
        from_source_km, delay_s = distance_km(lat, lon, *source), time_s - evidence.origin_time.timestamp()
        in_time = (delay_s >= _EARLIEST_S) & (delay_s <= _LATEST_S + from_source_km / SLOWEST_KM_S)
        for peak, members in groups.items():
            # The peak may be one noisy station, so the runner-up may speak for the group too.
            for judge in members[np.argsort(-intensity[members], kind="stable")[:2]]:
                if in_time[members[intensity[members] >= intensity[judge] - _CORE_DEPTH]].mean() < 0.5:
                    continue
                apart_km = distance_km(their_lat, their_lon, lat[judge], lon[judge])
                around = their_intensity[apart_km <= _SAME_AREA_KM]
                if not len(around) and from_source_km[judge] > _NEAR_EPICENTRE_KM:
                    continue
                if len(their_intensity):
                    excess = intensity[judge] - max(around if len(around) else their_intensity)
                    fits, misfit = excess <= _INTENSITY_SLACK, abs(excess)
                else:
                    fits = intensity[judge] <= _most_intensity_of(evidence.hypocentre, from_source_km[judge])
                    misfit = _MISFIT_WITH_NO_STATIONS
                if fits:
                    late_s = delay_s[judge] - _TYPICAL_S - from_source_km[judge] / S_WAVE_KM_S
                    matches.append((float(misfit + abs(late_s) / 60), event_id, peak))
                    break
    return matches


def _most_intensity_of(source: Hypocentre | None, epicentral_km: float) -> float:
    """What a hypocentre could be behind, so that a foreshock's is not pinned on the main shock."""
    if not source or source.magnitude is None:
        return np.inf
    depth_km = source.depth_km or 0
    from_fault_km = fault_distance_km(epicentral_km, depth_km, source.magnitude)
    median_cm_s = si_midorikawa.bedrock_pgv_cm_s(source.magnitude, depth_km, from_fault_km, "intraslab")
    return float(intensity_from_pgv(median_cm_s)) + _SLACK_OVER_BEDROCK


def source_position(evidence: Evidence) -> tuple[float, float] | None:
    """The epicentre, or the strongest station where that is not known."""
    strongest = max(evidence.readings, key=lambda reading: reading.intensity, default=None)
    for place in (evidence.hypocentre, strongest):
        if place and place.lat is not None and place.lon is not None:
            return place.lat, place.lon
    return None


def _km_apart(one: Reading, other: Reading) -> float:
    lat, lon, _, _ = as_arrays([one, other])
    return float(distance_km(lat[0], lon[0], lat[1], lon[1]))
