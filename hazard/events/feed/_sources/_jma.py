"""JMA's own Atom feed, which is polled. Its long feed fills gaps."""

import logging
from collections.abc import Generator, Iterator
from datetime import datetime, timedelta
from urllib.parse import urlsplit

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from hazard.formats import values
from hazard.formats.atom import Entry, read_feed
from hazard.formats.records import FormatError
from hazard.runtime.http import DownloadError, on_host_of

from ...models import Feed
from ._base import Notice, Source
from ._http import download, download_telegram

_logger = logging.getLogger(__name__)
_GAP = timedelta(minutes=8)  # the short feed holds at least ten
_BETWEEN_LONG_READS = timedelta(minutes=5)
_LONGEST_URL = 500


class JmaFeed(Source):
    name = "jma"
    label = _("JMA's feed")
    can_fetch = True

    def __init__(self, address: str, interval_s: float) -> None:
        self.address = address
        self.interval_s = interval_s

    def catch_up(self, feed: Feed, since: datetime) -> Iterator[Notice]:
        """The feeds cannot be asked for a period, so `since` is of no use."""
        now = timezone.now()
        if not feed.answered_at or feed.answered_at < now - _GAP:
            feed.gap_until = now
            feed.long_read_at = None
        yield from self._read(feed, self.address)
        yield from self._fill_gap(feed)
        feed.save(update_fields=["gap_until", "long_read_at"])

    def fetch(self, key: str) -> bytes:
        return download_telegram(on_host_of(self.address, key))

    def _fill_gap(self, feed: Feed) -> Iterator[Notice]:
        """The long feed is rebuilt less often, so it is read until it covers the gap. It may fail."""
        now = timezone.now()
        if not feed.gap_until or (feed.long_read_at and feed.long_read_at > now - _BETWEEN_LONG_READS):
            return
        feed.long_read_at = now
        try:
            updated_at = yield from self._read(feed, self.address.removesuffix(".xml") + "_l.xml")
        except (DownloadError, FormatError) as error:
            _logger.warning("The long feed failed, so earlier telegrams may be missing: %s", error)
        else:
            if updated_at and updated_at >= feed.gap_until - _GAP:
                feed.gap_until = None

    def _read(self, feed: Feed, url: str) -> Generator[Notice, None, datetime | None]:
        """Returns when the listing was made, or None if it has not changed."""
        if not (found := download(url, feed.validators.get(url))):
            return None
        listing = read_feed(found.content)
        yield from map(self._notice, listing.entries)
        # Only now, or a crash could leave the feed "unchanged" with its entries unknown.
        feed.validators[url] = found.validators
        feed.save(update_fields=["validators", "gap_until", "long_read_at"])
        return listing.updated_at

    def _notice(self, entry: Entry) -> Notice:
        link = entry.url[:_LONGEST_URL]
        try:
            path = urlsplit(on_host_of(self.address, link))._replace(scheme="", netloc="").geturl()
        except ValueError as error:
            return Notice(link, entry.issued_at, problem=values.name(str(error)))
        return Notice(path, entry.issued_at)
