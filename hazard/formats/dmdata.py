"""dmdata.jp's API v2: its tickets, its WebSocket frames, its lists of telegrams and its station list."""

import re
from base64 import b64decode
from datetime import datetime
from typing import Any, NamedTuple

from . import values
from .records import FormatError
from .table import Row, check_row_count
from .text import decode, parse_json, text_at

_ID = re.compile(r"[\w-]{1,200}", re.ASCII)  # it becomes part of an address
_NEW = "新規"
_CHANGED = "変更"
_ABOLISHED = "廃止"


class Ticket(NamedTuple):
    """The right to open one socket."""

    socket_id: str
    url: str
    secret: str  # it is in the address too


class Head(NamedTuple):
    """What dmdata says of a telegram, outside the telegram."""

    id: str
    type: str
    is_test: bool
    issued_at: datetime | None
    received_at: datetime | None


class Frame(NamedTuple):
    type: str  # start, ping, pong, data or error
    ping_id: str = ""
    error_code: str = ""
    closes: bool = False
    head: Head | None = None  # of data
    body: bytes | None = None  # still compressed, or None if it cannot be decoded


class Listing(NamedTuple):
    heads: list[Head]  # newest first
    next_token: str


def read_ticket(content: bytes) -> Ticket:
    answer = parse_json(decode(content))
    socket_id = text_at(answer, "websocket", "id")
    url = text_at(answer, "websocket", "url")
    if not url or not _ID.fullmatch(socket_id):
        raise FormatError("the answer has no websocket.url and websocket.id")
    return Ticket(socket_id, url, text_at(answer, "ticket") or url.partition("ticket=")[2])


def read_frame(content: bytes) -> Frame:
    frame = parse_json(decode(content))
    kind = text_at(frame, "type")
    if not kind:
        raise FormatError("it has no type")
    if kind == "data":
        return Frame(kind, head=_head(frame), body=_body(frame))
    code = text_at(frame, "code")
    error_code = code if re.fullmatch(r"\d{4}", code) else "unknown"
    return Frame(kind, text_at(frame, "pingId"), error_code, closes=frame.get("close") is True)


def read_listing(content: bytes) -> Listing:
    """An item with no usable id cannot be asked for, and is left out."""
    answer = parse_json(decode(content))
    items = [item for item in _items(answer, "list of telegrams") if _is_identified(item)]
    return Listing(list(map(_head, items)), text_at(answer, "nextToken"))


def station_rows(text: str) -> list[Row]:
    """The station list as a table. It holds both sides of JMA's last change, and the later one is taken."""
    answer = parse_json(text)
    items = _items(answer, "station list")
    check_row_count(len(items))
    changed_at = text_at(answer, "changeTime")
    latest: dict[str, int] = {}
    for item in items:
        code = text_at(item, "code")
        latest[code] = max(latest.get(code, 0), _recency(item))
    return [
        _station_row(number, item, changed_at)
        for number, item in enumerate(items, 1)
        if _recency(item) == latest[text_at(item, "code")]
    ]


def _recency(item: Any) -> int:
    return {_ABOLISHED: 0, _CHANGED: 2, _NEW: 2}.get(text_at(item, "status"), 1)


def _station_row(number: int, item: Any, changed_at: str) -> Row:
    status = text_at(item, "status")
    fields = {
        "station": text_at(item, "code"),
        "name": text_at(item, "name"),
        "lat": text_at(item, "latitude"),
        "lon": text_at(item, "longitude"),
        "area": text_at(item, "region", "name"),
        "city": text_at(item, "city", "code"),
        "opened": changed_at if status == _NEW else "",
        "closed": changed_at if status == _ABOLISHED else "",
    }
    return Row(number, fields)


def _items(answer: Any, what: str) -> list[Any]:
    if not isinstance(answer, dict) or not isinstance(answer.get("items"), list):
        raise FormatError(f"the JSON is not dmdata.jp's {what}: it has no list named items")
    return answer["items"]


def _is_identified(item: Any) -> bool:
    return bool(_ID.fullmatch(text_at(item, "id")) and text_at(item, "head", "type"))


def _head(item: Any) -> Head:
    if not _is_identified(item) or not isinstance(item["head"], dict):
        raise FormatError("it has no usable id and head.type")
    issued_at = _time(text_at(item, "head", "time"))
    return Head(
        id=text_at(item, "id"),
        type=text_at(item, "head", "type"),
        is_test=item["head"].get("test") not in (False, None),
        issued_at=issued_at,
        received_at=_time(text_at(item, "receivedTime")) or issued_at,
    )


def _body(frame: Any) -> bytes | None:
    """`read_message` knows gzip and zip by their content, and unpacks them only up to its limit."""
    body = text_at(frame, "body")
    try:
        return (b64decode(body) if text_at(frame, "encoding") == "base64" else body.encode()) or None
    except ValueError:
        return None


def _time(text: str) -> datetime | None:
    try:
        return values.time("time", text)
    except FormatError:
        return None
