"""dmdata.jp, which relays JMA's XML for a fee (docs/reference/api in the repository pdmdss/dmdata.jp)."""

import json
import logging
from base64 import b64encode
from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from http import HTTPStatus
from threading import Event
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from websockets.sync.client import ClientConnection

from hazard.formats import dmdata
from hazard.formats.records import FormatError
from hazard.formats.station_lists import read_stations_and_areas
from hazard.runtime.http import DownloadError

from ...models import Feed
from ...readings.areas import learn_areas
from ...readings.stations import save_station_list, stations_by_code
from ._base import Heard, Notice, PushSource, Remember, SignOfLife, remember
from ._http import ask, download_telegram
from ._sockets import frames_of, opened_socket, try_to_send

_logger = logging.getLogger(__name__)
_TYPES = ("VXSE51", "VXSE52", "VXSE53", "VXSE61", "VXSE62", "VTSE41")
_TYPES_PER_LISTING = 5  # the API's limit
_PAGE_SIZE = 100
_MOST_PAGES = 30
_STATIONS_KEPT_FOR = timedelta(days=3)
_STATIONS_RETRIED_AFTER = timedelta(hours=6)
_REFUSALS: dict[int, str] = {
    HTTPStatus.UNAUTHORIZED: "JRISQ_DMDATA_KEY is not accepted",
    HTTPStatus.PAYMENT_REQUIRED: "the account has no contract for earthquake telegrams",
    HTTPStatus.FORBIDDEN: "the key lacks a permission, or may not be used from this address",
    HTTPStatus.CONFLICT: "all the account's connections are in use",
    HTTPStatus.TOO_MANY_REQUESTS: "too many requests",
}


class Dmdata(PushSource):
    name = "dmdata"
    label = _("dmdata.jp")
    can_fetch = True
    stale_fetches_per_round = 6  # it allows 50 in five minutes, and news must find some left

    def __init__(self) -> None:
        if not settings.JRISQ_DMDATA_KEY:
            raise ImproperlyConfigured("the source dmdata needs its API key in JRISQ_DMDATA_KEY")
        self.address = settings.JRISQ_DMDATA_URL
        self._login = b64encode(f"{settings.JRISQ_DMDATA_KEY}:".encode()).decode()
        self._headers = {"Authorization": f"Basic {self._login}"}
        self._ticket = ""
        self._socket_id = ""  # of the last socket that this process asked for

    def secrets(self) -> list[str]:
        return [settings.JRISQ_DMDATA_KEY, self._login, self._ticket]

    def listen(self, notes: Mapping[str, Any], stop: Event) -> Generator[Heard, None, None]:
        url = self._start_socket(notes.get("socket_id", ""))
        yield Remember({"socket_id": self._socket_id})
        with opened_socket(url, ["dmdata.v2"]) as socket:
            for frame in frames_of(socket, _ping, stop):
                yield _answer(socket, frame or b"")

    def catch_up(self, feed: Feed, since: datetime) -> Iterator[Notice]:
        self._keep_stations_current(feed)
        for start in range(0, len(_TYPES), _TYPES_PER_LISTING):
            yield from self._list(",".join(_TYPES[start : start + _TYPES_PER_LISTING]), since)

    def fetch(self, key: str) -> bytes:
        """The address is made from the id, and never taken from a listing, since the key goes with it."""
        return download_telegram(settings.JRISQ_DMDATA_DATA_URL + key, self._headers)

    def _start_socket(self, remembered_id: str) -> str:
        """Gives the address of a new socket. A dead one of ours keeps its place until it is closed."""
        if self._socket_id:
            self._close_socket(self._socket_id)
            self._socket_id = ""
        try:
            ticket = self._ask_for_ticket()
        except DownloadError as error:
            # An earlier process's socket is closed only at need, since a restored backup remembers it too.
            if error.status != HTTPStatus.CONFLICT or not self._close_socket(remembered_id):
                raise
            ticket = self._ask_for_ticket()
        self._ticket = ticket.secret
        self._socket_id = ticket.socket_id
        _require_within(self.address, ticket.url)
        return ticket.url

    def _ask_for_ticket(self) -> dmdata.Ticket:
        wish = {"classifications": ["telegram.earthquake"], "types": _TYPES, "test": "no", "appName": "jrisq"}
        return dmdata.read_ticket(self._ask("/socket", "POST", wish))

    def _close_socket(self, socket_id: str) -> bool:
        """Says whether there was one to close."""
        if socket_id:
            with suppress(DownloadError):
                self._ask(f"/socket/{quote(socket_id, safe='')}", "DELETE")
                return True
        return False

    def _list(self, types: str, since: datetime) -> Iterator[Notice]:
        query: dict[str, object] = {"type": types, "limit": _PAGE_SIZE}
        for _page in range(_MOST_PAGES):
            listing = dmdata.read_listing(self._ask(f"/telegram?{urlencode(query)}"))
            recent = [head for head in listing.heads if not head.received_at or head.received_at >= since]
            yield from map(_notice, filter(_is_wanted, recent))
            if len(recent) < len(listing.heads) or not listing.next_token:
                return
            query["cursorToken"] = listing.next_token
        _logger.warning("dmdata.jp's list was read only as far as its latest %d pages", _MOST_PAGES)

    def _keep_stations_current(self, feed: Feed) -> None:
        """Telegrams can do without the list, so its failure is only logged."""
        now = timezone.now()
        due_at = feed.notes.get("stations_due_at")
        if due_at and datetime.fromisoformat(due_at) > now:
            return
        remember(feed, {"stations_due_at": (now + _STATIONS_RETRIED_AFTER).isoformat()})
        try:
            _save_stations(self._ask("/parameter/earthquake/station"))
        except (DownloadError, FormatError) as error:
            _logger.warning("dmdata.jp's station list was not taken: %s", self.problem_of(error))
        else:
            remember(feed, {"stations_due_at": (now + _STATIONS_KEPT_FOR).isoformat()})

    def _ask(self, path: str, method: str = "GET", document: object = None) -> bytes:
        try:
            return ask(self.address + path, self._headers, method, document)
        except DownloadError as error:
            if error.status in _REFUSALS:
                error.args = (f"{error}: {_REFUSALS[error.status]}",)
            raise


