"""JMA's earthquake and tsunami telegrams. Its site's JSON mirrors the XML, so both are read as one tree."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any
from xml.etree import ElementTree

from . import values
from ._bulletins import ListedArea, bulletin_of
from ._long_period import long_period_message
from ._tsunami import jma_comment, jma_warning
from .records import JST, AreaMember, FormatError, Hypocentre, Message, Reading, Rejection, TelegramHead
from .table import check_row_count
from .text import all_at, text_at

AREA_BULLETIN = "VXSE51"
STATION_TELEGRAM = "VXSE53"
LONG_PERIOD_TELEGRAM = "VXSE62"
TSUNAMI_TELEGRAM = "VTSE41"

_TYPES = {
    "震度速報": AREA_BULLETIN,
    "震源に関する情報": "VXSE52",
    "震源・震度に関する情報": STATION_TELEGRAM,
    "顕著な地震の震源要素更新のお知らせ": "VXSE61",
    "長周期地震動に関する観測情報": LONG_PERIOD_TELEGRAM,
    "津波警報・注意報・予報a": TSUNAMI_TELEGRAM,
    "津波警報・注意報・予報": TSUNAMI_TELEGRAM,
}
TITLES = tuple(_TYPES)
_STATUS_IS_TRAINING = {"通常": False, "訓練": True, "試験": True}
_COORDINATE = re.compile(r"([+-]\d+(?:\.\d*)?)([+-]\d+(?:\.\d*)?)([+-]\d{1,7})?/?", re.ASCII)
_MAX_DEPTH = 30


def read_xml(text: str) -> Message:
    return read_json(_as_tree(parse_xml(text), depth=0))


def parse_xml(text: str) -> ElementTree.Element:
    # Entities need a DOCTYPE, and without NULs expat cannot take the text for UTF-16 and find a hidden one.
    # That makes the C parser as safe as defusedxml's, which is written in Python and slow.
    if "<!DOCTYPE" in text or "\0" in text:
        raise FormatError("XML with a DOCTYPE or a NUL character is refused: JMA's telegrams have neither")
    try:
        return ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise FormatError(f"invalid or truncated XML: {error}") from None


def read_json(tree: Any) -> Message:
    head = _head(tree)
    if head.type == TSUNAMI_TELEGRAM:
        return _tsunami_message(tree, head)
    if head.type == LONG_PERIOD_TELEGRAM and not head.cancelled:
        return long_period_message(tree, head)
    return replace(_earthquake_message(tree, head), tsunami=jma_comment(tree, head))


def _tsunami_message(tree: Any, head: TelegramHead) -> Message:
    origin_times = tuple(hypocentre.time for hypocentre, _ in _readable_earthquakes(tree))
    tsunami = replace(jma_warning(tree, head), event_ids=_event_ids(tree), origin_times=origin_times)
    return Message(telegram=head, tsunami=tsunami)


def _earthquake_message(tree: Any, head: TelegramHead) -> Message:
    if head.type == AREA_BULLETIN and not head.cancelled:
        return _bulletin(tree, head)
    if head.cancelled or head.type != STATION_TELEGRAM:
        return Message(telegram=head)
    stations = list(_stations(tree))
    if not stations:  # a distant earthquake
        return Message(telegram=head)
    check_row_count(len(stations))
    if not head.hypocentre:
        raise FormatError("the telegram has no Body/Earthquake/OriginTime")
    readings, rejected = [], []
    for row, (city, station) in enumerate(stations, 1):
        try:
            readings.append(_reading(row, city, station, head.hypocentre.time))
        except FormatError as error:
            code, name = values.shown(text_at(station, "Code")), values.name(text_at(station, "Name"))
            lat, lon = values.position_if_any(*(text_at(station, "latlon", axis) for axis in ("lat", "lon")))
            intensity = values.intensity_if_any(text_at(station, "Int"))
            rejected.append(Rejection(row, code, str(error), name, lat, lon, intensity, error.code))
    return Message(tuple(readings), tuple(rejected), head, _area_members(tree))


def _bulletin(tree: Any, head: TelegramHead) -> Message:
    if not head.detected_at:
        raise FormatError("the bulletin has no Head/TargetDateTime")
    listed = [
        ListedArea(
            text_at(area, "Name"),
            text_at(area, "MaxInt"),
            text_at(prefecture, "Name"),
            text_at(area, "enName"),
        )
        for prefecture in all_at(tree, "Body", "Intensity", "Observation", "Pref")
        for area in all_at(prefecture, "Area")
    ]
    return bulletin_of(head, listed)


def _area_members(tree: Any) -> tuple[AreaMember, ...]:
    members = (
        AreaMember(values.name(text_at(area, "Name")), _city_code(city))
        for area in all_at(tree, "Body", "Intensity", "Observation", "Pref", "Area")
        for city in all_at(area, "City")
    )
    return tuple(member for member in members if member.area and member.city_code)


def _city_code(city: Any) -> str:
    code = text_at(city, "Code")[:5]
    return code if code.isascii() and code.isdigit() else ""


def _head(tree: Any) -> TelegramHead:
    title = text_at(tree, "Control", "Title")
    if title not in _TYPES:
        found = f"its title is '{values.shown(title)}'" if title else "it has no Control/Title"
        raise FormatError(
            f"it is not one of JMA's earthquake telegrams (VXSE51, 52, 53, 61, 62, VTSE41): {found}"
        )
    status = text_at(tree, "Control", "Status")
    if status not in _STATUS_IS_TRAINING:
        raise FormatError(f"Control/Status '{values.shown(status)}' is not 通常, 訓練 or 試験")
    if _TYPES[title] == TSUNAMI_TELEGRAM:
        event_id = max(_event_ids(tree), default="")  # the others have had their own telegrams
        earthquake = _earthquake_with_id(tree, event_id)
    else:
        event_id = values.code("Head/EventID", text_at(tree, "Head", "EventID"))
        earthquake = next(all_at(tree, "Body", "Earthquake"), None)
    if not event_id:
        raise FormatError("the telegram has no Head/EventID")
    return TelegramHead(
        event_id=event_id,
        type=_TYPES[title],
        serial=int(values.number("Head/Serial", text_at(tree, "Head", "Serial") or "0", 0, 9999)),
        issued_at=values.time("Control/DateTime", text_at(tree, "Control", "DateTime")),
        cancelled=text_at(tree, "Head", "InfoType") == "取消",
        training=_STATUS_IS_TRAINING[status],
        # VXSE62 can repeat a magnitude that JMA has already revised, as at Noto in 2024.
        hypocentre=None if _TYPES[title] == LONG_PERIOD_TELEGRAM else _hypocentre(earthquake),
        detected_at=_detected_at(tree, earthquake, _TYPES[title]),
        is_correction=text_at(tree, "Head", "InfoType") == "訂正",
    )


def _event_ids(tree: Any) -> tuple[str, ...]:
    """A tsunami telegram can be of several earthquakes."""
    listed = (values.code("Head/EventID", text) for text in text_at(tree, "Head", "EventID").split())
    return tuple(filter(None, listed))


def _readable_earthquakes(tree: Any) -> Iterator[tuple[Hypocentre, Any]]:
    """Each with its node. A bad one must not cost a warning."""
    for earthquake in all_at(tree, "Body", "Earthquake"):
        with suppress(FormatError):
            if hypocentre := _hypocentre(earthquake):
                yield hypocentre, earthquake


def _earthquake_with_id(tree: Any, event_id: str) -> Any:
    """An Earthquake element has no id, but an id is the time at which the earthquake was detected."""
    earthquakes = list(_readable_earthquakes(tree))
    if not earthquakes:
        return None
    try:
        detected_at = datetime.strptime(event_id, "%Y%m%d%H%M%S").replace(second=0, tzinfo=JST)
    except ValueError:
        detected_at = max(hypocentre.time for hypocentre, _ in earthquakes)
    return min(earthquakes, key=lambda pair: abs(pair[0].time - detected_at))[1]


def _detected_at(tree: Any, earthquake: Any, telegram_type: str) -> datetime | None:
    """Only a bulletin's TargetDateTime is the time of detection."""
    if telegram_type == AREA_BULLETIN:
        text = text_at(tree, "Head", "TargetDateTime")
    else:
        text = text_at(earthquake, "ArrivalTime")
    try:
        return values.time("time", text)
    except FormatError:
        return None


