"""The loop that follows stored work. An item that fails is recorded and tried later, and holds up no other.

The caller finds what is owed by comparing what is stored, so nothing is missed while a worker is down.
"""

import logging
import time
import traceback
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeVar

import psycopg
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from .models import FailingItem

_Key = TypeVar("_Key", bound=Hashable)

_logger = logging.getLogger(__name__)
_WAITS_S = (2, 4, 8, 16, 32, 60)  # the last one repeats without end
_RETRYING_FOR_S = 1.0  # in one sweep, so that items that are slow to fail keep no new one waiting
_LONGEST_ERROR = 2000
_CONNECTION_ERRORS = (InterfaceError, OperationalError, psycopg.InterfaceError, psycopg.OperationalError)
_LOST_SQLSTATES = ("08", "57P")  # a broken connection, and a server that is stopping or starting


@dataclass(frozen=True)
class Work:
    """One kind of stored work, under which its failing items are recorded."""

    name: str  # "area.step". The status page counts by area.
    item_format: str  # names an item from its key, as "event {}" does

    def failing(self) -> QuerySet:
        return FailingItem.objects.filter(work=self.name)

    def item_name(self, key: Hashable) -> str:
        return self.item_format.format(key)

    def forget(self, key: Hashable) -> None:
        self.failing().filter(item=self.item_name(key)).delete()

    def record_failure(self, key: Hashable, error: Exception, version: object = None) -> None:
        """Logs and counts an item's error, and puts off its next try. A lost database is raised again."""
        if is_database_lost(error):
            raise error
        item = self.item_name(key)
        _logger.error("%s failed for %s, and will be tried again", self.name, item, exc_info=error)
        now = timezone.now()
        with transaction.atomic():
            failure, _ = FailingItem.objects.select_for_update().get_or_create(
                work=self.name, item=item, defaults={"since": now, "next_try_at": now}
            )
            failure.next_try_at = now + wait_after(failure.attempts)
            failure.attempts += 1
            failure.version = str(version)
            failure.error = describe(error)
            failure.save()


class Sweep:
    """One pass over stored work. It reads an area's failing items once, whichever of its steps it runs.

    `owed` maps the key of every owed item to a version of its data. A failing item whose version has
    changed is tried at once, since the new data may be sound, or may withdraw it.
    """

    def __init__(self) -> None:
        self._failing_by_area: dict[str, list[FailingItem]] = {}

    def serve(
        self,
        work: Work,
        owed: Mapping[_Key, object],
        serve_one: Callable[[_Key], object],
        *,
        at_most: int | None = None,
    ) -> None:
        """Calls `serve_one` with the key of each item that is due, in a transaction of its own."""
        failures = self._failures(work)
        retrying_s = 0.0
        for key in self.due(work, owed)[:at_most]:
            if retrying_s > _RETRYING_FOR_S:
                break
            is_retry = work.item_name(key) in failures
            started_s = time.monotonic()
            try:
                with transaction.atomic():
                    serve_one(key)
                    if is_retry:
                        work.forget(key)
            except Exception as error:
                work.record_failure(key, error, owed[key])
            if is_retry:
                retrying_s += time.monotonic() - started_s

    def due(self, work: Work, owed: Mapping[_Key, object]) -> list[_Key]:
        """The keys to try now: sound items in their order, then failing ones, the longest due first.

        Failing items that are no longer owed are forgotten.
        """
        failures = self._failures(work)
        keys = {work.item_name(key): key for key in owed}
        if settled := [failure.pk for item, failure in failures.items() if item not in keys]:
            FailingItem.objects.filter(pk__in=settled).delete()
        now = timezone.now()
        sound = [key for item, key in keys.items() if item not in failures]
        retries = [
            keys[item]
            for item, failure in failures.items()
            if item in keys and (failure.next_try_at <= now or failure.version != str(owed[keys[item]]))
        ]
        return sound + retries

    def _failures(self, work: Work) -> dict[str, FailingItem]:
        area = area_of(work.name)
        if area not in self._failing_by_area:
            rows = FailingItem.objects.filter(work__startswith=f"{area}.")
            self._failing_by_area[area] = list(rows.defer("error").order_by("next_try_at"))
        return {failure.item: failure for failure in self._failing_by_area[area] if failure.work == work.name}


def area_of(work_name: str) -> str:
    return work_name.partition(".")[0]


def wait_after(earlier_failures: int) -> timedelta:
    """How long an item rests after it has failed once more."""
    return timedelta(seconds=_WAITS_S[min(earlier_failures, len(_WAITS_S) - 1)])


def is_database_lost(error: BaseException) -> bool:
    """Tells an outage from an item's own fault, such as a deadlock, a timeout or a value that is too big."""
    if not isinstance(error, _CONNECTION_ERRORS):
        return False
    # Django's errors wrap the driver's. One with no code never had an answer from the server.
    sqlstate = getattr(error, "sqlstate", None) or getattr(error.__cause__, "sqlstate", None)
    return sqlstate is None or sqlstate.startswith(_LOST_SQLSTATES)


def describe(error: BaseException) -> str:
    """The error's type and message, as text that PostgreSQL can store whatever the message quotes."""
    text = "".join(traceback.format_exception_only(error)).strip()[:_LONGEST_ERROR]
    return text.encode(errors="backslashreplace").decode().replace("\0", r"\x00")
