"""P2PQuake's copies of JMA's telegrams (codes 551 and 552), with no station codes and no event id."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from typing import Any

from . import values
from ._bulletins import ListedArea, bulletin_of
from ._tsunami import p2pquake_comment, p2pquake_warning
from .jma import AREA_BULLETIN, STATION_TELEGRAM, TSUNAMI_TELEGRAM
from .records import FormatError, Hypocentre, Message, Reading, Rejection, TelegramHead
from .table import check_row_count
from .text import text_at

ID_PREFIX = "p2pquake:"

_TYPES = {
    "ScalePrompt": AREA_BULLETIN,
    "Destination": "VXSE52",
    "ScaleAndDestination": "VXSE52",  # it has areas, and no stations
    "Foreign": "VXSE52",
    "DetailScale": STATION_TELEGRAM,
}
_SCALES = {
    "10": "1", "20": "2", "30": "3", "40": "4", "45": "5-", "46": "5弱以上未入電",
    "50": "5+", "55": "6-", "60": "6+", "70": "7",
}  # fmt: skip


def is_p2pquake(document: Any) -> bool:
    return isinstance(document, dict) and "issue" in document and "intensity" not in document


def event_id_for(hypocentre: Hypocentre) -> str:
    """The minute and the epicentre's name. Two shocks can share them, so they only start a message's id."""
    return f"{ID_PREFIX}{hypocentre.time:%Y%m%d%H%M}{hypocentre.name}"[: values.MAX_TEXT_LENGTH]


def read_json(document: dict[str, Any]) -> Message:
    kind = text_at(document, "issue", "type")
    code = text_at(document, "code")
    if code == "552" or (not code and kind == "Focus"):
        return _tsunami_message(document)
    if code not in ("", "551") or kind not in _TYPES:
        raise FormatError(
            f"it is not P2PQuake's earthquake information (code 551, of type {', '.join(_TYPES)}) "
            "or its tsunami warning (code 552)"
        )
    hypocentre = _hypocentre(document.get("earthquake"))
    issued_at = values.time("issue.time", text_at(document, "issue", "time"))
    head = TelegramHead(
        event_id=_message_id(document, hypocentre),
        type=_TYPES[kind],
        serial=0,
        issued_at=issued_at,
        hypocentre=None if _TYPES[kind] == AREA_BULLETIN else hypocentre,
        detected_at=hypocentre.time,  # P2PQuake's only time is JMA's ArrivalTime
        is_correction=text_at(document, "issue", "correct") not in ("", "None"),
    )
    message = _with_points(head, document.get("points"), hypocentre)
    return replace(message, tsunami=p2pquake_comment(document, head))


def _tsunami_message(document: dict[str, Any]) -> Message:
    issued_at = values.time("issue.time", text_at(document, "issue", "time"))
    head = TelegramHead(f"{ID_PREFIX}tsunami{issued_at:%Y%m%d%H%M%S}", TSUNAMI_TELEGRAM, 0, issued_at)
    return Message(telegram=head, tsunami=p2pquake_warning(document))


def _with_points(head: TelegramHead, points: Any, hypocentre: Hypocentre) -> Message:
    if not points or not isinstance(points, list):
        return Message(telegram=head)
    if head.type != STATION_TELEGRAM:
        return bulletin_of(head, list(map(_listed_area, points)))
    check_row_count(len(points))
    readings, rejected = [], []
    for row, point in enumerate(points, 1):
        name, mark = values.name(text_at(point, "addr")), text_at(point, "scale")
        if not name or point.get("isArea") is True:
            rejected.append(Rejection(row, name, "the point is not a named station", name))
        elif mark not in _SCALES:
            reason = f"scale '{values.shown(mark)}' is not a class"
            rejected.append(Rejection(row, name, reason, name, code="bad_intensity"))
        else:
            intensity, precision = values.intensity(_SCALES[mark])
            readings.append(Reading(name, intensity, precision, hypocentre.time, name=name, row=row))
    return Message(tuple(readings), tuple(rejected), head)


def _message_id(document: dict[str, Any], hypocentre: Hypocentre) -> str:
    """The same for every repeat of a message, with or without its envelope, and for no other message."""
    listed = document.get("points")
    points = listed if isinstance(listed, list) else []
    said = [
        repr(hypocentre),
        *(text_at(document, "issue", key) for key in ("time", "type")),
        *sorted(f"{text_at(point, 'addr')} {text_at(point, 'scale')}" for point in points),
    ]
    digest = hashlib.blake2b(ascii(said).encode(), digest_size=6).hexdigest()
    return f"{event_id_for(hypocentre)[: values.MAX_TEXT_LENGTH - len(digest) - 1]}/{digest}"


def _listed_area(point: Any) -> ListedArea:
    mark = text_at(point, "scale")
    return ListedArea(text_at(point, "addr"), _SCALES.get(mark, f"scale {mark}"), text_at(point, "pref"))


def _hypocentre(earthquake: Any) -> Hypocentre:
    def known(key: str, lowest: float, highest: float) -> float | None:
        """Unknown is -200 for an angle, and -1 otherwise."""
        with suppress(FormatError):
            return values.number(key, text_at(earthquake, "hypocenter", key), lowest, highest)
        return None

    lat, lon = known("latitude", -90, 90), known("longitude", -180, 180)
    if lat is None or lon is None:
        lat = lon = None
    time = values.time("earthquake.time", text_at(earthquake, "time"))
    name = values.name(text_at(earthquake, "hypocenter", "name"))
    return Hypocentre(time, lat, lon, known("depth", 0, 1000), known("magnitude", -0.9, 10), name)
