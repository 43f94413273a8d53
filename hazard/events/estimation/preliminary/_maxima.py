"""A bulletin, and any stations of one's own, as limits on the highest PGV among some sites."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.formats.records import AreaClass
from hazard.inventory.grid import Grid
from hazard.inventory.places import areas_by_code
from hazard.science import scale
from hazard.science.area_maxima import Maxima
from hazard.science.geometry import positions_km

from ...readings.evidence import Evidence, as_arrays
from .._intervals import CLASS_LIMITS_LOG10, intervals_of
from ..terms import mapped_amplification
from ._extents import Extents, key_of
from ._sites import Sites

# Assumed: the chance that an area's strongest station is still to come, if it is listed and if it is not.
_LATE_IF_LISTED, _LATE_IF_NOT = 0.15, 0.4
_LISTED_FROM = scale.CLASSES.index("3")
_SILENT_PER_FRINGE = 5
_SILENCE_COUNTS_WITHIN_KM = 150
_FINE_CLASSES, _COARSE_KM = 3, 40.0  # below the top classes, sites are merged for speed
_INDEPENDENT_AREAS = 30  # neighbours share their errors, so any number of areas count as these
_OWN_STATIONS = 30
_STATION_HALF_WIDTH = 0.05
_NONE = -9.0  # a log10 PGV below any


class Limit(NamedTuple):
    """On the highest PGV among some sites."""

    xy_km: NDArray
    log_amplification: NDArray
    lowest: float
    highest: float
    chance_too_low: float
    importance: float


def listed_limits(evidence: Evidence, extents: Extents, sites: Sites) -> list[Limit]:
    """Of the areas that can be placed. One with an unknown name is somewhere in its prefecture."""
    limits = []
    top = max(scale.CLASSES.index(area.intensity_class) for area in evidence.areas)
    for area in evidence.areas:
        inside = sites.inside(extents.municipalities(area.name) or _prefecture_of(area))
        if len(inside):
            number = scale.CLASSES.index(area.intensity_class)
            is_open = area.is_lower_bound or (extents.how_known(area.name) == "unknown" and number < top)
            limits.append(
                Limit(
                    positions_km(sites.lat[inside], sites.lon[inside]),
                    sites.log_amplification[inside],
                    lowest=CLASS_LIMITS_LOG10[number],
                    highest=np.inf if is_open else CLASS_LIMITS_LOG10[number + 1],
                    chance_too_low=_LATE_IF_LISTED,
                    importance=_importance(top - number),
                )
            )
    return limits


def unlisted_limits(evidence: Evidence, extents: Extents, sites: Sites, listed: list[Limit]) -> list[Limit]:
    """Of the nearby areas that the bulletin leaves out, which so far are below all that it lists."""
    numbers = [scale.CLASSES.index(area.intensity_class) for area in evidence.areas]
    below = min(*numbers, _LISTED_FROM + 1)
    names = {key_of(area.name) for area in evidence.areas}
    in_doubt = {
        code
        for area in evidence.areas
        if not extents.municipalities(area.name)
        for code in _prefecture_of(area)
    }
    centres_km = np.array([limit.xy_km.mean(axis=0) for limit in listed])
    limits = []
    for name, municipalities in extents.by_area.items():
        inside = sites.inside(municipalities - in_doubt)
        if name in names or not len(inside):
            continue
        xy_km = positions_km(sites.lat[inside], sites.lon[inside])
        if np.hypot(*(centres_km - xy_km.mean(axis=0)).T).min() < _SILENCE_COUNTS_WITHIN_KM:
            highest, importance = CLASS_LIMITS_LOG10[below], _importance(max(numbers) - below + 1)
            limits.append(
                Limit(xy_km, sites.log_amplification[inside], _NONE, highest, _LATE_IF_NOT, importance)
            )
    # Areas are late together. Only a fringe of weak ones shows that the bulletin has reached the edge.
    fringe = sum(number <= below for number in numbers)
    share = min(1, _SILENT_PER_FRINGE * (0.5 + fringe) / max(len(limits), 1))
    return [limit._replace(importance=limit.importance * share) for limit in limits]


def station_limits(evidence: Evidence, grid: Grid) -> list[Limit]:
    readings = sorted(evidence.readings, key=lambda reading: -reading.intensity)[:_OWN_STATIONS]
    if not readings:
        return []
    lat, lon, _, _ = as_arrays(readings)
    _, lowest, highest = intervals_of(readings)
    rows = zip(positions_km(lat, lon), mapped_amplification(grid, lat, lon), lowest, highest, strict=True)
    return [
        Limit(xy_km[None], np.array([ground]), low - _STATION_HALF_WIDTH, high + _STATION_HALF_WIDTH, 0, 0.5)
        for xy_km, ground, low, high in rows
    ]


def as_maxima(limits: list[Limit]) -> Maxima:
    merged = [_merged(limit) for limit in limits]
    importance = np.array([limit.importance for limit in limits])
    return Maxima(
        xy_km=np.vstack([each.xy_km for each in merged]),
        area=np.repeat(np.arange(len(limits)), [len(each.stations) for each in merged]),
        stations=np.concatenate([each.stations for each in merged]),
        log_amplification=np.concatenate([each.log_amplification for each in merged]),
        lowest=np.array([limit.lowest for limit in limits]),
        highest=np.array([limit.highest for limit in limits]),
        chance_too_low=np.array([limit.chance_too_low for limit in limits]),
        weight=importance * min(1, _INDEPENDENT_AREAS / importance.sum()),
    )


class _Merged(NamedTuple):
    xy_km: NDArray
    log_amplification: NDArray
    stations: NDArray


def _merged(limit: Limit) -> _Merged:
    if limit.importance > _importance(_FINE_CLASSES):
        return _Merged(limit.xy_km, limit.log_amplification, np.ones(len(limit.xy_km)))
    _, group, counts = np.unique(
        limit.xy_km // _COARSE_KM @ (1, 1000), return_inverse=True, return_counts=True
    )
    x_km, y_km, ground = (
        np.bincount(group, each) / counts for each in (*limit.xy_km.T, limit.log_amplification)
    )
    return _Merged(np.column_stack([x_km, y_km]), ground, counts)


def _importance(classes_below_the_top: int) -> float:
    """The fit matters most where it shook most."""
    return 0.9**classes_below_the_top


def _prefecture_of(area: AreaClass) -> set[str]:
    return {
        code
        for code, place in areas_by_code().items()
        if place.prefecture and area.lies_in(place.prefecture.name)
    }
