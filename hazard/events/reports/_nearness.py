"""Whether a place that has sent no reading is near enough to an earthquake to have shaken strongly.

The distances are the project's own choices. They err towards "near", since silence can mean destruction.
"""

from enum import Enum, auto
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hazard.inventory.grid import Grid, grid_of
from hazard.inventory.models import Dataset
from hazard.science import scale
from hazard.science.geometry import distance_km, positions_km

from ..report_types import NotReceived, Silent, Summary
from .keeping import kept_with_the_report
from .published import PublishedReport

STRONG = scale.LOWER_LIMITS["5-"]

_WEAK_BELOW = scale.LOWER_LIMITS["4"]
_BESIDE_STRONG_KM = 100
_ALONGSIDE_KM = 20
_UNKNOWN_SIZE_KM = 600
_GREAT_KM = 1000
_GREAT_FROM_MAGNITUDE = 7.8  # JMA first gave the M9.0 of 2011 as 7.9
_POINTS_PER_TOWN = 12


class Verdict(Enum):
    FAR = auto()
    AWAITED = auto()  # a preliminary report cannot tell yet
    NEAR = auto()


class Nearness(NamedTuple):
    distance_km: float | None  # from the epicentre or the strongest shaking; None if either place is unknown
    is_near: bool  # some of what has no estimate may have shaken strongly
    is_far: bool  # none of it is near, and a later report is not likely to say otherwise
    people_unheard: int  # those with no estimate in the part that is near
    has_silent_station: bool  # thought to be 5- or more


class _Signs(NamedTuple):
    """What a report knows of where it shook. Positions are rows of latitude and longitude."""

    positions: NDArray
    intensities: NDArray
    epicentre: NDArray  # one row, or none
    silent_in: frozenset[str]  # the municipalities of the stations that were not heard
    directions: NDArray  # of the positions
    from_epicentre_km: NDArray  # 0 if that is unknown


def nearness_of(report: PublishedReport, code: str) -> Nearness:
    known = _known_for(report)
    if code not in known:
        known[code] = _nearness(report, code)
    return known[code]


@kept_with_the_report(most=1)
def _known_for(report: PublishedReport) -> dict[str, Nearness]:
    """By area code. One cache of all pairs would keep thousands of reports in memory."""
    return {}


def _nearness(report: PublishedReport, code: str) -> Nearness:
    signs = _signs_of(report)
    towns = {
        town: points
        for town, points in _points_by_town(report.estimate.dataset).items()
        if town.startswith(code)
    }
    centre = signs.epicentre if len(signs.epicentre) else signs.positions[np.argsort(signs.intensities)[-1:]]
    has_silent_station = any(town.startswith(code) for town in signs.silent_in)
    if not (towns and len(centre)):
        return Nearness(
            None, is_near=False, is_far=False, people_unheard=0, has_silent_station=has_silent_station
        )
    verdicts = {town: _verdict(report, town) for town in towns if _has_a_gap(report, town)}
    near = [town for town, verdict in verdicts.items() if verdict is Verdict.NEAR]
    return Nearness(
        distance_km=_shortest_km(np.concatenate(list(towns.values())), centre),
        is_near=bool(near),
        is_far=all(verdict is Verdict.FAR for verdict in verdicts.values()),
        people_unheard=sum(report.figures_without_ranges(town)["no_estimate"]["people"] for town in near),
        has_silent_station=has_silent_station,
    )


def _has_a_gap(report: PublishedReport, town: str) -> bool:
    """A town that is known to have shaken little has none, whatever its islets and hills lack."""
    figures = report.figures_without_ranges(town)
    intensity = figures["max_estimated_intensity"]
    if intensity is None:
        return True
    if not figures["no_estimate"]["people"]:
        return False
    return intensity >= _WEAK_BELOW or not report.observed_class(town)


def verdicts_at(report: PublishedReport, lat: NDArray, lon: NDArray) -> list[Verdict]:
    """For places that have no estimate. Each goes by its municipality, or at sea by its own position."""
    cells = report.grid.cell_near(lat, lon)
    towns = np.where(cells >= 0, report.grid.municipality_of(cells), "").tolist()
    by_town = {town: _verdict(report, town) for town in set(towns) if town}
    at_sea = cache(lambda *position: _verdict_at_sea(report, np.array([position])))
    return [
        by_town[town] if town else at_sea(round(lat[index], 1), round(lon[index], 1))
        for index, town in enumerate(towns)
    ]


def _verdict(report: PublishedReport, town: str) -> Verdict:
    return _verdict_on(
        report, town, _points_by_town(report.estimate.dataset)[town], *_distances_by_town(report)[town]
    )


def _verdict_at_sea(report: PublishedReport, points: NDArray) -> Verdict:
    signs = _signs_of(report)
    to_strong_km = _shortest_km(points, signs.positions[signs.intensities >= STRONG])
    return _verdict_on(report, "", points, to_strong_km, _shortest_km(points, signs.epicentre))


def _verdict_on(
    report: PublishedReport, town: str, points: NDArray, to_strong_km: float, to_epicentre_km: float
) -> Verdict:
    signs = _signs_of(report)
    if to_strong_km <= _BESIDE_STRONG_KM or _is_named_strong(report.summary, town):
        return Verdict.NEAR
    source = report.summary["hypocentre"]
    if _may_be_great(report.summary):
        is_within_reach = min(to_strong_km, to_epicentre_km) <= _GREAT_KM
    elif source and source["magnitude"] is not None and len(signs.epicentre):
        is_within_reach = to_epicentre_km <= _strong_reach_km(source["magnitude"])
    else:
        is_within_reach = to_strong_km <= _UNKNOWN_SIZE_KM
    if not is_within_reach:
        return Verdict.FAR
    if report.is_preliminary:  # the shaking may still be spreading
        return Verdict.AWAITED
    return Verdict.FAR if _has_died_out(signs, points, to_epicentre_km) else Verdict.NEAR


