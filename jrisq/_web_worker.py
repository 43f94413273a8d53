"""A gunicorn worker in which each kind of request that can come in a flood has threads of its own.

A crowd of viewers or respondents then waits only for itself, and never ahead of a batch of observations.
"""

import re
import socket
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

from ._map_lane import MapLane
from ._right_of_way import Work, claim, give_way, release

_OF_THE_CROWD = re.compile(rb"[A-Z]+ (/api/v1)?(/events/\d+)?/(survey|responses)/")
_RECEIPTS = re.compile(rb"GET /(survey/receipt|api/v1/responses)/[^ ?]")
_READINGS = re.compile(rb"POST /api/v1/(observations|gas/readings)/")
_PICTURES = re.compile(rb"GET /events/[^ ?]*\.png")
_PAGES = re.compile(rb"GET /(events/\d+/|m/(\d+/)?)?[ ?]")
_GIS = re.compile(rb"[A-Z]+ /(ows|(events|facilities|scenarios)/[^ ?]*\.(tif|gpkg|geojson|kml|csv|pdf))")
_SCENARIOS = re.compile(rb"[A-Z]+ (/api/v1)?/scenarios/")
_UPLOADS = re.compile(rb"[A-Z]+ /admin/[^ ?]*/load/")  # the proxy passes these on as they come
_FACILITY_UPLOADS = re.compile(rb"[A-Z]+ /(facilities/upload|api/v1/facilities/uploads)/[ ?]")
_SCENARIOS_GIVE_WAY_S = 0.05
_CONTENT_LENGTH = re.compile(rb"\r\ncontent-length: *(\d{1,9})")
_LANE_THREADS = 2
_REFUSED_ABOVE_BYTES = 64 << 10
_PEEKED_BYTES, _UPLOAD_S, _LONGEST_PAUSE_S = 1 << 15, 30, 0.25
_MOST_WAITING, _MOST_PICTURES_WAITING = 400, 2000  # well below the connections that a worker accepts
_BUSY_HEAD = (
    b"HTTP/1.1 503 Service Unavailable\r\nRetry-After: 10\r\nConnection: close\r\nCache-Control: no-store\r\n"
    b"Content-Type: text/plain; charset=utf-8\r\nContent-Length: %d\r\n\r\n"
)
_BUSY_FOR_A_SENDER = (
    "Busy: nothing was stored. Reload this page in a moment to send it again.\n"
    "混み合っているため保存できませんでした。少し待って再読み込みすると、もう一度送信します。\n"
).encode()
_BUSY_FOR_A_READER = (
    "Busy: reload this page in a moment.\n混み合っています。少し待って再読み込みしてください。\n".encode()
)


class Lanes:
    """Stands where gunicorn expects one pool of threads."""

    def __init__(self, ordinary: ThreadPoolExecutor, most_waiting: int = _MOST_WAITING) -> None:
        self._ordinary = ordinary
        self._readings, self._crowd = ThreadPoolExecutor(_LANE_THREADS), ThreadPoolExecutor(_LANE_THREADS)
        self._gis = ThreadPoolExecutor(2 * _LANE_THREADS)  # downloads take two at most
        self._uploads = ThreadPoolExecutor(_LANE_THREADS)
        self._maps = MapLane()
        self._scenarios = ThreadPoolExecutor(1)
        self._slow = ThreadPoolExecutor(most_waiting)  # these only wait, and hold no database connection
        self._most_waiting = most_waiting
        self._is_open = True
        self._last_page: Future | None = None
        self._waiting: set[Future] = set()
        self._waiting_pictures: set[Future] = set()

    def submit(self, handle: Callable[[Any], Any], connection: Any) -> Future:
        start = _peek(connection.sock)
        if start:
            connection.data_ready = True  # or gunicorn makes a selector just to find that out
        future = self._submit_by_kind(handle, connection, start)
        if _has_no_more_to_send(start):
            future.add_done_callback(partial(_spare_the_wait_for_its_close, connection.sock))
        return future

    def shutdown(self, **options: bool) -> None:
        self._is_open = False
        lanes = self._readings, self._maps, self._gis, self._uploads, self._scenarios
        for pool in (self._ordinary, *lanes, self._slow, self._crowd):
            pool.shutdown(**options)

    def _submit_by_kind(self, handle: Callable[[Any], Any], connection: Any, start: bytes) -> Future:
        if _READINGS.match(start):
            claim(Work.READINGS)
            future = self._readings.submit(handle, connection)
            future.add_done_callback(lambda _: release(Work.READINGS))
            return future
        if _PICTURES.match(start):
            if len(self._waiting_pictures) >= _MOST_PICTURES_WAITING:
                return _refused(connection.sock, start)
            future = self._maps.submit_in_turn(start, partial(_handle_after_reports, handle, connection))
            return _counted(future, self._waiting_pictures)
        if _PAGES.match(start):
            self._last_page = self._maps.submit_in_turn(
                start, partial(_handle_after_reports, handle, connection)
            )
            return self._last_page
        if _UPLOADS.match(start) or _FACILITY_UPLOADS.match(start):
            return self._uploads.submit(handle, connection)
        if _GIS.match(start):
            return self._gis.submit(_handle_after_reports, handle, connection)
        if _SCENARIOS.match(start):
            return self._scenarios.submit(self._handle_after_the_pages, handle, connection)
        if not _OF_THE_CROWD.match(start):
            return self._ordinary.submit(handle, connection)
        if len(self._waiting) >= self._most_waiting * _share_of_the_room(start):
            return _refused(connection.sock, start)
        if _is_whole(start):
            future = self._crowd.submit(_handle_after_reports, handle, connection)
        else:
            future = self._slow.submit(self._handle_once_whole, handle, connection)
        return _counted(future, self._waiting)

    def _handle_after_the_pages(self, handle: Callable[[Any], Any], connection: Any) -> Any:
        """A real earthquake's figures matter more than a scenario, which is slowed but never stopped."""
        if self._last_page:
            wait([self._last_page], _SCENARIOS_GIVE_WAY_S)
        return _handle_after_reports(handle, connection)

    def _handle_once_whole(self, handle: Callable[[Any], Any], connection: Any) -> Any:
        """A phone that loses its signal in mid-upload must not hold one of the crowd's threads."""
        deadline, pause_s = time.monotonic() + _UPLOAD_S, 0.001
        while self._is_open and time.monotonic() < deadline and (start := _peek(connection.sock)):
            if _is_whole(start):
                return self._crowd.submit(_handle_after_reports, handle, connection).result()
            time.sleep(pause_s := min(2 * pause_s, _LONGEST_PAUSE_S))
        return False


