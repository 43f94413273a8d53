"""Whether one account, the guest, can be of the same earthquake as another, the host.

A misfit is None if it cannot, and is otherwise the lower the better. The limits are round figures.
"""

from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from hazard.formats.jma import AREA_BULLETIN, STATION_TELEGRAM
from hazard.formats.names import station_key
from hazard.formats.records import AreaClass, TelegramHead
from hazard.science import scale
from hazard.science.geometry import distance_km

from ..evidence import as_arrays, most_intensity_of
from ..telegram_rules import COPY_LAG, have_same_areas, highest_area, station_count
from ..whereabouts import Whereabouts, places_of
from ._accounts import MINUTE, Account, Heard, minute_of

Misfit = tuple[float, ...]

LONGEST_ECHO = timedelta(minutes=4)  # JMA's sample of 2010-01-25 has three minutes
_ID_SLACK = timedelta(seconds=30)
_FELT_WITHIN = timedelta(seconds=10)  # of detection
_REVISED_KM = 50
_REVISED_MAGNITUDE = 0.7
_CORRECTED_KM = 150
_GREAT_MAGNITUDE = 7  # from here up, first figures can be far too low
_IN_PREFECTURE_KM = 40  # from the middle of one of its municipalities
_FELT_KM = 300


def hypocentre_key(head: TelegramHead) -> tuple | None:
    """What a copy shares with its original. None if too little is known to tell two shocks apart."""
    source = head.hypocentre
    if not source or source.lat is None or source.magnitude is None:
        return None
    return source.lat, source.lon, source.depth_km, source.magnitude


def same_hypocentre_misfit(copy: Account, host: Account) -> Misfit | None:
    key = hypocentre_key(copy.located[0])
    pairs = [(own, other) for own in copy.located for other in host.located if hypocentre_key(other) == key]
    if not key or not pairs:
        return None
    # Stored without its ArrivalTime, an original may have its origin in the minute before.
    is_twin = any(own.type == other.type and _issue_gap(own, other) < COPY_LAG for own, other in pairs)
    if _minutes_apart(copy, host) > (1 if is_twin else 0):
        return None
    return (min(_issue_gap(own, other) for own, other in pairs).total_seconds(),)


def same_bulletin_misfit(copy: Account, host: Account) -> Misfit | None:
    gaps = [
        _issue_gap(own, other).total_seconds()
        for own in copy.bulletins
        for other in host.bulletins
        if have_same_areas(own, other)
    ]
    return (min(gaps),) if gaps and copy.minutes & host.minutes else None


def revision_misfit(copy: Account, host: Account) -> Misfit | None:
    """For a copy with a hypocentre of its own: a later issue, a correction, or else another shock."""
    if not host.located or _minutes_apart(copy, host) > 1:
        return None
    own, other = copy.last_with_stations, host.last_with_stations
    last = max(copy, host, key=lambda account: account.located[0].issued_at)
    is_correction = last.located[0].is_correction
    if own and other and _stations(own) == _stations(other):
        is_twin = _issue_gap(own.head, other.head) < COPY_LAG and not _minutes_apart(copy, host)
        if is_correction or is_twin:
            return (0.0,)
    apart_km = _km_apart(copy, host)
    magnitudes = [account.hypocentre.magnitude for account in (copy, host) if account.hypocentre]
    known = [magnitude for magnitude in magnitudes if magnitude is not None]
    is_great = min(known, default=0) >= _GREAT_MAGNITUDE
    magnitude_gap = 0.0 if is_great else round(max(known, default=0) - min(known, default=0), 1)
    if _minutes_apart(copy, host) or apart_km > (_CORRECTED_KM if is_correction or is_great else _REVISED_KM):
        return None
    if magnitude_gap > _REVISED_MAGNITUDE and not (is_correction and copy.peak == host.peak):
        return None
    if own and other and not is_correction and not _has_grown(copy, host):
        return None
    return (1 + magnitude_gap + apart_km / _REVISED_KM,)


def bulletin_misfit(guest: Account, host: Account, whereabouts: Whereabouts) -> Misfit | None:
    """For bulletins with no hypocentre. None may join what would hide its shaking."""
    gap = _detection_gap(guest, host)
    is_echo = gap is None
    if is_echo and not _is_echo(guest, host):
        return None
    if guest.peak > host.peak >= 0 and (host.last_with_stations or host.cancellations):
        return None
    withdraws_stations = any(head.type == STATION_TELEGRAM for head in guest.cancellations)
    if withdraws_stations and (host.is_jmas or guest.peak != host.peak):
        return None
    if not _shook_there(host, guest, whereabouts):
        return None
    return is_echo, abs(host.peak - guest.peak), (gap or timedelta()).total_seconds()


def cancels(cancellation: Account, copy: Account) -> bool:
    """For a cancellation of which only the id tells what it cancels."""
    if copy.is_jmas or not cancellation.second or minute_of(cancellation.second) not in copy.minutes:
        return False
    return any(
        head.type == own.type and head.issued_at <= own.issued_at
        for own in cancellation.cancellations
        for head in copy.heads
        if own.type in (AREA_BULLETIN, STATION_TELEGRAM)
    )