def _hypocentre(earthquake: Any) -> Hypocentre | None:
    time = text_at(earthquake, "OriginTime") or text_at(earthquake, "ArrivalTime")
    if not time:
        return None
    area = next(all_at(earthquake, "Hypocenter", "Area"), None)
    # An update gives the position twice, the second time to a tenth of a minute.
    coordinates = [
        _coordinate(text) for key in ("Coordinate", "Coordinate_WGS") for text in all_at(area, key)
    ]
    lat, lon, depth_km = next(filter(None, reversed(coordinates)), (None, None, None))
    try:
        magnitude = values.number("Magnitude", text_at(earthquake, "Magnitude"), -0.9, 10)
    except FormatError:  # NaN, or words such as "a great earthquake above M8"
        magnitude = None
    is_over_8 = "8を超える" in values.plain(text_at(earthquake, "Magnitude"))
    name, name_en = (values.name(text_at(area, key)) for key in ("Name", "enName"))
    return Hypocentre(
        values.time("OriginTime", time), lat, lon, depth_km, magnitude, name, name_en, is_over_8
    )


def _coordinate(text: Any) -> tuple[float, float, float | None] | None:
    """ISO 6709, in degrees or in degrees and minutes, with the height in metres."""
    match = _COORDINATE.fullmatch(text.strip()) if isinstance(text, str) else None
    if not match:
        return None
    lat, lon = values.number("Coordinate", match[1]), values.number("Coordinate", match[2])
    if len(match[1].partition(".")[0]) == len("+DDMM"):
        lat, lon = (
            round(int(angle / 100) + (angle - 100 * int(angle / 100)) / 60, 4) for angle in (lat, lon)
        )
    if abs(lat) > 90 or abs(lon) > 180:
        return None
    depth_m = abs(int(match[3] or -1))
    return lat, lon, None if depth_m == 1 else depth_m / 1000  # some feeds write -1 for unknown