class WebWorker(ThreadWorker):
    def get_thread_pool(self) -> Lanes:
        if hasattr(socket, "TCP_DEFER_ACCEPT"):  # so that a new connection already has its first line
            for listener in self.sockets:
                listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_DEFER_ACCEPT, 1)
        return Lanes(super().get_thread_pool())


def _share_of_the_room(start: bytes) -> float:
    """A newcomer is turned away before someone who has filled the form in, and a receipt last of all."""
    if _RECEIPTS.match(start):
        return 2
    return 1.5 if start.startswith(b"POST ") else 1


def _handle_after_reports(handle: Callable[[Any], Any], connection: Any) -> Any:
    give_way()
    return handle(connection)


def _counted(future: Future, waiting: set[Future]) -> Future:
    waiting.add(future)
    future.add_done_callback(waiting.discard)
    return future


def _peek(client: socket.socket) -> bytes:
    try:
        return client.recv(_PEEKED_BYTES, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except OSError:
        return b""


def _is_whole(start: bytes) -> bool:
    """Or it is all that will come before the server reads or answers."""
    head, blank_line, body = start.partition(b"\r\n\r\n")
    head = head.lower()
    if len(start) == _PEEKED_BYTES or b"\r\nexpect:" in head:
        return True
    if b"\r\ntransfer-encoding:" in head:
        return body.endswith(b"0\r\n\r\n")
    return bool(blank_line) and not len(body) < _declared_bytes(head) <= _REFUSED_ABOVE_BYTES


def _has_no_more_to_send(start: bytes) -> bool:
    head, blank_line, body = start.partition(b"\r\n\r\n")
    head = head.lower()
    return bool(blank_line) and b"\r\ntransfer-encoding:" not in head and len(body) == _declared_bytes(head)


def _declared_bytes(lowered_head: bytes) -> int:
    return int(found[1]) if (found := _CONTENT_LENGTH.search(lowered_head)) else 0


def _spare_the_wait_for_its_close(client: socket.socket, handled: Future) -> None:
    """Before gunicorn closes a connection it waits up to 2 s for the client, and accepts nobody meanwhile."""
    if not handled.cancelled() and not handled.exception() and handled.result() is False:
        with suppress(OSError):
            client.shutdown(socket.SHUT_RD)


def _refused(client: socket.socket, start: bytes) -> Future:
    text = _BUSY_FOR_A_SENDER if start.startswith(b"POST ") else _BUSY_FOR_A_READER
    with suppress(OSError):
        client.send(_BUSY_HEAD % len(text) + text, socket.MSG_DONTWAIT)
    done: Future = Future()
    done.set_result(False)  # gunicorn's word for "close it"
    return done
