"""Finds the known stations near the source that sent nothing, and estimates what they would have."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from django.utils import timezone
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hazard.formats.names import station_key
from hazard.formats.records import Reading, Rejection
from hazard.formats.station_lists import CATALOGUE_PREFIX, ListedStation
from hazard.science.fujimoto_midorikawa import intensity_from_pgv
from hazard.science.geometry import positions_km

from ...readings.stations import open_stations
from ._fit import Fit

_FROM_INTENSITY, _SEARCHED_DEGREES = 4.5, 0.4
_SAME_SITE_KM, _BESIDE_INTENSITY = 1.5, 3.0
_STATIONS_BEYOND = 10  # once this many further out have reported, the waves have passed


class Silent(NamedTuple):
    station: str
    name: str
    lat: float
    lon: float
    log_pgv: float  # at the surface
    variance: float


class _Network(NamedTuple):
    """Known stations. `place` makes one of them a reading, to find its term by."""

    lat: NDArray
    lon: NDArray
    has_reported: NDArray
    place: Callable[[int], Reading]


def silent_stations(fit: Fit, extra_stations: Sequence[ListedStation]) -> list[Silent]:
    intensity = intensity_from_pgv(10**fit.field.settled.log_pgv) * ~fit.field.is_set_aside
    is_strong = intensity >= _FROM_INTENSITY
    if not is_strong.any() or len(intensity) < _STATIONS_BEYOND:
        return []
    strong = np.array([fit.lat[is_strong], fit.lon[is_strong]])
    (south, west), (north, east) = (
        strong.min(axis=1) - _SEARCHED_DEGREES,
        strong.max(axis=1) + _SEARCHED_DEGREES,
    )
    listed = [*open_stations((south, west, north, east), fit.evidence.origin_time), *extra_stations]
    if all(reading.station.startswith(CATALOGUE_PREFIX) for reading in fit.evidence.readings):
        # Only the catalogue's own list says which stations were open then.
        networks = list(_listed_networks(fit, [station for station in listed if station.from_catalogue]))
    else:
        networks = [*_listed_networks(fit, listed), _with_history(fit, south, west, north, east)]
    found: list[Silent] = []
    for network in networks:
        own = _silent_in(network, fit, intensity)
        if found and own:  # two lists may have one station
            earlier, later = (positions_km(*np.transpose([s[2:4] for s in each])) for each in (found, own))
            own = list(compress(own, KDTree(earlier).query(later)[0] > _SAME_SITE_KM))
        found += own
    return sorted(found, key=lambda station: (-station.log_pgv, station.station))


def _silent_in(network: _Network, fit: Fit, intensity: NDArray) -> list[Silent]:
    """None unless half of its stations there did report, since it is otherwise another sender's."""
    field, xy_km = fit.field, positions_km(network.lat, network.lon)
    distance_km, nearest = (column[:, 0] for column in field.network.nearest(xy_km, 1))
    own_km, reported_km = (np.hypot(*(each - field.trend[:2]).T) for each in (xy_km, field.stations.xy_km))
    is_passed = own_km < np.sort(reported_km)[-_STATIONS_BEYOND]
    is_due = is_passed & (intensity[nearest] >= _FROM_INTENSITY)
    is_missing = (
        ~network.has_reported & (distance_km > _SAME_SITE_KM) & (intensity[nearest] >= _BESIDE_INTENSITY)
    )
    missing = np.flatnonzero(is_passed & is_missing).tolist()
    if not missing or np.sum(is_due & network.has_reported) < max(np.sum(is_due) / 2, 1):
        return []
    places = list(map(network.place, missing))
    (log_pgv, variance), history = fit.at_silent_stations(places)
    # The catalogue still lists observers' posts that went quiet decades ago.
    is_real = (history > 0) | [not place.station.startswith(CATALOGUE_PREFIX) for place in places]
    rows = np.column_stack([network.lat[missing], network.lon[missing], log_pgv, variance]).tolist()
    silent = (Silent(place.station, place.name, *row) for place, row in zip(places, rows, strict=True))
    return list(compress(silent, is_real & (intensity_from_pgv(10**log_pgv) >= _FROM_INTENSITY)))


def _listed_networks(fit: Fit, stations: list[ListedStation]) -> Iterator[_Network]:
    """Lists are not stored apart, but each has its own form of code."""
    heard: list[Reading | Rejection] = [*fit.evidence.readings, *fit.evidence.rejected]
    codes, names = {each.station for each in heard}, {station_key(each.name) for each in heard if each.name}
    by_code, by_form = {station.code: station for station in stations}, defaultdict(list)
    for code in sorted(by_code):
        if (station := by_code[code]).was_open(fit.evidence.origin_time):
            by_form[station.from_catalogue, not code.isdigit()].append(station)
    for _, own in sorted(by_form.items()):
        has_reported = np.array([s.code in codes or station_key(s.name) in names for s in own])
        lat, lon = np.array([s.lat for s in own]), np.array([s.lon for s in own])
        yield _Network(lat, lon, has_reported, partial(_listed_place, own))


def _listed_place(stations: list[ListedStation], index: int) -> Reading:
    s = stations[index]
    return Reading(s.code, 0, lat=s.lat, lon=s.lon, name=s.name, avs30_m_s=s.avs30_m_s)


def _with_history(fit: Fit, south: float, west: float, north: float, east: float) -> _Network:
    book, time = fit.book, fit.evidence.origin_time or timezone.now()
    lat, lon = book.lat_lon
    is_inside = (south <= lat) & (lat <= north) & (west <= lon) & (lon <= east)
    numbers = np.flatnonzero(book.were_working(time.timestamp()) & is_inside)
    if any(reading.name for reading in fit.evidence.readings):
        # A history with neither names nor times holds stations that closed long ago.
        numbers = numbers[[bool(book.name[n] or book.last_heard_s[n]) for n in numbers.tolist()] or slice(0)]
    codes = book.codes

    def place(index: int) -> Reading:
        number = int(numbers[index])
        return Reading(codes[number], 0, lat=book.lat[number], lon=book.lon[number], name=book.name[number])

    return _Network(lat[numbers], lon[numbers], np.isin(numbers, fit.in_book), place)