def _has_died_out(signs: _Signs, points: NDArray, to_epicentre_km: float) -> bool:
    """Whether the closest reading is weak. One that lies well beyond the town says nothing of it."""
    is_on_the_way = signs.from_epicentre_km <= to_epicentre_km + _ALONGSIDE_KM
    if not is_on_the_way.any():
        return False
    closeness = (_directions(points) @ signs.directions.T).max(axis=0)  # the cosine of the arc
    return bool(signs.intensities[np.where(is_on_the_way, closeness, -np.inf).argmax()] < _WEAK_BELOW)


def _directions(positions: NDArray) -> NDArray:
    """Unit vectors from the middle of the earth."""
    lat, lon = np.radians(positions).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _strong_reach_km(magnitude: float) -> float:
    """About 25 km for M5, 80 km for M6 and 250 km for M7."""
    return 10 ** (0.5 * magnitude - 1.1)


def _may_be_great(summary: Summary) -> bool:
    source = summary["hypocentre"]
    return bool(source and (source.get("is_over_8") or (source["magnitude"] or 0) >= _GREAT_FROM_MAGNITUDE))


def _is_named_strong(summary: Summary, town: str) -> bool:
    """JMA's bulletin has a strong area in its prefecture, which the map could not place."""
    return any(
        area["prefecture"] == town[:2]
        and area["extent"] == "unknown"
        and (area["is_lower_bound"] or scale.LOWER_LIMITS[area["intensity_class"]] >= STRONG)
        for area in summary.get("areas", ())
    )


@kept_with_the_report(most=1)
def _signs_of(report: PublishedReport) -> _Signs:
    used = report.estimate.stations
    counts = report.summary["stations"]
    rows = list(zip(used["lat"], used["lon"], used["intensity"], strict=True))
    unheard: list[NotReceived | Silent] = [*counts["not_received"], *counts.get("silent", ())]
    rows += [(station["lat"], station["lon"], STRONG) for station in unheard]
    if report.is_preliminary:  # it has no stations, so its own map says where it shook
        for town, points in _points_by_town(report.estimate.dataset).items():
            if (intensity := report.figures_without_ranges(town)["max_estimated_intensity"]) is not None:
                lat, lon = points[len(points) // 2]
                rows.append((lat, lon, intensity))
    table = np.array(rows, float).reshape(-1, 3)
    source = report.summary["hypocentre"]
    known = [(source["lat"], source["lon"])] if source and source["lat"] is not None else []
    epicentre = np.array(known, float).reshape(-1, 2)
    silent_in = _towns_at(report.grid, np.array([(each["lat"], each["lon"]) for each in unheard], float))
    positions = table[:, :2]
    return _Signs(
        positions,
        table[:, 2],
        epicentre,
        silent_in,
        directions=_directions(positions),
        from_epicentre_km=distance_km(*epicentre[0], *positions.T) if known else np.zeros(len(table)),
    )


def _towns_at(grid: Grid, positions: NDArray) -> frozenset[str]:
    if not len(positions):
        return frozenset()
    cells = grid.cell_near(*positions.T)
    return frozenset(grid.municipality_of(cells[cells >= 0]).tolist())


@lru_cache(maxsize=4)
def _points_by_town(dataset: Dataset) -> dict[str, NDArray]:
    """A few of each municipality's cells, from its south end to its north."""
    grid = grid_of(dataset)
    order = np.argsort(grid.run_municipalities, kind="stable")
    run_counts = np.bincount(grid.run_municipalities)
    steps = np.outer(run_counts - 1, np.linspace(0, 1, _POINTS_PER_TOWN)).round().astype(int)
    runs = order[(np.cumsum(run_counts) - run_counts)[:, None] + steps]
    middles = (grid.run_starts[runs] + grid.run_starts[runs + 1] - 1) // 2
    points = np.stack(grid.centre_of(middles), axis=-1)
    return dict(zip(grid.municipality_codes.tolist(), points, strict=True))


@kept_with_the_report(most=1)
def _distances_by_town(report: PublishedReport) -> dict[str, list[float]]:
    """In km, to the closest strong shaking and to the epicentre. The nation's page needs them all at once."""
    signs = _signs_of(report)
    by_town = _points_by_town(report.estimate.dataset)
    points = np.concatenate(list(by_town.values()))
    targets = signs.positions[signs.intensities >= STRONG], signs.epicentre
    closest_km = [_closest_km(points, each).reshape(len(by_town), -1).min(axis=1) for each in targets]
    return dict(zip(by_town, np.column_stack(closest_km).tolist(), strict=True))


def _closest_km(points: NDArray, others: NDArray) -> NDArray:
    if not len(others):
        return np.full(len(points), np.inf)
    _, closest = KDTree(positions_km(*others.T)).query(positions_km(*points.T))
    return distance_km(*points.T, *others[closest].T)


def _shortest_km(points: NDArray, others: NDArray) -> float:
    """Infinite if there are no others."""
    return float(np.min(distance_km(points[:, :1], points[:, 1:], *others.T), initial=np.inf))
