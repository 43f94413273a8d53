"""Fetches the telegrams that a feed has listed. One that has arrived whole is never asked for again."""

import logging
from collections.abc import Iterable
from datetime import timedelta
from urllib.parse import urlsplit

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from hazard.formats import values
from hazard.formats.atom import Entry
from hazard.formats.jma import parse_xml
from hazard.formats.messages import read_message
from hazard.formats.records import FormatError
from hazard.formats.text import decode
from hazard.runtime.http import DownloadError, on_host_of

from ..intake.ingestion import ingest
from ..models import Feed, FeedEntry
from ._http import download

_logger = logging.getLogger(__name__)
_STALE_AFTER = timedelta(minutes=30)
_MOST_ATTEMPTS = 10  # with the wait doubling from one poll, they span hours
_LONGEST_URL = 500


def note_entries(feed: Feed, entries: Iterable[Entry]) -> None:
    rows = []
    for link, issued_at in entries:
        row = FeedEntry(feed=feed, url=link[:_LONGEST_URL], issued_at=issued_at, due_at=timezone.now())
        try:
            row.url = urlsplit(on_host_of(feed.url, row.url))._replace(scheme="", netloc="").geturl()
        except ValueError as error:
            row.state, row.problem = FeedEntry.State.REFUSED, values.name(str(error))
        rows.append(row)
    FeedEntry.objects.bulk_create(rows, ignore_conflicts=True)


def fetch_due_telegrams(feed: Feed, interval_s: float) -> None:
    """The oldest first, so that events open in their order. A host that fails ends the round."""
    due = feed.entries.filter(state=FeedEntry.State.WAITING, due_at__lte=timezone.now())
    for entry in due.order_by("issued_at", "pk"):
        try:
            _take(entry, _whole_telegram(on_host_of(feed.url, entry.url)))
        except DownloadError as error:
            _put_off(entry, str(error), interval_s)
            if error.is_the_hosts:
                raise
        Feed.objects.filter(pk=feed.pk).update(answered_at=timezone.now())


def _whole_telegram(url: str) -> bytes:
    content = (found := download(url)) and found.content
    try:
        if parse_xml(decode(content or b"")).tag.rpartition("}")[2] != "Report":
            raise FormatError("it is not a telegram")
    except FormatError as error:
        raise DownloadError(str(error), is_the_hosts=False) from None
    return content or b""


@transaction.atomic
def _take(entry: FeedEntry, content: bytes) -> None:
    entry.state, entry.problem = FeedEntry.State.STORED, ""
    try:
        is_stale = entry.issued_at < timezone.now() - _STALE_AFTER
        ingest(read_message(content), sender="feed", content=content, is_stale=is_stale)
    except FormatError as error:
        entry.state, entry.problem = FeedEntry.State.REFUSED, str(error)
        _logger.warning("%s is refused: %s", entry.url, error)
    entry.attempts = F("attempts") + 1
    entry.save()


def _put_off(entry: FeedEntry, problem: str, interval_s: float) -> None:
    _logger.warning("%s did not arrive: %s", entry.url, problem)
    entry.due_at = timezone.now() + timedelta(seconds=interval_s * (2**entry.attempts - 1))
    entry.attempts, entry.problem = entry.attempts + 1, problem
    if entry.attempts >= _MOST_ATTEMPTS:
        entry.state = FeedEntry.State.REFUSED
    entry.save()
