"""P2PQuake's WebSocket, with its history to fill gaps (json-api-v2.yaml in p2pquake/epsp-specifications)."""

import hashlib
import json
import logging
from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from threading import Event
from typing import Any
from urllib.parse import urlencode

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from websockets.sync.client import ClientConnection

from hazard.formats import values
from hazard.formats.records import FormatError
from hazard.formats.text import decode, parse_json, text_at

from ...models import Feed
from ._base import Heard, Notice, PushSource, SignOfLife
from ._http import ask
from ._sockets import frames_of, opened_socket

_logger = logging.getLogger(__name__)
_CODES = ("551", "552")  # an earthquake, and a tsunami warning
_FIRST_PAGE_SIZE = 10  # a quiet minute needs no more
_PAGE_SIZE = 100
_MOST_PAGES = 30  # it allows 60 requests a minute


class P2PQuake(PushSource):
    name = "p2pquake"
    label = _("P2PQuake")

    def __init__(self) -> None:
        self.address = settings.JRISQ_P2PQUAKE_URL

    def listen(self, notes: Mapping[str, Any], stop: Event) -> Generator[Heard, None, None]:
        with opened_socket(settings.JRISQ_P2PQUAKE_SOCKET_URL) as socket:
            for frame in frames_of(socket, ClientConnection.ping, stop):
                yield SignOfLife() if frame is None else _read_frame(frame)

    def catch_up(self, feed: Feed, since: datetime) -> Iterator[Notice]:
        """The history is newest first, so a message that arrives meanwhile only repeats an entry."""
        offset = 0
        for page in range(_MOST_PAGES):
            limit = _PAGE_SIZE if page else _FIRST_PAGE_SIZE
            recent = 0
            for content in self._history(offset, limit):
                message = parse_json(content.decode())
                if _time_at(message, "time") >= since:
                    recent += 1
                    if _is_wanted(message):
                        yield _notice(message, content)
            if recent < limit:
                return
            offset += limit
        _logger.warning("P2PQuake's history was read only as far as its latest %d messages", offset)

    def _history(self, offset: int, limit: int) -> list[bytes]:
        """Each message as a frame would have brought it."""
        query = urlencode({"codes": _CODES, "limit": limit, "offset": offset}, doseq=True)
        text = decode(ask(f"{self.address}/history?{query}"))
        if not isinstance(parse_json(text), list):
            raise FormatError("the history is not a list")
        return [json.dumps(message).encode() for message in json.loads(text)]


def _read_frame(frame: bytes) -> Heard:
    try:
        message = parse_json(decode(frame))
        if not text_at(message, "code"):
            raise FormatError("it has no code")
    except FormatError as error:
        return Notice.of_unreadable_frame(str(error))
    return _notice(message, frame) if _is_wanted(message) else SignOfLife()


def _is_wanted(message: Any) -> bool:
    """`Other` is JMA's general notices, which tell of no one earthquake."""
    return text_at(message, "code") in _CODES and text_at(message, "issue", "type") != "Other"


def _notice(message: Any, content: bytes) -> Notice:
    identifier = text_at(message, "id") or text_at(message, "_id") or hashlib.sha256(content).hexdigest()
    return Notice(f"/{values.name(identifier)}", _time_at(message, "issue", "time"), content)


def _time_at(message: Any, *path: str) -> datetime:
    """Now if it is unusable, so that the reader gets to say what is wrong with the message."""
    with suppress(FormatError):
        return values.time("time", text_at(message, *path))
    return timezone.now()
