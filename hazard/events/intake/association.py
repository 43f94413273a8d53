"""Sorts readings and telegrams into earthquakes. It touches no table: regrouping.py stores the result."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hazard.formats.records import Reading
from hazard.science import scale
from hazard.science.geometry import distance_km
from hazard.science.grouping import S_WAVE_KM_S, SLOWEST_KM_S, group_readings

from ..readings.evidence import Evidence, as_arrays, most_intensity_of
from ..readings.whereabouts import Whereabouts, places_of
from .trigger import Trigger

# A telegram's origin time is cut to the minute.
_EARLIEST_S, _TYPICAL_S, _LATEST_S = -30, 30, 90
_SAME_AREA_KM, _SAME_SOURCE_KM, _NEAR_EPICENTRE_KM = 100, 200, 300
_INTENSITY_SLACK = 1.5
_MISFIT_OF_AREAS = 50  # they say less than stations, and more than a hypocentre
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
    readings: Sequence[Reading],
    announced: dict[str, Evidence],
    trigger: Trigger,
    whereabouts: Whereabouts | None = None,
) -> list[Earthquake]:
    """`announced` holds the evidence of the telegrams alone, by their earthquake's id.

    Without `whereabouts`, a bulletin joins no readings.
    """
    arrays = as_arrays(readings)
    labels = group_readings(*arrays)
    order = np.argsort(labels, kind="stable")
    peaks, starts = np.unique(labels[order], return_index=True)
    groups = dict(zip(peaks.tolist(), np.split(order, starts[1:]), strict=False))
    by_id = {event_id: Earthquake(jma_event_id=event_id) for event_id in announced}
    for _, event_id, peak in sorted(_matches(arrays, groups, announced, whereabouts or {})):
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
    return strong or trigger.is_met_in(announced.areas) or trigger.is_tripped_by(announced.readings)


def _matches(
    arrays: tuple[NDArray, ...],
    groups: dict[int, NDArray],
    announced: dict[str, Evidence],
    whereabouts: Whereabouts,
) -> list[tuple[float, str, int]]:
    """The misfit, JMA's id and the group's peak, for every pair that could be one earthquake."""
    lat, lon, time_s, intensity = arrays
    matches: list[tuple[float, str, int]] = []
    if not groups:
        return matches
    for event_id, evidence in announced.items():
        their_lat, their_lon, their_intensity = _shaking_of(evidence, whereabouts)
        if source := source_position(evidence):
            from_source_km = distance_km(lat, lon, *source)
        elif len(their_intensity):
            is_strongest = their_intensity == their_intensity.max()
            to_each_km = distance_km(
                lat[:, None], lon[:, None], their_lat[is_strongest], their_lon[is_strongest]
            )
            from_source_km = np.median(to_each_km, axis=1)
        else:
            continue
        if not evidence.origin_time:
            continue
        delay_s = time_s - evidence.origin_time.timestamp()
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
                    fits = excess <= _INTENSITY_SLACK
                    misfit = abs(excess) + (0 if evidence.readings else _MISFIT_OF_AREAS)
                else:
                    fits = intensity[judge] <= most_intensity_of(evidence.hypocentre, from_source_km[judge])
                    misfit = _MISFIT_WITH_NO_STATIONS
                if fits:
                    late_s = delay_s[judge] - _TYPICAL_S - from_source_km[judge] / S_WAVE_KM_S
                    matches.append((float(misfit + abs(late_s) / 60), event_id, peak))
                    break
    return matches


def _shaking_of(evidence: Evidence, whereabouts: Whereabouts) -> NDArray:
    """Latitudes, longitudes and intensities: of its stations, and of the places that its areas may cover."""
    lat, lon, _, intensity = as_arrays(evidence.readings)
    rows = [np.column_stack([lat, lon, intensity])]
    for area in evidence.areas:
        places = places_of(area, whereabouts)
        rows.append(np.column_stack([places, np.full(len(places), scale.MIDPOINTS[area.intensity_class])]))
    return np.vstack(rows).T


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
