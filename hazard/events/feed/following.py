"""The follower, which runs any mix of live sources side by side."""

import logging
import time
from collections.abc import Callable, Iterable
from functools import partial
from threading import Event, Thread
from typing import Self

from django.db import close_old_connections, connection
from django.utils import timezone

from hazard.inventory.datasets import current_dataset
from hazard.inventory.gazetteer import gazetteer_of
from hazard.runtime.sweeps import is_database_lost

from ._listening import Listener
from ._rounds import run_round
from ._sources import SOURCES, JmaFeed, PushSource, Source
from ._telegrams import due_to_be_taken

SOURCE_NAMES = tuple(SOURCES)

_logger = logging.getLogger(__name__)
_TICK_S = 1.0
_AFTER_AN_ERROR_S = 2.0
_STOP_TIMEOUT_S = 5
_WARM_EVERY_S = 30


class Follower:
    """Follows the named sources for as long as its `with` block lasts.

    `url` and `interval_s` are for JMA's feed. A source that lacks a setting raises ImproperlyConfigured.
    """

    def __init__(self, names: Iterable[str], url: str, interval_s: float) -> None:
        self._sources = [
            JmaFeed(url, interval_s) if name == JmaFeed.name else SOURCES[name]()
            for name in dict.fromkeys(names)
        ]
        self._stop = Event()
        self._threads: list[Thread] = []

    @property
    def addresses(self) -> list[str]:
        return [source.address for source in self._sources]

    def ask_once(self) -> list[str]:
        """Runs a round of each source for which one is due, opens no socket, and gives the problems."""
        feeds = map(run_round, self._sources)
        return [f"{feed.url}: {feed.problem}" for feed in feeds if feed.problem]

    def __enter__(self) -> Self:
        self._start(_keep_warm, repr)
        for source in self._sources:
            self._start(partial(_round, source), source.log_text_of)
            if isinstance(source, PushSource):
                self._start(Listener(source, self._stop).take_a_turn, source.log_text_of)
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        deadline = time.monotonic() + _STOP_TIMEOUT_S
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def _start(self, step: Callable[[], float], describe: Callable[[Exception], str]) -> None:
        thread = Thread(target=self._repeat, args=[step, describe], daemon=True)
        thread.start()
        self._threads.append(thread)

    def _repeat(self, step: Callable[[], float], describe: Callable[[Exception], str]) -> None:
        """Runs a step, which returns the seconds to wait, until the follower stops. No error ends it."""
        while not self._stop.is_set():
            try:
                close_old_connections()
                wait_s = step()
            except Exception as error:
                if is_database_lost(error):
                    _logger.warning("The database does not answer: %s", error)
                else:
                    _logger.error("The follower met an error, and goes on: %s", describe(error))
                wait_s = _AFTER_AN_ERROR_S
            self._stop.wait(wait_s)
        connection.close()


def forget_deleted_entries() -> None:
    """Clears the failing items of a deleted feed, for which no follower may be left to do so."""
    due_to_be_taken()


def _round(source: Source) -> float:
    """It looks again soon, since a socket may report a gap, and a failing telegram may fall due."""
    due_in_s = (run_round(source).due_at - timezone.now()).total_seconds()
    return min(due_in_s, _TICK_S) if due_in_s > 0 else _TICK_S


def _keep_warm() -> float:
    """So that the first telegram after a start or a load does not wait for the place names."""
    gazetteer_of(current_dataset()).warm_up()
    return _WARM_EVERY_S