def _issue_gap(one: TelegramHead, other: TelegramHead) -> timedelta:
    return abs(one.issued_at - other.issued_at)


def _minutes_apart(one: Account, other: Account) -> float:
    return min((abs(a - b) / MINUTE for a in one.minutes for b in other.minutes), default=np.inf)


def _detection_gap(one: Account, other: Account) -> timedelta | None:
    """None if they were not detected together."""
    if one.second and other.second:
        gap = abs(one.second - other.second)
        return gap if gap <= _ID_SLACK else None
    return None if _minutes_apart(one, other) else _ID_SLACK


def _is_echo(guest: Account, host: Account) -> bool:
    """A small shock's bulletins report the shaking of a larger one that came before they were issued."""
    if not host.minutes:
        return False
    detected_at: datetime = host.second or min(host.minutes) + MINUTE
    is_in_time = timedelta() < detected_at - (guest.second or max(guest.minutes)) <= LONGEST_ECHO
    was_felt = guest.bulletins[0].issued_at >= detected_at + _FELT_WITHIN
    return is_in_time and was_felt and 0 <= host.peak - guest.peak <= 1


def _stations(telegram: Heard) -> dict[str, float | None]:
    """Their intensities by name, since copies have no codes."""
    message = telegram.message
    unplaced = {station_key(row.name): row.intensity for row in message.rejected}
    return unplaced | {station_key(reading.name): reading.intensity for reading in message.readings}


def _has_grown(copy: Account, host: Account) -> bool:
    """A later issue has the stations of the earlier. What has fewer or weaker ones is another shock."""
    own, other = copy.last_with_stations, host.last_with_stations
    if not own or not other:
        return True
    gains = copy.peak - host.peak, station_count(own.message) - station_count(other.message)
    if own.head.issued_at > other.head.issued_at:
        return min(gains) >= 0 and not (host.cancellations and gains[0])
    return max(gains) <= 0 and (own.head.issued_at < other.head.issued_at or not any(gains))


def _km_apart(one: Account, other: Account) -> float:
    """Between the epicentres, or failing that the strongest stations, or failing that by name."""
    first, second = _position(one), _position(other)
    if first and second:
        return float(distance_km(*first, *second))
    names = {account.hypocentre.name for account in (one, other) if account.hypocentre}
    return 0.0 if len(names) == 1 else np.inf


def _position(account: Account) -> tuple[float, float] | None:
    source = account.hypocentre
    if source and source.lat is not None and source.lon is not None:
        return source.lat, source.lon
    if not account.last_with_stations:
        return None
    lat, lon, _, intensity = as_arrays(account.last_with_stations.message.readings)
    is_strongest = intensity == intensity.max()
    return float(np.median(lat[is_strongest])), float(np.median(lon[is_strongest]))


def _shook_there(host: Account, guest: Account, whereabouts: Whereabouts) -> bool:
    """Whether the host accounts for the guest's strongest areas."""
    if _covers(host.areas, guest.areas) or (not host.last_with_stations and _covers(guest.areas, host.areas)):
        return True
    places = np.vstack([places_of(area, whereabouts) for area in _strongest(guest.areas)])
    if host.last_with_stations:
        message = host.last_with_stations.message
        lat, lon, _, intensity = as_arrays(message.readings)
        is_as_strong = scale.class_index(intensity) >= guest.peak - 1
        if _nearest_km(lat[is_as_strong], lon[is_as_strong], places) <= _IN_PREFECTURE_KM:
            return True
        if not any(scale.class_index(row.intensity or 0) >= guest.peak for row in message.rejected):
            return False
    elif host.areas:
        return False
    source = host.hypocentre
    if not source or source.lat is None or source.lon is None:
        return False
    apart_km = _nearest_km(np.array([source.lat]), np.array([source.lon]), places)
    least_intensity = scale.LOWER_LIMITS.get(scale.CLASSES[guest.peak], 0)
    return apart_km <= _FELT_KM and least_intensity <= most_intensity_of(source, apart_km)


def _strongest(areas: tuple[AreaClass, ...]) -> list[AreaClass]:
    peak = highest_area(areas)
    return [area for area in areas if highest_area([area]) == peak]


def _covers(later: tuple[AreaClass, ...], earlier: tuple[AreaClass, ...]) -> bool:
    """A later bulletin repeats the strongest areas of an earlier one, at no lower a class."""
    peak = highest_area(earlier)
    as_strong = {area.name for area in later if highest_area([area]) >= peak}
    return any(area.name in as_strong for area in _strongest(earlier))


def _nearest_km(lat: NDArray, lon: NDArray, places: NDArray) -> float:
    return float(distance_km(lat[:, None], lon[:, None], places[:, 0], places[:, 1]).min(initial=np.inf))
