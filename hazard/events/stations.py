"""The register of stations."""

from collections.abc import Iterable, Sequence

from django.db import transaction
from django.db.models import FloatField, Func, Q, QuerySet

from hazard.formats.names import station_key
from hazard.formats.records import Reading
from hazard.formats.station_lists import ListedStation
from hazard.inventory.bulk import upsert_rows

from .models import Station

_COLUMNS = ["code", "name", "name_key", "position", "avs30_m_s", "source", "opened_at", "closed_at"]


@transaction.atomic
def save_station_list(stations: Iterable[ListedStation]) -> None:
    """Adds the stations, and replaces those with the same codes."""
    _save([_as_row(s, "catalogue" if s.from_catalogue else "list") for s in stations])


def learn_stations(readings: Iterable[Reading]) -> None:
    """Remembers where unlisted stations said they are, so that later readings need no position."""
    given = {
        r.station: ListedStation(r.station, r.name, r.lat, r.lon, r.avs30_m_s)
        for r in readings
        if r.position_source == "given" and r.lat is not None and r.lon is not None
    }
    known = Station.objects.filter(code__in=list(given))
    settled = {s.code for s in _as_listed(known) if s == given[s.code]}
    settled.update(known.exclude(source=Station.Source.OBSERVATION).values_list("code", flat=True))
    _save([_as_row(s, "observation") for code, s in given.items() if code not in settled])


def find_stations(codes: Sequence[str], name_keys: Sequence[str]) -> list[ListedStation]:
    return _as_listed(Station.objects.filter(Q(code__in=codes) | Q(name_key__in=name_keys)))


def _as_listed(stations: QuerySet) -> list[ListedStation]:
    # Plain numbers: building thousands of GEOS points would take longer than the report.
    lat, lon = (
        Func("position", function=function, output_field=FloatField()) for function in ("ST_Y", "ST_X")
    )
    from_catalogue = Q(source=Station.Source.CATALOGUE)
    rows = stations.values_list(
        "code", "name", lat, lon, "avs30_m_s", "opened_at", "closed_at", from_catalogue
    )
    return [ListedStation(*row) for row in rows]


def _as_row(station: ListedStation, source: str) -> tuple:
    position = f"SRID=4326;POINT({station.lon} {station.lat})"
    return (
        station.code, station.name, station_key(station.name), position,
        station.avs30_m_s, source, station.opened_at, station.closed_at,
    )  # fmt: skip


def _save(rows: list[tuple]) -> None:
    if rows:
        upsert_rows(Station, _COLUMNS, sorted(rows))
