"""Gives readings their positions: by code, then by name, then from the town in the name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from hazard.formats.names import station_key
from hazard.formats.records import Message, Reading, Rejection
from hazard.formats.station_lists import ListedStation
from hazard.inventory.datasets import current_dataset
from hazard.inventory.gazetteer import gazetteer_of
from hazard.science import scale
from hazard.science.geometry import distance_km

from ..models import Station
from .evidence import as_arrays
from .stations import stations_by_code, stations_by_name

POSITION_FLAGS = {
    "town": "in no station list: placed at the town in its name",
    "municipality": "in no station list: placed at the middle of its municipality or ward",
    "disputed_code": "placed by its code alone: the station list has another name for that code",
}

_JMA_CODE_DIGITS = 7
_SAME_PLACE_DEGREES = 0.3
_SAME_TOWN_KM = 3.0  # nine in ten stations are this close to the town in their name


def place_readings(message: Message, extra_stations: Sequence[ListedStation] = ()) -> Message:
    """The message with every reading placed or rejected. `extra_stations` outrank the register."""
    directory = _Directory(message, extra_stations)
    placed, rejected = [], list(map(directory.locate, message.rejected))
    for reading in message.readings:
        if result := directory.place(reading):
            placed.append(result)
        else:
            named = f"{reading.name}, " if reading.name else ""
            reason = (
                f"the station ({named}{_as_reported(reading)}) has no position, is in no station "
                "list, and has no name that fits exactly one place"
            )
            rejected.append(reading.rejected(reason, "unknown_station"))
    return without_disabled_stations(replace(message, readings=tuple(placed), rejected=tuple(rejected)))


def without_disabled_stations(message: Message) -> Message:
    """For a placed message. The readings of stations that an operator has disabled become rejections."""
    disabled = Station.objects.filter(is_disabled=True).values_list("code", "name_key", "disabled_because")
    by_code = {_with_leading_zero(code): because for code, _, because in disabled}
    by_name = {name_key: because for _, name_key, because in disabled}
    readings, rejected = [], list(message.rejected)
    for r in message.readings:
        because = by_code.get(_with_leading_zero(r.station))
        if because is None and r.position_source == "name":
            because = by_name.get(station_key(r.name or r.station))
        if because is None:
            readings.append(r)
        else:
            reason = f"the station is disabled ({_as_reported(r)})" + (f": {because}" if because else "")
            rejection = r.rejected(reason, "disabled_station")
            rejected.append(replace(rejection, intensity=None))  # no loss to warn of
    return replace(message, readings=tuple(readings), rejected=tuple(sorted(rejected, key=lambda r: r.row)))


class _Directory:
    def __init__(self, message: Message, extra_stations: Sequence[ListedStation]) -> None:
        self._gazetteer = gazetteer_of(current_dataset())
        readings = message.readings
        codes = {r.station for r in readings} | {r.station for r in message.rejected}
        codes |= set(map(_with_leading_zero, codes))
        # Another network may use one of JMA's codes, so positions learned from readings place no telegram.
        is_telegram = bool(message.telegram)
        known = [*stations_by_code(codes, listed_only=is_telegram), *extra_stations]
        self._by_code = {_with_leading_zero(s.code): s for s in known}
        unplaced = {r.station for r in readings if r.lat is None}
        for r in readings:
            if r.station in unplaced and r.lat is not None and r.lon is not None:
                in_this_batch = ListedStation(r.station, r.name, r.lat, r.lon, r.avs30_m_s)
                self._by_code.setdefault(_with_leading_zero(r.station), in_this_batch)
        unknown = [r for r in readings if r.lat is None and not self._listed(r)]
        named = stations_by_name({station_key(r.name or r.station) for r in unknown}, listed_only=is_telegram)
        self._by_name = defaultdict(list)
        for station in {s.code: s for s in (*named, *extra_stations)}.values():
            self._by_name[station_key(station.name)].append(station)

    def place(self, reading: Reading) -> Reading | None:
        listed = self._listed(reading)
        if listed:
            return _with_listing(reading, listed)
        disputed = self._by_code.get(_with_leading_zero(reading.station))
        if reading.lat is not None:
            is_renamed = disputed and _bears_out(reading, disputed)
            return _with_listing(reading, disputed) if disputed and is_renamed else reading
        by_name = self._place_by_name(reading)
        if not disputed or (by_name and not _bears_out(by_name, disputed)):
            return by_name
        return _with_listing(reading, disputed, "code" if by_name else "disputed_code")

    def locate(self, rejection: Rejection) -> Rejection:
        listed = self._listed(rejection)
        if listed and rejection.lat is None:
            return replace(rejection, name=rejection.name or listed.name, lat=listed.lat, lon=listed.lon)
        return rejection

    def _listed(self, row: Reading | Rejection) -> ListedStation | None:
        """The station with its code, unless their names disagree: other lists give that code to others."""
        listed = self._by_code.get(_with_leading_zero(row.station))
        if listed and row.name and listed.name and station_key(row.name) != station_key(listed.name):
            return None
        return listed

    def _place_by_name(self, reading: Reading) -> Reading | None:
        if listed := self._named(reading):
            return _at_station(reading, reading.station, listed, "name")
        if place := self._gazetteer.find(reading.name or reading.station, reading.city_code):
            source = "town" if place.is_town else "municipality"
            return reading._replace(lat=place.lat, lon=place.lon, position_source=source)
        return None

    def _named(self, reading: Reading) -> ListedStation | None:
        key = station_key(reading.name or reading.station)
        namesakes = self._by_name.get(key, []) if key else []
        positions = {(station.lat, station.lon) for station in namesakes}
        if _are_far_apart(positions):
            centre = self._gazetteer.centre_of(reading.city_code)
            namesakes = [s for s in namesakes if centre and not _are_far_apart({(s.lat, s.lon), centre})]
        return max(
            namesakes, key=lambda s: (not s.from_catalogue, s.was_open(reading.time), s.code), default=None
        )


def _with_listing(reading: Reading, listed: ListedStation, source: str = "code") -> Reading:
    """With what the list knows of its code. A position of its own stands."""
    code = max(listed.code, reading.station, key=len)
    if reading.lat is None:
        return _at_station(reading, code, listed, source)
    return reading._replace(station=code, avs30_m_s=reading.avs30_m_s or listed.avs30_m_s)


def _bears_out(placed: Reading, listed: ListedStation) -> bool:
    """Whether its name or its own position leads to where the code does, as after a station is renamed."""
    lat, lon, _, _ = as_arrays([placed])
    if placed.position_source == "municipality":
        return not _are_far_apart({(lat[0], lon[0]), (listed.lat, listed.lon)})
    within_km = 0 if placed.position_source == "name" else _SAME_TOWN_KM
    return bool(distance_km(lat[0], lon[0], listed.lat, listed.lon) <= within_km)


def _as_reported(reading: Reading) -> str:
    if reading.precision == "measured":
        return f"intensity {reading.intensity:g}"
    return (
        "not received" if reading.precision == "lower_bound" else f"class {scale.class_of(reading.intensity)}"
    )


def _at_station(reading: Reading, code: str, listed: ListedStation, source: str) -> Reading:
    return reading._replace(
        station=code,
        lat=listed.lat,
        lon=listed.lon,
        name=reading.name or listed.name,
        avs30_m_s=reading.avs30_m_s or listed.avs30_m_s,
        position_source=source,
    )


def _are_far_apart(positions: set[tuple[float, float]]) -> bool:
    return any(max(axis) - min(axis) > _SAME_PLACE_DEGREES for axis in zip(*positions, strict=True))


def _with_leading_zero(code: str) -> str:
    """Spreadsheets drop it from the codes of the first nine prefectures."""
    return "0" + code if len(code) == _JMA_CODE_DIGITS - 1 and code.isdigit() else code
