"""The register of stations."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from django.db import connection, transaction

from hazard.formats.names import station_key
from hazard.formats.records import Reading
from hazard.formats.station_lists import ListedStation
from hazard.runtime.bulk import upsert_rows

from ..models import Station

if TYPE_CHECKING:
    from hazard.inventory.loading import Outcome

_LISTED_ONLY = " AND source <> 'observation'"
_COLUMNS = ["code", "name", "name_key", "position", "avs30_m_s", "source", "opened_at", "closed_at"]


@transaction.atomic
def save_station_list(stations: Iterable[ListedStation]) -> None:
    """Adds the stations, and replaces those with the same codes."""
    _save(_listed_rows(stations))


def load_station_list(
    stations: Iterable[ListedStation], files: list[dict[str, str]], *, dry_run: bool = False
) -> "Outcome":
    """As `save_station_list`, but as a version of the dataset, which can be rolled back."""
    from hazard.inventory.loading import Replacement, load_rows  # late: it brings every layer's reader

    rows = Replacement(Station, _COLUMNS, sorted(_listed_rows(stations)), kept_if="is_disabled")
    return load_rows("stations", rows, files, dry_run=dry_run)


def _listed_rows(stations: Iterable[ListedStation]) -> list[tuple]:
    return [_as_row(s, "catalogue" if s.from_catalogue else "list") for s in stations]


def learn_stations(readings: Iterable[Reading]) -> None:
    """Remembers where unlisted stations said they are, so that later readings need no position."""
    given = {
        r.station: ListedStation(r.station, r.name, r.lat, r.lon, r.avs30_m_s)
        for r in readings
        if r.position_source == "given" and r.lat is not None and r.lon is not None
    }
    settled = {s.code for s in stations_by_code(given) if s == given[s.code]}
    settled.update(s.code for s in stations_by_code(given, listed_only=True))
    _save([_as_row(s, "observation") for code, s in given.items() if code not in settled])


def stations_by_code(codes: Iterable[str], *, listed_only: bool = False) -> list[ListedStation]:
    return _select("code = ANY(%s)" + _LISTED_ONLY * listed_only, list(codes))


def stations_by_name(name_keys: Iterable[str], *, listed_only: bool = False) -> list[ListedStation]:
    return _select("name_key = ANY(%s)" + _LISTED_ONLY * listed_only, list(name_keys))


def listed_stations(
    within: tuple[float, float, float, float] = (-90, -180, 90, 180), not_closed_by: datetime | None = None
) -> list[ListedStation]:
    """Those from lists that are not disabled, within south, west, north and east."""
    south, west, north, east = map(float, within)
    box = "position && ST_MakeEnvelope(%s, %s, %s, %s, 4326) AND NOT is_disabled"
    still_open = " AND NOT coalesce(closed_at < %s, false)"
    return _select(box + still_open + _LISTED_ONLY, west, south, east, north, not_closed_by)


def open_stations(within: tuple[float, float, float, float], time: datetime | None) -> list[ListedStation]:
    """The `listed_stations` that were open at a time, or still are, without their dates and in no order.

    Every report asks for thousands, and reading their dates would take most of its time.
    """
    south, west, north, east = map(float, within)
    closed = (
        "coalesce(opened_at > %(time)s OR closed_at < %(time)s, false)" if time else "closed_at IS NOT NULL"
    )
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT code, name, ST_Y(position), ST_X(position), avs30_m_s, NULL, NULL, source = 'catalogue' "
            f"FROM {Station._meta.db_table} WHERE NOT is_disabled AND NOT ({closed}){_LISTED_ONLY} "
            "AND position && ST_MakeEnvelope(%(west)s, %(south)s, %(east)s, %(north)s, 4326)",
            {"south": south, "west": west, "north": north, "east": east, "time": time},
        )
        return list(map(ListedStation._make, cursor.fetchall()))


def _select(condition: str, *parameters: object) -> list[ListedStation]:
    # In SQL, because the ORM takes longer over thousands of keys and points than a report takes.
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT code, name, ST_Y(position), ST_X(position), avs30_m_s, "
            "opened_at AT TIME ZONE 'UTC', closed_at AT TIME ZONE 'UTC', "
            f"source = 'catalogue' FROM {Station._meta.db_table} "
            f"WHERE position IS NOT NULL AND {condition} ORDER BY code",
            parameters,
        )
        return [
            ListedStation._make((*place, _in_utc(opened_at), _in_utc(closed_at), from_catalogue))
            for *place, opened_at, closed_at, from_catalogue in cursor.fetchall()
        ]


def _in_utc(time: datetime | None) -> datetime | None:
    return time and time.replace(tzinfo=UTC)


def _as_row(station: ListedStation, source: str) -> tuple:
    position = f"SRID=4326;POINT({station.lon} {station.lat})"
    return (
        station.code, station.name, station_key(station.name), position,
        station.avs30_m_s, source, station.opened_at, station.closed_at,
    )  # fmt: skip


def _save(rows: list[tuple]) -> None:
    if rows:
        upsert_rows(Station, _COLUMNS, sorted(rows))
