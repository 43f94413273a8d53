"""One round of following a feed. All its state is in the database, so any process can take the next."""

import logging
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from hazard.formats.atom import read_feed
from hazard.formats.records import FormatError
from hazard.runtime.http import DownloadError
from hazard.runtime.locks import try_lock

from ..models import Feed
from ._http import download
from ._telegrams import fetch_due_telegrams, note_entries

JMA_FEED_URL = "https://www.data.jma.go.jp/developer/xml/feed/eqvol.xml"

_logger = logging.getLogger(__name__)
_GAP = timedelta(minutes=8)  # the short feed holds at least ten
_BETWEEN_LONG_READS = timedelta(minutes=5)
_LONGEST_BACK_OFF_S, _LONGEST_RETRY_AFTER_S = 300, 3600


def poll(url: str, interval_s: float) -> Feed:
    """Does nothing before the feed's `due_at`, or while another process is at it."""
    with try_lock("feed") as is_alone:
        feed, _ = Feed.objects.get_or_create(url=url)
        if is_alone and feed.due_at <= timezone.now():
            _poll(feed, interval_s)
    return feed


def _poll(feed: Feed, interval_s: float) -> None:
    started_at = timezone.now()
    try:
        if not feed.answered_at or feed.answered_at < started_at - _GAP:
            feed.gap_until, feed.long_read_at = started_at, None
        _read(feed, feed.url)
        feed.answered_at = timezone.now()
        _catch_up(feed)
        feed.save()
        fetch_due_telegrams(feed, interval_s)
    except (DownloadError, FormatError) as error:
        feed.failures, feed.problem = feed.failures + 1, str(error)
        back_off_s = min(interval_s * 2 ** min(feed.failures, 20), _LONGEST_BACK_OFF_S)
        wait_s = max(back_off_s, interval_s, min(getattr(error, "retry_after_s", 0), _LONGEST_RETRY_AFTER_S))
        _logger.warning("The feed failed, and is tried again in %g s: %s", wait_s, error)
    else:
        feed.failures, feed.problem, wait_s = 0, "", interval_s
    feed.interval_s, feed.due_at = interval_s, timezone.now() + timedelta(seconds=wait_s)
    feed.save(update_fields=["failures", "problem", "interval_s", "due_at"])


def _catch_up(feed: Feed) -> None:
    """The long feed is rebuilt less often, so it is read until it covers the gap. It never holds up news."""
    now = timezone.now()
    if not feed.gap_until or (feed.long_read_at and feed.long_read_at > now - _BETWEEN_LONG_READS):
        return
    feed.long_read_at = now
    try:
        updated_at = _read(feed, feed.url.removesuffix(".xml") + "_l.xml")
    except (DownloadError, FormatError) as error:
        _logger.warning("The long feed failed, so earlier telegrams may be missing: %s", error)
    else:
        if updated_at and updated_at >= feed.gap_until - _GAP:
            feed.gap_until = None


def _read(feed: Feed, url: str) -> datetime | None:
    """When the listing was made, or None if it has not changed."""
    if not (found := download(url, feed.validators.get(url))):
        return None
    listing = read_feed(found.content)
    with transaction.atomic():  # or a crash could leave the feed "unchanged" with its entries unknown
        note_entries(feed, listing.entries)
        feed.validators[url] = found.validators
        feed.save()
    return listing.updated_at
