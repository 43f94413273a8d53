"""Keeps a push source's socket open, on one machine at a time, and stores what it brings.

One thread reads the socket and another writes to the database, so that neither waits for the other.
"""

import logging
import random
import time
from collections.abc import Callable, Mapping
from contextlib import closing
from datetime import datetime
from functools import partial
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import Any, NamedTuple

from django.db import connection
from django.utils import timezone

from hazard.runtime.http import DownloadError
from hazard.runtime.locks import try_lock_until_disconnected
from hazard.runtime.sweeps import is_database_lost

from ..models import Feed, FeedEntry
from ._rounds import back_off_s, feed_of
from ._sources import Heard, Notice, OversizedFrameError, PushSource, Remember, SignOfLife, remember
from ._telegrams import note, take

_logger = logging.getLogger(__name__)
_FIRST_BACK_OFF_S = 0.5
_LONGEST_BACK_OFF_S = 60
_STEADY_AFTER_S = 30  # a connection that ends sooner does not reset the back-off
_RETRY_S = 1.0  # for the lock, and for the database
_MOST_WAITING = 500  # frames in memory. Beyond them the socket is closed, and a round fills the gap.


class _Arrival(NamedTuple):
    heard: Heard
    time: datetime


class Listener:
    def __init__(self, source: PushSource, stop: Event) -> None:
        self._source = source
        self._stop = stop
        self._failures = 0

    def take_a_turn(self) -> float:
        """Serves one connection, if no other process has one. Returns the seconds to wait."""
        try:
            if not self._has_the_lock():
                return _RETRY_S
            started_s = time.monotonic()
            error = _Connection(self._source, self._stop, self._has_the_lock).serve()
            if not error:
                return _RETRY_S
            if time.monotonic() - started_s > _STEADY_AFTER_S:
                self._failures = 0
            return self._back_off(error)
        finally:
            connection.close()  # and so the lock: another machine may have a better way to the source

    def _has_the_lock(self) -> bool:
        return try_lock_until_disconnected(f"socket {self._source.address}")

    def _back_off(self, error: Exception) -> float:
        source = self._source
        wait_s = back_off_s(_FIRST_BACK_OFF_S, self._failures, _LONGEST_BACK_OFF_S, error)
        wait_s *= random.uniform(1, 1.2)  # a server that restarts has cut off all its clients at once
        self._failures += 1
        cause = source.log_text_of(error)
        _logger.warning("The socket of %s is down, and is tried in %.1f s: %s", source.name, wait_s, cause)
        Feed.objects.filter(url=source.address).update(socket_problem=source.problem_of(error))
        return wait_s


class _Connection:
    def __init__(self, source: PushSource, stop: Event, has_the_lock: Callable[[], bool]) -> None:
        self._source = source
        self._stop = stop
        self._has_the_lock = has_the_lock
        self._hang_up = Event()
        self._arrivals: SimpleQueue[_Arrival | None] = SimpleQueue()  # None ends them
        self._error: Exception | None = None
        self._is_new = True

    def serve(self) -> Exception | None:
        """Returns what ended it, or None if it was ended from this side."""
        reader = Thread(target=self._read, args=[feed_of(self._source).notes], daemon=True)
        reader.start()
        try:
            while self._store_the_next():
                if self._stop.is_set():
                    self._hang_up.set()
        finally:
            self._hang_up.set()
            reader.join()
        return self._error

    def _read(self, notes: Mapping[str, Any]) -> None:
        try:
            with closing(self._source.listen(notes, self._hang_up)) as news:
                for heard in news:
                    if self._arrivals.qsize() >= _MOST_WAITING:
                        raise DownloadError(f"{_MOST_WAITING} frames are waiting for the database")
                    if not isinstance(heard, SignOfLife) or self._arrivals.empty():
                        self._arrivals.put(_Arrival(heard, timezone.now()))
        except Exception as error:
            self._error = error
            if isinstance(error, OversizedFrameError):
                self._arrivals.put(_Arrival(Notice.of_unreadable_frame(str(error)), timezone.now()))
        finally:
            self._arrivals.put(None)

    def _store_the_next(self) -> bool:
        """Says whether there may be more."""
        try:
            arrival = self._arrivals.get(timeout=_RETRY_S / 4)
        except Empty:
            return True
        if arrival:
            self._patiently(partial(self._store, arrival))
        return arrival is not None

    def _patiently(self, work: Callable[[], None]) -> None:
        """Waits for a lost database. The lock went with it, and another machine may have that by now."""
        was_lost = False
        while True:
            try:
                if was_lost and not self._has_the_lock():
                    self._hang_up.set()
                return work()
            except Exception as error:
                if not is_database_lost(error) or self._stop.is_set():
                    raise
                if not was_lost:
                    _logger.warning("The database does not answer, so %s's frames wait", self._source.name)
                connection.close()
                self._stop.wait(_RETRY_S if was_lost else 0)
                was_lost = True

    def _store(self, arrival: _Arrival) -> None:
        feed = feed_of(self._source)
        heard = arrival.heard
        if isinstance(heard, Remember):
            remember(feed, heard.notes)
            return
        changes: dict[str, object] = {"answered_at": arrival.time, "socket_problem": ""}
        is_missing = isinstance(heard, Notice) and not self._take(feed, heard)
        if self._is_new or is_missing:
            changes["gap_until"] = timezone.now()
        Feed.objects.filter(pk=feed.pk).update(**changes)
        self._is_new = False

    def _take(self, feed: Feed, notice: Notice) -> bool:
        """Says whether the telegram is stored."""
        problem = self._source.without_secrets(notice.problem)
        if problem:
            _logger.warning("A frame from %s cannot be read: %s", self._source.name, problem)
        entry = note(feed, notice._replace(problem=problem))
        take(entry.pk)
        return FeedEntry.objects.filter(pk=entry.pk, state=FeedEntry.State.STORED).exists()