def _stations(tree: Any) -> Iterator[tuple[Any, Any]]:
    for area in all_at(tree, "Body", "Intensity", "Observation", "Pref", "Area"):
        for city in (*all_at(area, "City"), area):
            yield from ((city, station) for station in all_at(city, "IntensityStation"))


def _reading(row: int, city: Any, station: Any, time: datetime) -> Reading:
    name = values.name(text_at(station, "Name"))
    code = values.code("station", text_at(station, "Code")) or name
    if not code:
        raise FormatError("the station has no Code or Name")
    intensity, precision = values.intensity(text_at(station, "Int"))
    if precision == "measured":
        raise FormatError(
            f"Int '{values.shown(text_at(station, 'Int'))}' is not a class", code="bad_intensity"
        )
    lat_lon = [text_at(station, "latlon", axis) for axis in ("lat", "lon")] if "latlon" in station else []
    lat, lon = values.position(*lat_lon) if any(lat_lon) else (None, None)
    return Reading(code, intensity, precision, time, lat, lon, name, city_code=_city_code(city), row=row)


def _as_tree(element: ElementTree.Element, depth: int) -> Any:
    if depth > _MAX_DEPTH:
        raise FormatError("the XML is nested too deeply")
    tree: dict[str, Any] = {}
    for child in element:
        node = _as_tree(child, depth + 1) if len(child) else child.text or ""
        name = child.tag.rpartition("}")[2]
        if name == "Magnitude" and child.text == "NaN":  # the words are in its text in JMA's JSON
            node = child.get("description", "")
        elif name == "SvaPerPeriod":
            node = {"PeriodicBand": child.get("PeriodicBand", ""), "value": node}
        if name not in tree:
            tree[name] = node
        elif isinstance(tree[name], list):
            tree[name].append(node)
        else:
            tree[name] = [tree[name], node]
    return tree
