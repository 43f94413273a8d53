"""The one thread that draws a web process's map pages and pictures, what most readers wait for first.

These only compute, so a second thread would just compete for the interpreter.
"""

import re
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from queue import PriorityQueue
from typing import Any

_PLAIN_PAGE = re.compile(rb"GET [^ ?]*(\?((lang|layer|v)=[^ &]*&?)*)? ")
_TILE_ZOOM = re.compile(rb"GET [^ ?]*/(\d{1,2})/\d+/\d+\.png")
_PICTURE = re.compile(rb"GET [^ ?]*\.png")
_WIDEST_OWN_ZOOM = 8  # below it, a few dozen tiles cover the country
_WIDE_TILE_S, _OWN_PAGE_S, _OWN_PICTURE_S, _FOR_EACH_ZOOM_S = 0.2, 3.0, 6.0, 0.5


def handicap_s(request: bytes) -> float:
    """How much later than it came a request counts as having come. Nothing is put off for good.

    The national page and its tiles serve most of a crowd. After them, figures matter more than pictures.

    >>> [handicap_s(b"GET %s HTTP/1.1" % path) for path in (
    ...     b"/?layer=exposure&v=1.2", b"/events/1/reports/2/tiles/intensity/6/57/24.png?v=3",
    ...     b"/?region=43&v=1.2", b"/events/1/reports/2/map.png", b"/events/1/felt/tiles/felt/9/441/206.png")]
    [0, 0.2, 3.0, 6.0, 6.5]
    """
    if tile := _TILE_ZOOM.match(request):
        closer = int(tile[1]) - _WIDEST_OWN_ZOOM
        return _WIDE_TILE_S if closer < 0 else _OWN_PICTURE_S + closer * _FOR_EACH_ZOOM_S
    if _PICTURE.match(request):
        return _OWN_PICTURE_S
    return 0 if _PLAIN_PAGE.match(request) else _OWN_PAGE_S


class MapLane(ThreadPoolExecutor):
    def __init__(self) -> None:
        super().__init__(1)
        self._by_turn: PriorityQueue[tuple[float, int, Future, Callable[[], Any]]] = PriorityQueue()
        self._arrivals = count()

    def submit_in_turn(self, request: bytes, handle: Callable[[], Any]) -> Future:
        """`request` is the start of what the client sent."""
        future: Future = Future()
        self._by_turn.put((time.monotonic() + handicap_s(request), next(self._arrivals), future, handle))
        self.submit(self._handle_the_next)
        return future

    def _handle_the_next(self) -> None:
        *_, future, handle = self._by_turn.get()
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(handle())
            except BaseException as error:
                future.set_exception(error)
