"""Keeps each telegram that a source tells of, fetches it if need be, and hands it to intake once."""

import logging
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from hazard.formats.messages import read_message
from hazard.formats.records import FormatError
from hazard.runtime.http import DownloadError
from hazard.runtime.sweeps import Sweep, Work, describe

from ..intake.ingestion import ingest
from ..models import Feed, FeedEntry
from ._sources import SOURCES, JmaFeed, Notice, PushSource, Source

_logger = logging.getLogger(__name__)
_STALE_AFTER = timedelta(minutes=30)
_MOST_ATTEMPTS = 10  # with the wait doubling from one round, they span hours
_FAILING_FOR = timedelta(hours=24)
_TAKING = Work("feed.taking", "feed entry {}")
_WAITING = FeedEntry.State.WAITING
_STORED = FeedEntry.State.STORED
_REFUSED = FeedEntry.State.REFUSED


def note(feed: Feed, notice: Notice) -> FeedEntry:
    """Commits a telegram before it is read. A repeat changes nothing, unless it may mend a bad copy."""
    new = {
        "issued_at": notice.issued_at,
        "due_at": timezone.now(),
        "content": notice.content,
        "problem": notice.problem,
        "state": _REFUSED if notice.problem else _WAITING,
    }
    entry, is_new = FeedEntry.objects.get_or_create(feed=feed, url=notice.key, defaults=new)
    if not is_new and notice.content and entry.state != _STORED and entry.content != notice.content:
        FeedEntry.objects.filter(pk=entry.pk).exclude(state=_STORED).update(**new)
    return entry


def take(entry_id: int) -> None:
    """Ingests an entry's content. An unexpected error is recorded, to be shown and tried again."""
    try:
        _ingest(entry_id)
    except Exception as error:
        _TAKING.record_failure(entry_id, error)
        FeedEntry.objects.filter(pk=entry_id, state=_WAITING).update(problem=describe(error))


def take_waiting() -> None:
    """Takes what has arrived from any source and is not stored yet, the oldest first."""
    _arrived().filter(due_at__lt=timezone.now() - _FAILING_FOR).exclude(problem="").update(state=_REFUSED)
    for entry_id in due_to_be_taken():
        take(entry_id)


def due_to_be_taken() -> list[int]:
    """It also clears the failing items of entries that wait no longer."""
    owed = _arrived().order_by("issued_at", "pk").values_list("pk", flat=True)
    return Sweep().due(_TAKING, dict.fromkeys(owed))


def fetch_due_telegrams(feed: Feed, source: Source) -> None:
    """The oldest first, so that events open in their order. A host that fails ends the round."""
    due = feed.entries.filter(state=_WAITING, content=None, due_at__lte=timezone.now())
    due = due.order_by("issued_at", "pk")
    stale_before = _stale_before()
    stale = due.filter(issued_at__lt=stale_before)[: source.stale_fetches_per_round]
    for entry in [*stale, *due.filter(issued_at__gte=stale_before)]:
        try:
            content = source.fetch(entry.url)
        except Exception as error:
            _put_off(entry, source, error)
            if isinstance(error, DownloadError) and error.is_the_hosts:
                raise
        else:
            _unfetched(entry).update(content=content, due_at=timezone.now(), attempts=F("attempts") + 1)
            take(entry.pk)
        if not isinstance(source, PushSource):
            Feed.objects.filter(pk=feed.pk).update(answered_at=timezone.now())


def has_a_backlog(feed: Feed) -> bool:
    """Whether listed telegrams have yet to be asked for."""
    return feed.entries.filter(state=_WAITING, content=None, attempts=0).exists()


@transaction.atomic
def _ingest(entry_id: int) -> None:
    # The lock makes a listener and a round that have the same telegram take it once.
    entry = _arrived().select_for_update(of=["self"]).select_related("feed").filter(pk=entry_id).first()
    if not entry:
        return
    content = bytes(entry.content)
    sender = "feed" if entry.feed.source == JmaFeed.name else entry.feed.source
    try:
        is_stale = entry.issued_at < _stale_before()
        ingest(read_message(content), sender=sender, content=content, is_stale=is_stale)
    except FormatError as error:
        _refuse(entry, str(error))
    else:
        entry.state = _STORED
        entry.problem = ""
        entry.content = None
    entry.save()
    _TAKING.forget(entry_id)


def _refuse(entry: FeedEntry, problem: str) -> None:
    """A bad frame is asked for by its id. A telegram that was fetched whole is never asked for again."""
    _logger.warning("%s from %s is refused: %s", entry.url, entry.feed.source, problem)
    entry.problem = problem
    entry.state = _REFUSED
    if SOURCES[entry.feed.source].can_fetch:
        entry.content = None
        if not entry.attempts:
            entry.state = _WAITING


def _put_off(entry: FeedEntry, source: Source, error: Exception) -> None:
    _logger.warning("%s did not arrive from %s: %s", entry.url, source.name, source.log_text_of(error))
    attempts = entry.attempts + 1
    _unfetched(entry).update(
        due_at=timezone.now() + timedelta(seconds=source.interval_s * (2**entry.attempts - 1)),
        attempts=attempts,
        problem=source.problem_of(error),
        state=_REFUSED if attempts >= _MOST_ATTEMPTS else _WAITING,
    )


def _arrived() -> QuerySet:
    return FeedEntry.objects.filter(state=_WAITING, content__isnull=False)


def _unfetched(entry: FeedEntry) -> QuerySet:
    """The entry, unless a frame has brought its content meanwhile."""
    return FeedEntry.objects.filter(pk=entry.pk, state=_WAITING, content=None)


def _stale_before() -> datetime:
    return timezone.now() - _STALE_AFTER
