"""Finds the earthquake of each response that named only a time."""

from datetime import timedelta

import numpy as np
from django.db.models import Q
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hazard.events.models import Event, Kind
from hazard.events.reports.published import open_report
from hazard.science.geometry import plane_km

from ._table import estimated_at
from .models import PendingChange, Response

# The form offers the time at which it was opened, so a stated time is more often late than early.
_EARLY, _LATE = timedelta(minutes=10), timedelta(minutes=60)
_SECONDS_PER_INTENSITY = 600  # ten minutes off weigh as much as one unit of intensity
_SURELY_THAT_SHAKE_S, _MOST_MISFIT = 600, 2.0  # later, an answer that is further off tells of an aftershock
_FELT_BEYOND_STATIONS_KM = 150
_WITHOUT_ESTIMATE = 1.0  # where no station reports, the shaking is taken as weak


def could_be_about(event: Event) -> Q:
    return Q(felt_at__range=(event.origin_time - _EARLY, event.origin_time + _LATE))


def match_responses(which: Q) -> None:
    """Worked out afresh, so a response moves on when a better earthquake arrives, or its own is withdrawn."""
    dated = Response.objects.filter(which, is_coarsened=False).order_by()
    rows = list(dated.values_list("felt_at", "pk", "event", "lat", "lon", "intensity"))
    if not rows:
        return
    times = [row[0] for row in rows]
    felt_s = np.array([time.timestamp() for time in times])
    ids, former, lat, lon, intensity = np.array([row[1:] for row in rows], float).T
    former, best, least = np.nan_to_num(former), np.zeros(len(rows)), np.full(len(rows), np.inf)
    events = Event.objects.standing_with_a_report().filter(
        kind=Kind.LIVE, origin_time__range=(min(times) - _LATE, max(times) + _EARLY)
    )
    for event_id, origin_time, report_id in events.values_list("pk", "origin_time", "latest_report"):
        delay_s = felt_s - origin_time.timestamp()
        near = np.flatnonzero((delay_s >= -_EARLY.total_seconds()) & (delay_s <= _LATE.total_seconds()))
        misfit = np.abs(intensity[near] - _expected(report_id, lat[near], lon[near]))
        cost = misfit + np.abs(delay_s[near]) / _SECONDS_PER_INTENSITY
        is_plausible = (misfit <= _MOST_MISFIT) | (delay_s[near] <= _SURELY_THAT_SHAKE_S)
        is_plausible |= open_report(report_id).is_preliminary  # too rough to turn an answer away
        is_better = is_plausible & (cost < least[near])
        best[near[is_better]], least[near[is_better]] = event_id, cost[is_better]
    is_moved = best != former
    for event_id in np.unique(best[is_moved]).astype(int).tolist():
        moved = ids[is_moved & (best == event_id)].astype(int).tolist()
        Response.objects.filter(pk__in=moved).update(event=event_id or None, flag="")
    changed = np.unique([best[is_moved], former[is_moved]]).astype(int).tolist()
    PendingChange.objects.bulk_create(PendingChange(event_id=event_id) for event_id in changed if event_id)


def _expected(report_id: int, lat: NDArray, lon: NDArray) -> NDArray:
    """NaN where the earthquake is too far away to be the one."""
    expected = estimated_at(report_id, lat, lon)
    stations = open_report(report_id).estimate.stations
    if stations["lat"] and len(unknown := np.flatnonzero(np.isnan(expected))):
        tree = KDTree(np.column_stack(plane_km(stations["lat"], stations["lon"])))
        distance_km, _ = tree.query(np.column_stack(plane_km(lat[unknown], lon[unknown])))
        expected[unknown[distance_km <= _FELT_BEYOND_STATIONS_KM]] = _WITHOUT_ESTIMATE
    return expected