def _require_within(api_address: str, socket_url: str) -> None:
    """Its sockets are on hosts such as ws003.api.dmdata.jp."""
    api = urlsplit(api_address)
    socket = urlsplit(socket_url)
    schemes = ["wss"] if api.scheme == "https" else ["wss", "ws"]
    if socket.scheme not in schemes or not f".{socket.hostname}".endswith(f".{api.hostname}"):
        raise DownloadError(f"the socket that it offers is not encrypted, or is outside {api.hostname}")


def _ping(socket: ClientConnection) -> None:
    """In dmdata's own protocol, so that the answer shows its application to be alive."""
    socket.send(json.dumps({"type": "ping"}))


def _answer(socket: ClientConnection, content: bytes) -> Heard:
    try:
        frame = dmdata.read_frame(content)
    except FormatError as error:
        return Notice.of_unreadable_frame(str(error))
    if frame.type == "ping":
        try_to_send(socket, json.dumps({"type": "pong", "pingId": frame.ping_id}))
    if frame.type == "error":
        if frame.closes:
            raise DownloadError(f"it ended the connection with error {frame.error_code}")
        _logger.warning("dmdata.jp reports error %s", frame.error_code)
    if frame.head and _is_wanted(frame.head):
        return _notice(frame.head, frame.body)
    return SignOfLife()


def _is_wanted(head: dmdata.Head) -> bool:
    return head.type in _TYPES and not head.is_test


def _notice(head: dmdata.Head, content: bytes | None = None) -> Notice:
    return Notice(f"/{head.id}", head.issued_at or timezone.now(), content)


@transaction.atomic
def _save_stations(content: bytes) -> None:
    """The list has no AVS30, so a station keeps any that the operator has given it."""
    listed = read_stations_and_areas(content)
    known = stations_by_code((station.code for station in listed.stations), listed_only=True)
    avs30_m_s = {station.code: station.avs30_m_s for station in known}
    save_station_list(station._replace(avs30_m_s=avs30_m_s.get(station.code)) for station in listed.stations)
    learn_areas(listed.areas.values())
    if listed.rejected:
        first = listed.rejected[0]
        _logger.warning(
            "%d of dmdata.jp's stations are skipped, such as %s: %s",
            len(listed.rejected), first.station, first.reason,
        )  # fmt: skip
